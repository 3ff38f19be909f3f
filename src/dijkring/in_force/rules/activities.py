"""The rules for an activity's row, which deliveries put together column by column."""

import pandas as pd

from dijkring.in_force.rules.jumps import tenfold_in_any_column
from dijkring.in_force.rules.steps import Rules
from dijkring.intake.kinds.checks import Refusals, all_or_none
from dijkring.messages import Message
from dijkring.schemas.kinds.activities import VAN_DANTZIG_FIGURES


def _check(refusals: Refusals, table: pd.DataFrame) -> None:
    all_or_none(refusals, table, VAN_DANTZIG_FIGURES)
    toll = table["toll"]
    deviation = table["deaths_sd"]
    refusals.refuse_where(
        toll.isin(["lognormal", "moments"]) & deviation.isna(),
        "deaths_sd",
        Message("in_force.needed_for_toll"),
    )
    refusals.refuse_where(
        toll.isin(["fixed", "exponential", "pareto"]) & deviation.notna(),
        "deaths_sd",
        Message("in_force.follows_from_toll"),
    )
    pareto = toll == "pareto"
    refusals.refuse_where(
        pareto & ~(table["deaths_max"] > table["deaths"]),
        "deaths_max",
        Message("in_force.pareto_needs_maximum"),
    )
    refusals.refuse_where(
        ~pareto & table["deaths_max"].notna(), "deaths_max", Message("in_force.only_pareto_has_maximum")
    )


RULES = Rules(
    row_warnings=tenfold_in_any_column("activities"),
    check_whole_rows=_check,
    stands_alone=lambda columns: columns >= {"places", "deaths", "beta"},
)
