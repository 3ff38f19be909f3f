"""The parts into which a change of the national figures is split: stored, read back and named.

A split is a table with a `cause`, the columns that say which deliveries or which place, and a column for each
of `FIGURES`. Each of those adds up to the change of that figure.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dijkring.messages import Message, Text, excerpt, first_few
from dijkring.warehouse.differences import TwoRuns
from dijkring.warehouse.reading import Connection, has_view

FIGURES = ["expected_fatalities", "total_risk", "tangent_c", "expected_damage_meur"]
DAMAGE = "expected_damage_meur"
BY_DELIVERY = ["cause", "delivery_ids", *FIGURES]
BY_PLACE = ["cause", "ring_id", "trajectory_id", *FIGURES]
_STORED_AS = {name: f"{name}_change" for name in FIGURES}

# A part below this share of its figure is rounding.
_ROUNDING = 1e-11
FILES_NAMED = 3
_LONGEST_NAME = 50
# These parts are of no delivery or place, so they are never among "the others".
_ALWAYS_NAMED = ["settings", "together", "other"]
# The union with no rows adds the columns that a warehouse which no run has migrated yet lacks.
_NATION = """
    SELECT run_id, expected_fatalities, total_risk, tangent_c, expected_damage_meur, damage_is_lower_bound
    FROM (FROM national_risk_history UNION ALL BY NAME
          SELECT 0::DOUBLE AS expected_damage_meur, true AS damage_is_lower_bound WHERE false)
    WHERE correlation = 0"""


def national_figures(connection: Connection, runs: list[int]) -> pd.DataFrame:
    """Returns the national figures with independent rings, by run. What a run lacks is empty."""
    return connection.execute(_NATION).df().set_index("run_id").reindex(runs)


def amounts_in(figures: pd.DataFrame) -> pd.DataFrame:
    """Returns the figures as they are split: one that a run lacks counts as 0."""
    return figures[FIGURES].astype(float).fillna(0)


def sizes(parts: pd.DataFrame, ends: pd.DataFrame) -> pd.DataFrame:
    """Returns each part as a share of its figure, in whichever of the runs `ends` that is highest."""
    level = amounts_in(ends).max()
    return parts[FIGURES].astype(float).abs() / level.where(level > 0, 1.0)


def without_rounding(parts: pd.DataFrame, ends: pd.DataFrame) -> pd.DataFrame:
    """Returns the parts that moved a figure, with 0 for what is mere rounding."""
    is_real = sizes(parts, ends) > _ROUNDING
    cleared = parts.assign(**parts[FIGURES].astype(float).where(is_real, 0.0))
    return cleared[is_real.any(axis=1)].reset_index(drop=True)


def has_moved(ends: pd.DataFrame, figures: Sequence[str] = tuple(FIGURES)) -> bool:
    """Returns whether any of these figures differs between the two runs."""
    return bool((sizes(amounts_in(ends).diff(), ends)[list(figures)] > _ROUNDING).any(axis=None))


def store_parts(connection: Connection, table: str, run: int, parts: pd.DataFrame) -> None:
    if len(parts):
        connection.register("parts", parts.rename(columns=_STORED_AS).assign(run_id=run))
        connection.execute(f"INSERT INTO store.{table} BY NAME FROM parts")
        connection.unregister("parts")


def stored_parts(connection: Connection, table: str, first: int, last: int) -> pd.DataFrame:
    """Returns the parts that the runs from `first` to `last` stored. A run before format 4 stored none."""
    if not has_view(connection, table):
        return pd.DataFrame(columns=["run_id"])
    parts = connection.execute(f"FROM {table} WHERE run_id BETWEEN ? AND ?", [first, last]).df()
    return parts.rename(columns={stored: name for name, stored in _STORED_AS.items()})


@dataclass(frozen=True)
class Why:
    """Why the national figures differ between two runs.

    Each part has a `name` for a person to read, and a `short_name`, which leaves out what stands
    in brackets: a delivery's file, or that a place is new or gone.
    """

    # The figures of the two runs, as `national_figures` gives them.
    ends: pd.DataFrame
    by_delivery: pd.DataFrame
    by_place: pd.DataFrame

    @classmethod
    def of(cls, runs: TwoRuns, by_delivery: pd.DataFrame, by_place: pd.DataFrame) -> "Why":
        files = file_names(runs.connection)
        query = "SELECT ring_id, name FROM ring_risk_history WHERE run_id IN (?, ?) ORDER BY run_id"
        rings = dict(runs.connection.execute(query, [runs.before, runs.after]).fetchall())
        names, short_names = [], []
        for row in by_delivery.itertuples():
            numbers = json.loads(row.delivery_ids)
            names.append(Message(f"diff.cause_{row.cause}", name=deliveries_named(numbers, files)))
            short_names.append(Message(f"diff.cause_{row.cause}", name=deliveries_named(numbers)))
        places = [_place_named(row, rings) for row in by_place.itertuples()]
        in_full = [
            Message(f"diff.cause_{row.cause}", name=place)
            for row, place in zip(by_place.itertuples(), places, strict=True)
        ]
        return cls(
            national_figures(runs.connection, [runs.before, runs.after]),
            by_delivery.reindex(columns=BY_DELIVERY).assign(name=names, short_name=short_names),
            by_place.reindex(columns=BY_PLACE).assign(name=in_full, short_name=places),
        )

    @classmethod
    def as_stored(cls, runs: TwoRuns) -> "Why":
        """Returns what the second run stored about the first, which must be the successful run before it."""
        by_delivery, by_place = (
            stored_parts(runs.connection, table, runs.after, runs.after)
            for table in ("changes_by_delivery", "changes_by_place")
        )
        return cls.of(runs, by_delivery, by_place)

    @property
    def change(self) -> pd.Series:
        """The change of each figure, to which its parts add up."""
        return amounts_in(self.ends).diff().iloc[-1]

    @property
    def figures(self) -> list[str]:
        """The figures that can be compared. Damage that one of the runs does not know has not moved."""
        with_rings = self.ends.dropna(subset="total_risk")
        return [name for name in FIGURES if with_rings[name].notna().all()]

    @property
    def damage_is_a_minimum(self) -> bool:
        """Whether either run gives a damage, while some of its floods have no figure for it."""
        return bool(self.ends.dropna(subset=DAMAGE)["damage_is_lower_bound"].any())

    @property
    def damage_is_partial(self) -> bool:
        """Whether damage has moved while some floods have no figure for it."""
        return self.damage_is_a_minimum and DAMAGE in self.figures and has_moved(self.ends, [DAMAGE])

    def largest(self, parts: pd.DataFrame, figures: list[str], most: int) -> pd.DataFrame:
        """Returns the names and these figures of the `most` largest parts, and of the others as one."""
        size = sizes(parts, self.ends)[figures].max(axis=1)
        parts = parts.loc[size[size > 0].sort_values(ascending=False, kind="stable").index]
        is_apart = parts["cause"].isin(_ALWAYS_NAMED)
        named, apart = parts[~is_apart], parts[is_apart]
        if len(named) > most + 1:
            others = named[most:]
            name = Message("diff.other_parts", count=len(others))
            as_one = {"name": name, "short_name": name, **others[figures].sum()}
            named = pd.concat([named[:most], pd.DataFrame([as_one])])
        return pd.concat([named, apart], ignore_index=True)[["name", "short_name", *figures]]


def file_names(connection: Connection) -> dict[int, Text]:
    """Returns what each delivery goes by: its file, and for edits also that they are from the workbook."""
    query = """SELECT delivery_id, file_name, edits IS NOT NULL
               FROM (FROM store.deliveries UNION ALL BY NAME SELECT '' AS edits WHERE false)"""
    names: dict[int, Text] = {}
    for number, file, has_edits in connection.execute(query).fetchall():
        short = excerpt(file, _LONGEST_NAME)
        names[number] = Message("diff.edits_in", file=short) if has_edits else short
    return names


def deliveries_named(numbers: list[int], files: dict[int, Text] | None = None) -> Text:
    """Returns deliveries by number, and by file if `files` are given. Of many, the first few are named."""
    names: list[Text] = [
        Message("diff.number_and_file", number=number, file=files[number]) if files else str(number)
        for number in numbers
    ]
    return Message("diff.deliveries_named", names=first_few(names, FILES_NAMED), count=len(names))


def _place_named(part: Any, rings: dict[str, str]) -> Text:
    if pd.isna(part.ring_id):
        return Message(f"diff.cause_{part.cause}")
    if pd.notna(part.trajectory_id):
        return Message("diff.trajectory", trajectory=part.trajectory_id)
    label = " ".join(dict.fromkeys([part.ring_id, rings[part.ring_id]]))
    return Message("subject.ring", ring=excerpt(label, _LONGEST_NAME))
