"""Works out what a spreadsheet's number format does to the number that a cell shows."""

import re
from functools import cache

from dijkring.intake.cells.sheet import Shown
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words import units

# All that is no digit in a format. The groups have the text of "mln", \k, [$€-413] and €; not so of [Red].
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(€)|\[[^\]]*\]|[_*].')
# Up to the first semicolon outside quotes: the format of positive numbers.
_FIRST_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')


@cache
def shown_by(code: str) -> Shown | None:
    """Returns the scale and the unit with which this number format shows a cell.

    It is None for a format that shows the number as it is held, without a unit.
    """
    section = _FIRST_SECTION.match(code)[0]  # type: ignore[index]
    text = "".join("".join(parts) for parts in _LITERAL.findall(section)).strip()
    digits = _LITERAL.sub("", section)
    power = units.PERCENT * digits.count("%")
    # Each comma after the last digit divides by a thousand.
    if commas := re.search(r"[0#?](,+)[^0#?]*$", digits):
        power += units.THOUSANDS * len(commas[1])
    text = {"k": "x 1000", "m": "mln"}.get(text.lower(), text)
    plain = units.lowered(text)
    has_a_unit = units.unit_in(plain).scales or pattern("strange_unit").search(plain)
    return Shown(power, text) if power or has_a_unit else None
