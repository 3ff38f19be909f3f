"""Reads files and weighs them against what is in force. Writes nothing."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from dijkring import data
from dijkring.analysis import identities
from dijkring.analysis.holdings import Holdings
from dijkring.errors import InputError, Problem, refusal
from dijkring.intake.reader import Delivery, Options, name_of, read_bytes, read_delivery
from dijkring.schemas import RESULTS
from dijkring.schemas.table import typed
from dijkring.settings import Settings


class Admitted(NamedTuple):
    delivery_id: int
    delivery: Delivery
    status: str
    notes: list[str]


def reading_options(
    settings: Settings, kind: str | None = None, sheet: str | None = None, decimal: str | None = None
) -> Options:
    mark = decimal or settings.intake.decimal
    if mark not in (None, "comma", "point"):
        raise InputError(f"The decimal mark is comma or point, not '{mark}'.")
    return Options(kind, sheet, mark, settings.intake.aliases)  # type: ignore[arg-type]


def read_files(paths: Iterable[Path], options: Options) -> list[Delivery]:
    """All of the files, or one error with the problems of each."""
    deliveries, errors = [], []
    for path in paths:
        try:
            deliveries.append(read_delivery(name_of(path), read_bytes(path), options))
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(errors))
    return deliveries


def check_ahead(paths: Sequence[Path], options: Options, in_full: bool) -> None:
    """Refuse what is sure to be refused; with large files, only what takes no time to find."""
    if in_full:
        read_files(paths, options)
    else:
        for path in paths:
            read_bytes(path)


def read_bundled() -> list[Delivery]:
    return read_files(data.STARTING_TABLES, Options())


def read_register() -> pd.DataFrame:
    return typed(RESULTS["ring_register"], pd.read_csv(data.REGISTER, dtype={"ring_id": str}))


def admit(
    holdings: Holdings, deliveries: Sequence[Delivery], first_id: int, settings: Settings
) -> tuple[Holdings, list[Admitted]]:
    """The holdings with all of the deliveries applied. If they leave a gap, none is admitted."""
    after, admitted = holdings.copy(), dict[int, Admitted]()
    register, problems = read_register(), list[Problem]()
    for delivery_id, delivery in enumerate(deliveries, first_id):
        earlier, names = after.held["scenarios"].copy(), after.names(register)
        changed, warnings = after.apply(delivery_id, delivery.kind, delivery.table)
        if "ring_id" in delivery.headers:
            column = delivery.headers["ring_id"]
            mistaken = identities.lookalikes(delivery.table, names)
            problems += [Problem(delivery.file_name, cause, row, column) for row, cause in mistaken]
            warnings += identities.doubts(delivery.table, names, after.ring_ids())
        warnings += [
            f"ring {ring_id}: replaces the scenarios of {admitted[held.delivery_id].delivery.file_name}; "
            "one ring's scenarios belong in one file"
            for ring_id, held in earlier.items()
            if held.delivery_id in admitted and after.held["scenarios"][ring_id] is not held
        ]
        notes = delivery.notes + [f"warning: {warning}" for warning in warnings]
        admitted[delivery_id] = Admitted(delivery_id, delivery, "accepted" if changed else "unchanged", notes)
    for gap in after.gaps(first_id):
        if entry := admitted.get(gap.delivery_id):
            column = entry.delivery.headers.get(gap.column, gap.column)
            problems.append(Problem(entry.delivery.file_name, gap.cause, gap.row, column))
        else:
            problems.append(Problem(f"delivery {gap.delivery_id}", gap.cause, gap.row, gap.column))
    counted = sum(after.inventory.get(ring_id, {}).get("inhabitants", 0) for ring_id in after.ring_ids())
    if settings.protected_population and counted > settings.protected_population:
        cause = f"the rings would have {counted:,.0f} inhabitants, "
        cause += "more than protected_population in settings.toml"
        problems += [Problem(d.file_name, cause) for d in deliveries if "inhabitants" in d.headers]
    if problems:
        raise refusal(problems)
    return after, list(admitted.values())
