"""Holds which column of a kind each header fills."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from dijkring.intake.recognition import Recognition
from dijkring.intake.words.headers import Header


@dataclass(frozen=True)
class Meanings:
    """The columns of a table, with the meanings that they have if it is read as one kind."""

    kind: Recognition
    headers: tuple[Header, ...]
    # The header that fills each column of the kind, or each of its aids.
    columns: dict[str, Header]
    # A return period beside a probability, to be checked against it.
    twins: dict[str, Header] = field(default_factory=dict)
    # By column: the headers that fit it equally well, so that the user has to choose.
    rivals: Mapping[str, list[Header]] = field(default_factory=dict)
    # The positions of the columns whose meaning is a guess.
    guessed: frozenset[int] = frozenset()
    # Those of them that are guessed only because the table lacks such a column.
    blindly: frozenset[int] = frozenset()
    score: float = 0

    @property
    def used_headers(self) -> list[Header]:
        return [*self.columns.values(), *self.twins.values()]

    @property
    def figure_columns(self) -> dict[str, Header]:
        return {name: header for name, header in self.columns.items() if not self.kind.spec_of(name).is_text}

    @property
    def unused_headers(self) -> list[Header]:
        used = {header.position for header in self.used_headers}
        return [header for header in self.headers if header.position not in used]

    @property
    def lacking(self) -> list[tuple[str, ...]]:
        """The things that the table lacks for its kind, each as the columns of which one would do.

        Bare numbers with names, and no figure, could be a list of anything, so only the subject counts then.
        """
        is_a_mere_list = not self.figure_columns and any(own.meaning == "number" for own in self.used_headers)
        return self.kind.lacking(
            self.columns.keys() & {self.kind.subject} if is_a_mere_list else self.columns
        )
