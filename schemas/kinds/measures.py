"""Measures that change a ring's probability or toll."""

from collections.abc import Iterator

import pandas as pd

from dijkring.schemas.keys import meur
from dijkring.schemas.kind import AllRows, Gap, Held, Kind, Remarks
from dijkring.schemas.table import Table, column, share

PROBABILITY_CUT, FATALITIES_CUT = "probability / 10", "fatalities / 2"
# Their factors on the probability and on the toll.
BUILT_IN_MEASURES = {PROBABILITY_CUT: (0.1, 1.0), FATALITIES_CUT: (1.0, 0.5)}


class Measures(Table):
    """Measures to weigh. Rows with one name form a package."""

    measure: str = column("Name of the measure")
    ring_id: str = column("Ring that it applies to; empty for every ring", optional=True)
    probability_factor: float = column(
        "Factor on the flood probability", "factor", optional=True, ge=0, le=1000
    )
    fatalities_factor: float = column("Factor on every toll", "factor", optional=True, ge=0, le=1000)
    f_exp: float = share("New share of the inhabitants in the flooded area", optional=True)
    f_e: float = share("New share who evacuate or shelter", optional=True)
    f_d: float = share("New mortality", optional=True)
    cost_meur: float = meur("Cost of this row")
    f_e_change: float = column("Added to the ring's present f_e", "fraction", optional=True, ge=-1, le=1)


def _check(remarks: Remarks, table: pd.DataFrame) -> None:
    for row in table.index[table["ring_id"].isna()]:
        remarks.note(f"row {row} names no ring, and applies to every ring")
    remarks.warn_where(
        table[["probability_factor", "fatalities_factor"]].max(axis=1) > 1,
        "a factor above 1 raises the risk; ten times safer is 0.1",
    )
    effects = ["probability_factor", "fatalities_factor", "f_exp", "f_e", "f_d", "f_e_change"]
    remarks.refuse_where(table["f_e"].notna() & table["f_e_change"].notna(), "f_e_change", "give this or f_e")
    remarks.refuse_where(
        table[effects].isna().all(axis=1), "measure", f"has no effect; give one of {', '.join(effects)}"
    )
    remarks.refuse_where(
        table["measure"].isin(BUILT_IN_MEASURES), "measure", "is the name of a built-in measure"
    )


def _gaps(held: Held, _: float) -> Iterator[Gap]:
    known = held.ring_ids()
    for measure in held.rows["measures"].values():
        for row, ring_id in measure.rows["ring_id"].dropna().items():
            if ring_id not in known:
                cause = f"there is no ring {ring_id} to apply this measure to"
                yield Gap(measure.delivery_id, row, "ring_id", cause)


KIND = Kind(
    name="measures",
    titles={"en": "measures", "nl": "maatregelen"},
    table=Measures,
    marked_by=lambda meanings: "measure" in meanings,
    precedence=30,
    key=("measure", "ring_id"),
    replaces=AllRows(),
    headers={
        "measure": ["maatregel", "verbetermaatregel"],
        "probability_factor": ["kansfactor", "factor kans"],
        "fatalities_factor": ["slachtofferfactor", "factor slachtoffers"],
    },
    filled_by={"cost_meur": {"cost"}},
    last_resorts={"ring_id": ["trajectory"]},
    check=_check,
    gaps=_gaps,
    stands_alone=lambda _: False,
)
