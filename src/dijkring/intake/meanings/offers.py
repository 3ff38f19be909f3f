"""The readings that the cells allow, as choices for a question. The likeliest comes first."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from dijkring.findings import Choice
from dijkring.intake.findings import has_unit, means
from dijkring.intake.locating.table import Table
from dijkring.intake.meanings.assignment import Meanings, assign
from dijkring.intake.meanings.choices import in_words, meaning_choices
from dijkring.intake.meanings.kinds import by_precedence, kind_of
from dijkring.intake.meanings.readings import Reading, readings_of
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.words.headers import Header
from dijkring.schemas.kind import Kind

# Columns that only name or describe. A kind is no better for using more of these.
_ONLY_NAMES = {"name", "number", "project", "description"}


# A likelihood above any that cells and words can give.
_CERTAIN = 100


class Offers:
    """The other ways to read a table that is now read as `meanings`."""

    def __init__(
        self, table: Table, settled: list[Header], profiles: list[Profile], meanings: Meanings
    ) -> None:
        self._table = table
        self._settled = settled
        self._profiles = profiles
        self._meanings = meanings

    def for_column(
        self, header: Header, in_place_of_another: bool = False, meanings_first: tuple[str, ...] = ()
    ) -> list[Choice]:
        """In the empty slots of this kind, or in any. Then in the other kinds that the table could be."""
        own = {
            name: used for name, used in self._meanings.columns.items() if used.position != header.position
        }
        without_it = replace(self._meanings, columns=own)
        readings = []
        for reading in self._readings(header, without_it, in_place_of_another):
            if reading.meaning in meanings_first:
                reading = reading._replace(likelihood=_CERTAIN - meanings_first.index(reading.meaning))
            readings.append(reading)
        choices = self._choices(readings)
        for other in self._other_kinds(but=header):
            if self._uses(other, header):
                is_better = not self._uses(self._meanings, header) or self._meanings.lacking
                if is_better and not self._lacking(other):
                    choices.append(self._as_kind(other.kind))
            else:
                choices += self._choices(self._completing(other, header))
        return choices

    def for_a_rival(self, header: Header) -> list[Choice]:
        """Its other readings. The question is about several columns, so each choice names this one."""
        return [
            choice._replace(meaning=str(choice.meaning).replace("if it is", f"if '{header.text}' is", 1))
            for choice in self.for_column(header)
            if choice.options != means(header, str(header.meaning))
        ]

    def by_words_and_cells(self, header: Header) -> list[Choice]:
        """For a header that is partly understood. What both its words and cells allow goes first."""
        by_words = meaning_choices(self._meanings.kind, header)
        by_cells = self.for_column(header)

        def answer(choice: Choice) -> str:
            return choice.options.partition(" --kind")[0]

        allowed = {answer(choice) for choice in by_cells}
        likely = [choice for choice in by_words if answer(choice) in allowed]
        others = [choice for choice in by_cells if choice not in likely]
        if likely:
            return likely + others
        return others + by_words

    def for_slots(self, names: tuple[str, ...]) -> list[Choice]:
        """The columns that could fill one of these: those that are unused, or only give a name."""
        free = list(self._meanings.unused_headers)
        if "name" in self._meanings.columns:
            free.append(self._meanings.columns["name"])
        readings = []
        for header in free:
            for reading in self._readings(header, self._meanings):
                if reading.slot in names or reading.columns_given.intersection(names):
                    readings.append(reading)
        return self._choices(readings, name_the_column=True)

    def other_kinds(self, only_better: bool = False) -> list[Choice]:
        """Those that use all that is used now. A better one uses more of the known columns."""
        choices = []
        known_now = self._known_columns(self._meanings)
        for other in self._other_kinds():
            is_better = self._known_columns(other) > known_now
            if only_better and not is_better:
                continue
            lacking = self._lacking(other)
            if len(lacking) == 1:
                readings = []
                for header in self._free(other):
                    readings += self._completing(other, header)
                choices += self._choices(readings, name_the_column=True)
            elif is_better or (lacking and self._meanings.lacking):
                choices.append(self._as_kind(other.kind))
        return choices

    @cached_property
    def _as_other_kinds(self) -> list[Meanings]:
        if self._table.answers.kind:
            return []
        others = [kind for kind in by_precedence() if kind is not self._meanings.kind]
        return [assign(kind, self._table, self._settled, self._profiles)[0] for kind in others]

    def _other_kinds(self, but: Header | None = None) -> Iterator[Meanings]:
        """Those that lose no figure or place, and for whose needs there are columns left."""
        essential = self._essential_headers()
        if but is not None:
            essential = [header for header in essential if header.position != but.position]
        for other in self._as_other_kinds:
            if all(self._uses(other, header) for header in essential) and self._can_be_completed(other, but):
                yield other

    def _essential_headers(self) -> list[Header]:
        """Those of the file that now give a figure or a place beyond doubt."""
        essential = []
        for name, header in self._meanings.columns.items():
            is_a_place = name in ("ring_id", "trajectory_id")
            is_a_figure = not self._meanings.kind.spec_of(name).is_text
            is_in_doubt = header.unknown and not header.is_label
            if (is_a_place or is_a_figure) and self._is_in_the_file(header) and not is_in_doubt:
                essential.append(header)
        return essential

    def _is_in_the_file(self, header: Header) -> bool:
        """Not so for the column that is added for a ring from the title."""
        return header.position < len(self._settled)

    def _lacking(self, other: Meanings) -> list[tuple[str, ...]]:
        """A ring can still come from a title or an answer."""
        return [names for names in other.lacking if names != ("ring_id",)]

    def _free(self, other: Meanings) -> list[Header]:
        """The unused headers that could be given another meaning."""
        return [
            header
            for header in other.unused_headers
            if header.meaning is None or header.meaning in _ONLY_NAMES or header.unknown
        ]

    def _can_be_completed(self, other: Meanings, also: Header | None) -> bool:
        """Whether a free column can give each thing that it lacks, and there are enough such columns."""
        free = self._free(other)
        if also:
            free.append(also)
        lacking = self._lacking(other)
        fillers: set[int] = set()
        for names in lacking:
            able = {header.position for header in free if self._giving(other, header, set(names))}
            if not able:
                return False
            fillers |= able
        return len(fillers) >= len(lacking)

    def _giving(self, other: Meanings, header: Header, names: set[str]) -> list[Reading]:
        """The header's readings that give one of these columns."""
        return [reading for reading in self._readings(header, other) if reading.columns_given & names]

    def _completing(self, other: Meanings, header: Header) -> list[Reading]:
        """The readings that give the other kind what it lacks, or else make the table that kind."""
        needed = {name for names in self._lacking(other) for name in names}
        if needed:
            return self._giving(other, header, needed)
        return [reading for reading in self._readings(header, other) if self._marks(reading)]

    @staticmethod
    def _uses(meanings: Meanings, header: Header) -> bool:
        return any(used.position == header.position for used in meanings.used_headers)

    def _known_columns(self, meanings: Meanings) -> int:
        """How many of the headers that it uses have a known meaning, and give more than a name."""
        used = [header for header in meanings.used_headers if self._is_in_the_file(header)]
        known = [self._settled[header.position] for header in used]
        says_nothing_new = {None, "scenario", *_ONLY_NAMES}
        if any(header.meaning == "trajectory" for header in self._settled):
            says_nothing_new.add("ring_id")
        return sum(header.meaning not in says_nothing_new for header in known)

    def _readings(self, header: Header, meanings: Meanings, filled_too: bool = False) -> Iterator[Reading]:
        return readings_of(header, self._profiles[header.position], meanings, filled_too)

    def _marks(self, reading: Reading) -> bool:
        """Whether that answer by itself makes the table that kind."""
        headers = list(self._settled)
        headers[reading.header.position] = reading.header._replace(
            meaning=reading.meaning, meaning_answered=True
        )
        return kind_of(self._table, headers, self._profiles) is reading.kind

    @staticmethod
    def _as_kind(kind: Kind) -> Choice:
        return Choice(f"if this is a table of {kind.titles['en']}", f"--kind {kind.name}")

    def _choices(self, readings: list[Reading], name_the_column: bool = False) -> list[Choice]:
        choices = []
        for reading in sorted(readings, key=lambda reading: -reading.likelihood):
            header = reading.header
            kind = reading.kind
            subject = f"'{header.text or header.position + 1}'" if name_the_column else "it"
            text = f"if {subject} is {in_words(kind, reading.meaning)}"
            options = means(header, reading.meaning)
            if reading.needs_percent:
                text += ", in percent"
                options += f" {has_unit(header, '%')}"
            if kind is not self._meanings.kind:
                text += f", in a table of {kind.titles['en']}"
            if not self._marks(reading):
                options += f" --kind {kind.name}"
            choices.append(Choice(text, options))
        return choices
