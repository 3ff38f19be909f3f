"""What a file or a measure would do, without a run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dijkring.analysis import whatif
from dijkring.analysis.holdings import Holdings
from dijkring.analysis.ring_set import RingSet
from dijkring.errors import InputError
from dijkring.intake import numbers, rows
from dijkring.intake.reader import Delivery
from dijkring.pipeline import admission
from dijkring.schemas import INPUTS
from dijkring.schemas.inputs import FACTORS
from dijkring.schemas.table import columns_of
from dijkring.settings import load_settings
from dijkring.warehouse.ledger import Ledger
from dijkring.warehouse.reading import open_for_reading
from dijkring.workspace import Workspace


def _stored(workspace: Workspace) -> tuple[Holdings, int]:
    with open_for_reading(workspace.warehouse) as connection:
        ledger = Ledger(connection)
        return Holdings.of(ledger.in_force()), ledger.next_id("deliveries", "delivery_id")


def check(
    workspace: Workspace, path: Path, kind: str | None, sheet: str | None, decimal: str | None
) -> tuple[Delivery, list[str]]:
    """The file as it was understood, and the notes that a run would give."""
    settings = load_settings(workspace.settings)
    options = admission.reading_options(settings, kind, sheet, decimal)
    (delivery,) = admission.read_files([path], options)
    if workspace.warehouse.exists():
        holdings, next_id = _stored(workspace)
    elif _stands_alone(delivery):
        holdings, next_id = Holdings(), 1
    else:
        return delivery, [
            *delivery.notes,
            "it builds on earlier deliveries, and there is no warehouse here to check it against",
        ]
    (admitted,) = admission.admit(holdings, [delivery], next_id, settings)[1]
    return delivery, admitted.notes + ["it would change nothing"] * (admitted.status == "unchanged")


def _stands_alone(delivery: Delivery) -> bool:
    if delivery.kind == "inventory":
        given = set(delivery.headers)
        return "flood_probability" in given and ("mean_fatalities" in given or given >= set(FACTORS))
    return delivery.kind not in ("measures", "works")


def what_if(workspace: Workspace, ring: str, options: Mapping[str, str]) -> list[tuple[str, Any, Any]]:
    if not options:
        raise InputError("Give a change, such as --probability-factor 0.1 or --f-e 0.8.")
    measure = {name: _option_value(name, text) for name, text in options.items()}
    settings = load_settings(workspace.settings)
    holdings = (
        _stored(workspace)[0]
        if workspace.warehouse.exists()
        else admission.admit(Holdings(), admission.read_bundled(), 1, settings)[0]
    )
    rings = RingSet.of(holdings, admission.read_register(), settings)
    return whatif.what_if(rings, rows.ring_id(ring.strip()), measure)


def _option_value(name: str, text: str) -> float:
    spec, reading = columns_of(INPUTS["measures"])[name], numbers.read(text)
    value = reading.value(numbers.other(reading.grouping_mark), 0)  # A factor has no thousands.
    if not spec.limits["ge"] <= value <= spec.limits["le"]:
        raise InputError(f"--{name.replace('_', '-')} {text}: expected {spec.expectation}.")
    return value
