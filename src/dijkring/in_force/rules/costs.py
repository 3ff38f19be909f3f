"""The rules for a ring's costs row, which deliveries put together column by column."""

import pandas as pd

from dijkring.in_force.rules.jumps import tenfold_in_any_column
from dijkring.in_force.rules.steps import Rules
from dijkring.intake.kinds.checks import Refusals, all_or_none
from dijkring.schemas.kinds.costs import HEIGHTENING_FIGURES


def _check(refusals: Refusals, table: pd.DataFrame) -> None:
    all_or_none(refusals, table, HEIGHTENING_FIGURES)


RULES = Rules(
    row_warnings=tenfold_in_any_column("costs"),
    check_whole_rows=_check,
    stands_alone=lambda columns: columns >= {"damage_meur", "base_probability"},
)
