"""Recognises a table of costs, and warns of figures in it that are implausible."""

from collections.abc import Mapping

import pandas as pd

from dijkring.intake.checker import Checker
from dijkring.intake.kinds import checks, doubts
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.context import replaced
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import Doubt, Recognition
from dijkring.intake.vocabulary import (
    QUANTITY_OF,
    RETURN_PERIODS,
    words_in,
)
from dijkring.intake.words.headers import Header
from dijkring.registers.spelling import bare
from dijkring.schemas.kinds.costs import HEIGHTENING_FIGURES

# So many of the symbols of a cost-benefit study make this kind by themselves.
_TELLING_SYMBOLS = 4


class Costs(Recognition):
    precedence = 40
    rarity = 3
    filled_by = {
        "base_probability": {"probability", "flood_probability", *RETURN_PERIODS},
        "damage_meur": {"damage"},
        "fixed_cost_meur": {"fixed_cost"},
    }
    stand_ins = {"ring_id": ["trajectory", "number"]}
    probabilities = ("base_probability", "return_period")

    def is_marked_by(self, meanings: set[str]) -> bool:
        """Returns whether headers with these meanings make a table of costs, or an update of just damage.

        Beside a toll or a probability, a damage is not telling.
        """
        if meanings & {"base_probability", "fixed_cost", *HEIGHTENING_FIGURES}:
            return True
        quantities = {QUANTITY_OF[meaning] for meaning in meanings if meaning in QUANTITY_OF}
        return quantities == {"damage"} and "scenario" not in meanings

    def read_headers(self, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
        """Returns the headers, with the symbols of a cost-benefit study understood, such as V0 and λ.

        A lone b or c does not make this kind.
        """
        symbols = words_in(self.name)["symbols"]
        by_symbol = {
            header.position: symbols[symbol]
            for header in headers
            if (symbol := bare(header.text.partition("(")[0])) in symbols and table.is_open(header)
        }
        is_marked = table.answers.kind or self.is_marked_by(
            {header.meaning for header in headers if header.meaning}
        )
        if is_marked or len(by_symbol) >= _TELLING_SYMBOLS:
            for position, meaning in by_symbol.items():
                headers = replaced(headers, headers[position], meaning)
        return doubts.with_numbers_as_the_rings(headers, profiles)

    def doubt_about(self, header: Header, profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
        return doubts.may_be_of_a_trajectory(header, profile, columns) or doubts.may_be_a_price(
            header, profile
        )


def _check(checker: Checker, table: pd.DataFrame) -> None:
    checks.warn_of_odd_probabilities(checker, table["base_probability"])
    checks.warn_of_odd_damage(checker, table["damage_meur"])


RULES = Rules(Costs, check=_check)
