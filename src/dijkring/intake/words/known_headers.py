"""Reads the text of a header by the known words."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from rapidfuzz import fuzz, process

from dijkring.errors import refusal
from dijkring.findings import Finding
from dijkring.intake.vocabulary import (
    AT_RETURN_PERIOD,
    QUANTITY_OF,
    pattern,
    word_list,
    words_in,
)
from dijkring.intake.words import phrases, units
from dijkring.intake.words.headers import (
    FOOTNOTE_MARK,
    WORD,
    Header,
    is_a_label,
    is_past_year,
    plain_text,
    words_of,
    written_out,
)
from dijkring.messages import Message
from dijkring.registers.spelling import bare
from dijkring.schemas.kinds import KINDS

# As in "P(N > n)" and "1 - F(n)". The group is the sign.
_EXCEEDANCE = re.compile(
    r"\b(?:pr?|f|kans|probability)? ?\(? ?\b(?:n|fatalities|deaths|slachtoffers|doden)"
    r" ?(>=|≥|=>|>) ?[nx]\b ?\)?"
    r"|\b1 ?- ?f ?n? ?\([nx]\)"
)
# As in "op n of meer slachtoffers".
_N_OR_MORE = re.compile(
    r"\b(?:op|of) (?:n (?:of meer|or more)|(?:ten minste|minstens|minimaal|at least) n)\b"
    r"(?: (?:slachtoffers|doden|deaths|fatalities))?"
)
_EXCEEDANCE_WORDS = re.compile(r"\w*(?:kans|frequentie)\b|exceedance|frequency|probability")
# As in "T=1000", "bij 1/4.000 jaar" and a bare "100". The group is the number of years.
_PERIOD = re.compile(
    r"(?:\b(?:bij|at) )?(?:\b(?:t|rp|tr|terugkeertijd|herhalingstijd|return period) ?=? ?|\b1 ?(?:/|:|op"
    r"|in) ?)?"
    r"(?<![\d.,])([1-9]\d{0,2}(?:[., ]\d{3})+|[1-9]\d+)(?![\d.,]\d)(?: ?(?:jaar|jr|years?|yr|j)\b)?"
)
# A name of only letters, digits and plain punctuation.
_PLAIN_NAME = re.compile(r"[\w\s.:'’,-]*")
_WORDS_READ = 20
# In words.
_LONGEST_NAME = 6
# A word counts as misspelt if it has this many letters, and is this like a known one.
_SHORTEST_MISSPELT = 7
_LIKENESS_OF_MISSPELT = 90
# The figures that a table can have a column of for each return period.
_BY_RETURN_PERIOD = {"damage": "damage_meur", "damage_meur": "damage_meur", "affected": "affected"}
# In any other kind of table, a column with such a name is one of years that nothing explains.
_ONLY_IN_THEIR_KIND = ("year", "design_year")


@cache
def _known_headers(kinds: tuple[str, ...]) -> dict[str, str]:
    meanings = {bare(name): name for kind in kinds for name in KINDS[kind].columns}
    for file in ("headers", *kinds):
        known = words_in(file).get("headers", {})
        meanings |= {bare(meaning): meaning for meaning in known}
        meanings |= {bare(spelling): meaning for meaning, own in known.items() for spelling in own}
    return {name: meaning for name, meaning in meanings.items() if meaning not in _ONLY_IN_THEIR_KIND}


class _Run(NamedTuple):
    """A run of words in a header that together are a known name. Runs compare by field; the greatest wins."""

    is_a_figure: bool
    is_more_than_a_letter: bool
    # Minus the number of words before it.
    earliness: int
    letters: int
    meaning: str
    start: int
    end: int


class Vocabulary:
    """The known headers, with the user's own aliases on top."""

    def __init__(self, aliases: Mapping[str, str], last_year: int) -> None:
        self.last_year = last_year
        self._meanings = _known_headers(tuple(KINDS))
        self._first_parts = sorted(
            {"overstroming"}.union(*(words_in(kind).get("own_words", ()) for kind in KINDS))
        )
        self._by_text: dict[str, Header] = {}
        self._own = {bare(alias): self.answered(name) for alias, name in aliases.items()}
        if unknown := [name for name in aliases.values() if self.answered(name) is None]:
            raise refusal(
                Finding("settings.toml", Message("columns.no_alias", name=name)) for name in unknown
            )

    def named(self, name: str) -> str | None:
        return self._meanings.get(bare(name))

    def answered(self, name: str) -> str | None:
        """Returns the meaning that an answer or an alias calls by this name, or None."""
        return next((own for own in _ONLY_IN_THEIR_KIND if bare(own) == bare(name)), self.named(name))

    def plain_header(self, text: str) -> Header:
        """Returns a text read as a header, without a position or anything around it.

        The result is kept, since the search for the header row tries each text many times.
        """
        if text not in self._by_text:
            self._by_text[text] = self.header(0, text)
        return self._by_text[text]

    def header(self, position: int, text: str, added: str = "", misspelt_too: bool = False) -> Header:
        """Returns the text read as a header: its meaning, its unit, and the words that are not understood.

        `added` is what stands over or under the header, such as its unit.
        """
        mark = FOOTNOTE_MARK.search(text)
        plain = plain_text(text)
        whole = f"{plain} ({units.lowered(added).strip('()')})"
        whole = pattern("rounding").sub(" ", whole)
        name, bracket, in_brackets = whole.partition("(")
        unit, rest = units.extract(whole)
        header = Header(position, text, unit=unit, footnote_mark=mark[1].strip("()[]") if mark else "")
        if own := self._own.get(bare(text)) or self._own.get(bare(name)):
            return header._replace(meaning=own, unknown=units.strange_in(rest), meaning_answered=True)
        rest = _N_OR_MORE.sub(" n>=n ", rest)
        if exceedance := _EXCEEDANCE.search(rest):
            is_strict = exceedance[1] not in (">=", "≥", "=>")
            header = header._replace(meaning="strict_exceedance" if is_strict else "exceedance_probability")
            return self._qualified(header, _EXCEEDANCE_WORDS.sub(" ", _EXCEEDANCE.sub(" ", rest)))
        tolls, after = pattern("after_evacuation").subn(" ", rest)
        if at_period := self._at_return_period(header, tolls):
            return at_period._replace(evacuation="after" if after else "")
        if _PLAIN_NAME.fullmatch(name) and (meaning := self.named(name)):
            unit, rest = units.extract(bracket + in_brackets)
            # A column's own name may hold its unit, which the brackets then must not contradict.
            if "meur" in name and unit.scales and unit.power != units.MILLIONS:
                rest += " meur"
            return self._qualified(header._replace(meaning=meaning, unit=unit), rest)
        return self._by_a_name_within(header, rest, misspelt_too)

    def _by_a_name_within(self, header: Header, rest: str, misspelt_too: bool) -> Header:
        """Returns the header read by a known name within its text, where the whole is no known name.

        `rest` is its text without the unit.
        """
        meaning, others = self._name_within(rest, misspelt_too)
        if meaning is None:
            meaning, others = self._name_within(self._with_compounds_split(rest), misspelt_too=False)
        if meaning is None and (cut_short := self._cut_short(header.text)):
            return header._replace(meaning=cut_short)
        if meaning is None:
            return header._replace(unknown=units.strange_in(rest), abbreviates=self._abbreviated(header.text))
        return self._qualified(header._replace(meaning=meaning), others)

    def _with_compounds_split(self, text: str) -> str:
        """Returns the text with its Dutch compounds taken apart into known words.

        Dutch writes "trajectkans" for the probability of a trajectory, and "dodental" for a toll.
        """

        def split(word: re.Match[str]) -> str:
            for first in self._first_parts:
                for last in (word[0].removeprefix(first), word[0].removeprefix(f"{first}s")):
                    if len(last) > 3 and self.named(last) in QUANTITY_OF:
                        return f"{first} {last}"
            for last in sorted(word_list("last_parts")):
                first = word[0].removesuffix(last)
                for name in (first, f"{first}s", first.removesuffix("s")):
                    if len(name) > 3 and self.named(name) in QUANTITY_OF:
                        return name
            return word[0]

        return WORD.sub(split, text)

    def _abbreviated(self, text: str) -> str | None:
        in_full = written_out(text)
        if in_full == plain_text(text):
            return None
        header = self.header(0, in_full)
        return None if header.unknown else header.meaning

    def _cut_short(self, text: str) -> str | None:
        """Returns the meaning of a known name that was cut short, as in SLACHTOFF, or None.

        A shapefile keeps only the first ten letters of a name.
        """
        if not (len(text) in (9, 10) and text.isalpha() and text.isupper()):
            return None
        fitting = sorted((name for name in self._meanings if name.startswith(bare(text))), key=len)
        return self._meanings[fitting[0]] if fitting else None

    def _at_return_period(self, header: Header, text: str) -> Header | None:
        """Returns the header read as a column of a wide table, such as "slachtoffers T=1000", or None.

        Without a word for the figure, it stays to be settled that the column holds tolls.
        """
        period = _PERIOD.search(text)
        if not period or is_past_year(period[0].strip(), self.last_year):
            return None
        rest = [word for word in words_of(text.replace(period[0], " ")) if word not in word_list("fillers")]
        meaning = self.named("".join(rest)) or ""
        if rest and QUANTITY_OF.get(meaning) != "toll" and meaning not in _BY_RETURN_PERIOD:
            return None
        header = header._replace(figure_at_period=_BY_RETURN_PERIOD.get(meaning, ""))
        unsaid = [] if rest else ["toll"]
        if period[0].strip() == period[1]:
            unsaid.append("return period")
        years = float(re.sub(r"\D", "", period[1]))
        return header._replace(meaning=AT_RETURN_PERIOD, return_period=years, unknown=tuple(unsaid))

    def _name_within(self, text: str, misspelt_too: bool) -> tuple[str | None, str]:
        """The meaning of the best run of words, a figure's before a label's, and the rest of the text."""
        masked = text
        for phrase in (pattern("before_evacuation"), pattern("after_evacuation")):
            masked = phrase.sub(lambda match: " " * len(match[0]), masked)
        words = list(WORD.finditer(masked))[:_WORDS_READ]
        if best := max(self._known_runs(words), default=None):
            return best.meaning, f"{text[: best.start]} {text[best.end :]}"
        if misspelt_too:
            return self._misspelt([word[0] for word in words]), text
        return None, text

    def _known_runs(self, words: list[re.Match[str]]) -> Iterator[_Run]:
        for first in range(len(words)):
            for last in range(first, min(first + _LONGEST_NAME, len(words))):
                run = "".join(word[0] for word in words[first : last + 1])
                meaning = self.named(run) if run.isalnum() else None
                if not meaning:
                    continue
                is_a_figure = not is_a_label(meaning)
                # A letter or two, or a label, is a name only at the start: not so in "Doel scenario".
                counts_anywhere = len(run) > 2 and (is_a_figure or meaning == "ring_id")
                if first == 0 or counts_anywhere:
                    start, end = words[first].start(), words[last].end()
                    yield _Run(is_a_figure, len(run) > 1, -first, len(run), meaning, start, end)

    def _misspelt(self, words: list[str]) -> str | None:
        """The meaning of the first long word that is nearly a known name."""
        for word in words:
            if len(word) < _SHORTEST_MISSPELT:
                continue
            if near := process.extractOne(
                word, list(self._meanings), scorer=fuzz.ratio, score_cutoff=_LIKENESS_OF_MISSPELT
            ):
                return self._meanings[near[0]]
        return None

    def _qualified(self, header: Header, rest: str) -> Header:
        """Returns the header with the known phrases in `rest` applied, and its other words as unknown."""
        rest = pattern("plain_phrases").sub(" ", rest)
        if header.is_label:
            return self._qualified_label(header, rest)
        qualified, rest = phrases.given_a_flood(header, rest)
        qualified, rest = phrases.as_one_in(qualified, rest)
        if qualified.meaning == "probability" and set(words_of(rest)) & word_list("load"):
            qualified = qualified._replace(meaning="exceedance_frequency")
        if header.quantity == "toll":
            qualified, rest = phrases.qualified_toll(qualified, rest)
        return qualified._replace(unknown=self._unknown_beside_a_figure(header, rest))

    def _qualified_label(self, header: Header, rest: str) -> Header:
        """Returns the header of a label, with the words in `rest` that are not understood listed.

        With words that only describe, as in "scenario datum", it is not that label at all, and loses its
        meaning.
        """
        words = [word for word in words_of(rest) if word not in word_list("label_fillers") and word != "#"]
        unknown = [word for word in words if self.named(word) != header.meaning]
        changes_figures = header.meaning in ("ring_id", "hazard_group")
        describes = (
            header.meaning in ("name", "number")
            or pattern("about").search(rest)
            or pattern("descriptive").search(rest)
        )
        if unknown and describes and not changes_figures:
            return header._replace(meaning=None)
        return header._replace(unknown=tuple(unknown))

    def _unknown_beside_a_figure(self, header: Header, rest: str) -> tuple[str, ...]:
        """The words that are no filler, no past year, and no other name for the same figure."""
        fillers = word_list("fillers") | _fillers_of(header.quantity)
        same = {header.meaning}
        if header.quantity == "probability":
            same.add("probability")
        elif header.quantity == "toll":
            same.add("fatalities")
        unknown = [
            word
            for word in words_of(rest)
            if not (word in fillers or is_past_year(word, self.last_year) or self.named(word) in same)
        ]
        if units.PER_METRE.search(rest):
            unknown.append("/m")
        return tuple(unknown)


def _fillers_of(quantity: str | None) -> frozenset[str]:
    if quantity in ("f_e", "f_d", "f_exp"):
        return word_list("share_fillers")
    if quantity is None or quantity == "damage":
        return word_list("money_fillers")
    return word_list(f"{quantity}_fillers")
