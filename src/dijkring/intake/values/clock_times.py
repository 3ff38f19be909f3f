"""Finds ratios that a spreadsheet took for a time: 1:1000 is an hour and 1,000 minutes, or 0.7361 day."""

from fractions import Fraction

import pandas as pd

from dijkring.findings import Choice
from dijkring.intake.checker import Checker
from dijkring.intake.findings import about, keep_row
from dijkring.intake.vocabulary import RETURN_PERIODS
from dijkring.intake.words.headers import Header
from dijkring.messages import Message

_MINUTES_IN_A_DAY = 1440
# From 1:10 to 1:9999. Beyond that a spreadsheet keeps the text.
_FEWEST_MINUTES, _MOST_MINUTES = 10, 9999
# In minutes. It allows for the nine decimals of a cell that was saved as CSV.
_ROUNDING = 1e-6
# Up to eighths, and from a tenth on, a fraction is likelier than a ratio. A ninth is 1:100.
_SIMPLE_DENOMINATOR = 8


def ratios_among(
    checker: Checker, name: str, header: Header, figures: pd.Series, are_edits: bool = False
) -> pd.Series:
    """Returns by row the N of each figure that the user says was typed as 1:N.

    Without that answer, it asks about the figures that may be such a ratio. One such as 0.25, which is 1:300,
    may well be meant as it stands. In a probability it gives a warning, or a question if the figures
    `are_edits` in the workbook of inputs.
    """
    spec = checker.kind.spec_of(name)
    is_probability = spec.unit == "per year" or name == "return_period" or header.meaning in RETURN_PERIODS
    # In a text file, such as an order of work, a factor of a ninth was more likely worked out.
    is_a_typed_factor = spec.unit == "factor" and not checker.table.sheet.delimiter
    minutes = figures * _MINUTES_IN_A_DAY - 60
    is_a_time = (minutes - minutes.round()).abs() < _ROUNDING
    is_a_time &= minutes.round().between(_FEWEST_MINUTES, _MOST_MINUTES) & (figures % 1 != 0)
    is_a_time &= ~figures.index.isin(checker.kept_rows) & (is_probability or is_a_typed_factor)
    years = minutes[is_a_time].round()

    is_round = (years % 25 == 0) | ((years < 100) & (years % 10 == 0))
    is_simple = figures[is_a_time].map(_is_simple).astype(bool)
    is_telling = ~is_simple & (is_round | is_probability)
    is_possible = is_simple & is_round & is_probability
    if header.position in checker.table.positions_named(checker.answers.ratios):
        for row, once_in in years[is_telling | is_possible].items():
            checker.note(Message("values.read_as_ratio", row=row, header=header.text, once_in=once_in))
        return years[is_telling | is_possible]
    for row, once_in in years[is_telling | is_possible].items():
        cause = Message("values.a_time", once_in=once_in)
        as_ratios = Choice(Message("values.if_ratio", once_in=once_in), about("ratios", header))
        if is_telling[row] or are_edits:
            as_it_is = keep_row(row, Message("values.if_figure", figure=figures[row]))
            checker.refuse(row, name, cause, as_ratios, as_it_is, header=header)
        else:
            checker.warn(
                Message("values.row_and_figure", row=row, figure=figures[row], cause=cause), as_ratios
            )
    return years[:0]


def _is_simple(figure: float) -> bool:
    """Returns whether a person may have typed this figure as it is: as a short decimal, or a fraction."""
    if figure > 1:
        return round(figure, 2) == figure
    fraction = Fraction(figure).limit_denominator(_MINUTES_IN_A_DAY)
    is_one_in_many = fraction.numerator == 1 and fraction.denominator >= 10
    return round(figure, 4) == figure or fraction.denominator <= _SIMPLE_DENOMINATOR or is_one_in_many
