"""Recognises FN points, converts other forms of their toll, and refuses curves that rise."""

from collections.abc import Mapping

import pandas as pd

from dijkring.intake.cells import numbers
from dijkring.intake.cells.sheet import cell_at, text_of
from dijkring.intake.checker import Checker
from dijkring.intake.kinds import checks, doubts, tolls
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import Doubt, Recognition
from dijkring.intake.vocabulary import (
    ANY_PROBABILITY,
    AT_RETURN_PERIOD,
    RETURN_PERIODS,
    TOLLS,
)
from dijkring.intake.words.headers import Header
from dijkring.messages import Message
from dijkring.schemas.kinds.fn_points import from_likely_to_rare
from dijkring.schemas.kinds.inventory import FACTORS

# Per year. The far tail of a curve, beyond this, may well have a huge toll.
_FAR_TAIL = 1e-7


# What it takes off this kind's score if the points make no curve.
_NO_CURVE = -10
_ROWS_TRIED = 200


class FnPoints(Recognition):
    precedence = 60
    filled_by = {"exceedance_probability": ANY_PROBABILITY, "fatalities": {"mean_fatalities"}}
    stand_ins = {"ring_id": ["trajectory"]}
    aids = tolls.aids_for("fatalities", yearly_too=False) | tolls.EVACUATION_AID
    probabilities = ("exceedance_probability", "return_period")
    load = "exceedance_probability"
    adds_up_rows = True

    def is_marked_by(self, meanings: set[str]) -> bool:
        if AT_RETURN_PERIOD in meanings:
            return True
        if not meanings & TOLLS:
            return False
        if meanings & {"exceedance_probability", "exceedance_frequency"}:
            return not meanings >= set(FACTORS)
        of_an_inventory = {"f_exp", "f_d", "flood_probability"}
        if "fatalities" in meanings:
            of_an_inventory.add("f_e")
        return "return_period" in meanings and not meanings & of_an_inventory

    def likelihood(self, table: Table, columns: Mapping[str, Header], profiles: list[Profile]) -> float:
        """Returns a penalty on this kind's score if the points make no curve, and else 0.

        On a curve, more deaths are never more likely.
        """
        probability = columns.get("exceedance_probability")
        if "fatalities" not in columns or probability is None or probability.meaning in RETURN_PERIODS:
            return 0
        points = []
        for row in table.rows[table.first_data_row :][:_ROWS_TRIED]:
            ring = text_of(cell_at(row, columns["ring_id"].position)) if "ring_id" in columns else ""
            toll, chance = (
                numbers.read(cell_at(row, own.position)).value_with_thousands()
                for own in (columns["fatalities"], probability)
            )
            points.append((ring, toll, chance))
        curves = pd.DataFrame(points, columns=["ring", "toll", "chance"]).sort_values(
            ["toll", "chance"], ascending=[True, False]
        )
        return _NO_CURVE if (curves.groupby("ring")["chance"].diff() > 0).any() else 0

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        return doubts.may_reduce_the_tolls(header, profile, columns)

    def key_of(self, columns: Mapping[str, Header]) -> tuple[str, ...]:
        """Returns the columns that tell the rows apart: the ring, with the toll or with the return period.

        The period is taken if the file has one, since two return periods may well have one toll.
        """
        if any(header.meaning in RETURN_PERIODS for header in columns.values()):
            return ("ring_id", "exceedance_probability")
        return self.schema.key


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    return tolls.derive_toll(checker, values, "fatalities", "exceedance_probability")


def _check(checker: Checker, table: pd.DataFrame) -> None:
    ordered = from_likely_to_rare(table)
    dips = ordered.groupby("ring_id")["fatalities"].diff() < 0
    if checker.has_return_periods("exceedance_probability"):
        checker.warn_where(
            dips,
            Message("kinds.dips"),
        )
    else:
        by_toll = table.sort_values(["fatalities", "exceedance_probability"], ascending=[True, False])
        rises = by_toll.groupby("ring_id")["exceedance_probability"].diff() > 0
        checker.refuse_where(rises, "exceedance_probability", Message("kinds.rises"))
    checker.note(Message("kinds.lower_bound"))
    checks.warn_of_odd_probabilities(checker, ordered.drop_duplicates("ring_id")["exceedance_probability"])
    tolls.warn_of_huge_tolls(checker, table["fatalities"].where(table["exceedance_probability"] > _FAR_TAIL))


RULES = Rules(FnPoints, derive=_derive, check=_check)
