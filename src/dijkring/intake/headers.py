"""What a header means, and the unit that it states."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from dijkring.errors import Problem, refusal
from dijkring.intake.sheet import Cell, text_of
from dijkring.schemas.common_headers import HEADERS
from dijkring.schemas.kinds import KINDS
from dijkring.spelling import bare

_BRACKETS = re.compile(r"\(([^)]*)\)|\[([^\]]*)\]")
_TRAILING_UNIT = re.compile(
    r"(?:[\s_,]*\bin\b)?[\s_,]*(%|‰|(?<![a-z])(?:"
    r"pct|procent(?:en)?|percent|(?:per[\s_]|1\s*/\s*)(?:jaar|year|jr|yr)|jaar|jaren|years?|x\s*1[.,]?000"
    r"|(?:(?:mln|mld|miljoen|miljard|million|billion|m|k)\.?[\s_]*)?(?:euro'?s?|eur|€)))$"
)
_SCALES = [
    (r"%|\bpct\b|procent|percent", -2),
    (r"‰|promille|per mille", -3),
    (r"\b(mld|mrd|miljard\w*|billions?|bn)\b", 9),
    (r"\b(mln|mio|miljoen\w*|millions?)\b|\bm ?(€|eur)|€ ?m\b|[x×*] ?1[., ]?000[., ]?000\b", 6),
    (r"\b(duizend\w*|thousands?)\b|\bk ?(€|eur)|€ ?k\b|^k$|(^|[x×*] ?)1[., ]?000(?![\d.,])", 3),
]
_POWER = re.compile(r"(?:[x×*] ?)?(?:10 ?\^ ?|10(?=-)|1e)([+-]?\d{1,2})\b")
_PER_YEAR = re.compile(
    r"per (jaar|year|jr|yr|annum)|(1 ?)?/ ?(jaar|year|jr|yr|j|y|a)\b|(jaar|year|jr|yr) ?\^?-1"
)
_FOREIGN_MONEY = re.compile(r"gulden|guilder|\b(gld|nlg|[mkh]?fl)\b|ƒ|\$|usd|dollar|£|gbp")
_OTHER_PERIOD = re.compile(
    r"eeuw|centur|decenni|decade|maand|month|\b(dag|day)\b|per (\d|duizend|miljoen|thousand|million)"
)
_LENGTH = re.compile(r"\b([mcdk]?m)(?:eters?|etres?)?\b")
_HARMLESS_DIGITS = re.compile(r"\b(19|20)\d\d\b|\b0 ?(-|\.\.|tot|to) ?1(00)?\b|^\d$|[x×*] ?1\b(?![.,]\d)")


class Unit(NamedTuple):
    power: int = 0
    euros: bool = False
    per_year: bool = False
    understood: bool = True
    length: str = ""


class Header(NamedTuple):
    position: int
    text: str
    meaning: str | None
    unit: Unit


def _unit(text: str) -> Unit:
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("_", " ").strip()
    rest, per_year = _PER_YEAR.subn("", text)
    rest, power = re.sub(r"([x×*]) ?(€|euro?) ?", r"\1 ", rest), 0
    for pattern, scale in _SCALES:
        rest, found = re.subn(pattern, "", rest)
        power += scale if found else 0
    if stated := _POWER.search(rest):
        power, rest = power + int(stated[1]), _POWER.sub("", rest)
    # A figure that is left over may well be a scale.
    left_over = re.search(r"\d|\blog", _HARMLESS_DIGITS.sub("", rest))
    understood = not (left_over or _FOREIGN_MONEY.search(text) or _OTHER_PERIOD.search(text))
    length = _LENGTH.search(rest)
    return Unit(
        power, bool(re.search("€|eur", text)), bool(per_year), understood, length[1] if length else ""
    )


def looks_like_unit(text: str) -> bool:
    plain = _unit(text.casefold())
    return bool(re.fullmatch(r"[(\[].*[)\]]|-|aantal|jaar|years?", text, re.I)) or plain[:3] != Unit()[:3]


class Vocabulary:
    """The known headers, with the user's own aliases on top."""

    def __init__(self, aliases: Mapping[str, str]) -> None:
        self._meanings = {bare(name): name for kind in KINDS.values() for name in kind.columns}
        for known in (HEADERS, *(kind.headers for kind in KINDS.values())):
            self._meanings |= {bare(alias): meaning for meaning, names in known.items() for alias in names}
        self._own = {bare(alias): self._meanings.get(bare(name)) for alias, name in aliases.items()}
        if unknown := [name for alias, name in aliases.items() if self._own[bare(alias)] is None]:
            raise refusal(
                Problem("settings.toml", f"intake.aliases: there is no column '{name}'") for name in unknown
            )

    def _meaning(self, text: str) -> str | None:
        return self._own.get(bare(text)) or self._meanings.get(bare(text))

    def header(self, position: int, cell: Cell) -> Header:
        text = text_of(cell)
        lowered = text.casefold()[:200]
        units = [inner or other for inner, other in _BRACKETS.findall(lowered)]
        base = _BRACKETS.sub(" ", lowered).strip(" *¹²³:")
        if self._meaning(lowered) == "exceedance_probability" and not re.search("[%‰]", lowered):
            return Header(position, text, "exceedance_probability", Unit())
        meaning = self._meaning(base)
        while (trailing := _TRAILING_UNIT.search(base)) and (meaning is None or trailing[1] in "%‰"):
            base = base[: trailing.start()]
            units.append(trailing[1])
            meaning = self._meaning(base)
        if lowered.startswith("%"):
            units.append("%")
        return Header(position, text, self._own.get(bare(lowered)) or meaning, _unit(" ".join(units)))
