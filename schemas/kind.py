"""What a kind of input is. The declarations are in `kinds/`; how a file is recognised is up to the intake."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from dijkring.schemas.table import Column, Table, columns_of


class Replaces(Enum):
    """What a delivery replaces of what is in force."""

    # All rows of each subject that it names.
    ROWS = auto()
    # The columns that its file has, in each subject's one row.
    COLUMNS = auto()
    # Only the cells that it fills.
    CELLS = auto()


@dataclass(frozen=True)
class Kind:
    name: str
    titles: Mapping[str, str]  # By language, for the report.
    table: type[Table]
    # The columns that tell rows apart. The first is the subject: a ring, a measure, an activity.
    key: tuple[str, ...]
    replaces: Replaces = Replaces.ROWS
    # The kind whose rows these are held with, if the two replace each other.
    held_with: str | None = None
    # If several rows may have the same key: the columns by which a row is known in the workbook of inputs.
    known_by: tuple[str, ...] = ()
    # A column that stands in for others, so that a change of either overrules the other.
    stands_in_for: Mapping[str, Collection[str]] = field(default_factory=dict)
    # Columns that only the intake can fill.
    never_given: Collection[str] = ()
    # Columns whose cells are held by another kind, on whose sheet the workbook shows them.
    passed_on: Collection[str] = ()

    @property
    def subject(self) -> str:
        return self.key[0]

    @property
    def keys_repeat(self) -> bool:
        return bool(self.known_by)

    @property
    def identifying(self) -> tuple[str, ...]:
        return self.known_by or self.key

    @property
    def columns(self) -> dict[str, Column]:
        return columns_of(self.table)

    @property
    def held_as(self) -> str:
        return self.held_with or self.name

    @property
    def called(self) -> dict[str, str]:
        """Returns what a message calls this kind, by language.

        In English that is the name that --kind takes.
        """
        return {**self.titles, "en": self.name}

    @property
    def place_is_optional(self) -> bool:
        return "ring_id" in self.columns and self.columns["ring_id"].optional

    @property
    def can_be_for_every_ring(self) -> bool:
        """Returns whether a row without a place applies to all rings, as a measure does."""
        return self.place_is_optional and "ring_id" in self.key and "trajectory_id" not in self.key
