"""Offers to take a file in as a projection or a variant, where a title names a later year or a climate."""

from dijkring.findings import Answer, Choice, option
from dijkring.intake.columns.meanings import Meanings
from dijkring.intake.locating.table import SideText, Table
from dijkring.intake.texts.alarms import later_years_in
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words.cases import KINDS_OF_TODAY, PROJECTIONS
from dijkring.messages import Message
from dijkring.settings.variant_names import CLIMATE


def for_the_case_in(side: SideText, table: Table, meanings: Meanings) -> list[Choice]:
    """Returns the choices to take the file in for the one later year, climate or plan that a text names."""
    years = [] if meanings.kind.is_about_plans else later_years_in(side.text, table)
    if len(years) > 1 or not side.of_all_rows:
        return []
    answers = table.answers
    is_open = not (answers.variant or answers.variant_by or answers.variant_of)
    name, in_a_variant = _variant_in(side.text)
    has_only_probabilities = list(meanings.figure_columns) == ["flood_probability"]
    if years and has_only_probabilities and (meanings.kind.name in KINDS_OF_TODAY or answers.year):
        meaning = Message("portions.as_a_projection", years=years[0])
        choices = [Choice(meaning, option("year", years[0]), side.dismissal)]
        if name and is_open:
            meaning = Message("portions.for_variants", meaning=meaning, names=f"'{name}'")
            choices.insert(0, Choice(meaning, *in_a_variant, *choices[0].answers))
        return choices
    if years and not name:
        name, in_a_variant = years[0], [option("variant", years[0])]
    if not (name and is_open):
        return []
    return [Choice(Message("portions.in_variant", name=name), *in_a_variant, side.dismissal)]


def _variant_in(text: str) -> tuple[str, list[Answer]]:
    """Returns the one climate or plan that a text names, with the answers for it. Else both are empty."""
    climates = set(pattern("climate_name", PROJECTIONS).findall(text))
    labelled = pattern("labelled", PROJECTIONS).search(text)
    if len(climates) == 1:
        name, is_climate = climates.pop(), True
    elif labelled and not climates:
        name, is_climate = labelled["label"], bool(labelled["climate"])
    else:
        return "", []
    return name, [option("variant", name), *([option("axis", CLIMATE)] if is_climate else [])]
