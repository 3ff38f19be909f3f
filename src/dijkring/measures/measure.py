"""A measure as it is delivered: a name, and a part for each of its rows."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from dijkring.measures.years import Span, spans_of, stated_for_all

# What a measure can reduce.
PROBABILITY, CONSEQUENCES, BOTH = "probability", "consequences", "both"


class Part(NamedTuple):
    """What a measure does at one place, for what cost and when. An empty cell of its row is None."""

    # The id of a ring or trajectory. Without one, the part is for every ring.
    place_id: str | None = None
    # These narrow it to some sections of that place, which can be several in one text, or to one mechanism.
    section: str | None = None
    mechanism: str | None = None

    probability_factor: float | None = None
    fatalities_factor: float | None = None
    # These four are the new values.
    flood_probability: float | None = None
    f_exp: float | None = None
    f_e: float | None = None
    f_d: float | None = None
    # The year in which the new probability holds. Without one, that is the base year.
    design_year: int | None = None
    # It is added to the present f_e.
    f_e_change: float | None = None
    # It is only checked against the probability in force.
    probability_before: float | None = None

    cost_meur: float | None = None
    yearly_cost_meur: float | None = None
    lifetime_years: float | None = None
    alternative: str | None = None

    duration_years: int | None = None
    span: Span | None = None
    # A part that was ready by the base year may be in the inputs already. It does and costs nothing.
    is_built: bool = False

    @property
    def is_on_sections(self) -> bool:
        return self.section is not None or self.mechanism is not None

    @property
    def changes_tolls(self) -> bool:
        return bool(self.figures_set - {"flood_probability"}) or self.fatalities_factor not in (None, 1)

    @property
    def where(self) -> str:
        """Its place with its sections and mechanism, such as "16-1 (V1, V2; STPH)". It can be empty."""
        within = "; ".join(filter(None, [self.section, self.mechanism]))
        return f"{self.place_id} ({within})" if within else self.place_id or ""

    @property
    def figures_set(self) -> set[str]:
        """The columns of the figures to which this part gives a new value."""
        new_values = {
            "flood_probability": self.flood_probability,
            "f_exp": self.f_exp,
            "f_e": self.f_e_change if self.f_e is None else self.f_e,
            "f_d": self.f_d,
        }
        return {figure for figure, value in new_values.items() if value is not None}

    @classmethod
    def of_row(cls, row: Mapping[str, Any]) -> "Part":
        """Returns the part for a row of a measures table without its empty cells. It has no span yet."""
        return cls(row.get("ring_id"), **{name: row[name] for name in row.keys() & cls._fields})

    def as_row(self) -> dict[str, Any]:
        """Returns the filled cells of a row that delivers this part, apart from the measure's name."""
        cells = self._asdict()
        cells["ring_id"] = cells.pop("place_id")
        del cells["span"], cells["is_built"]
        if self.span:
            cells["start_year"], cells["ready_year"] = self.span
        return {column: value for column, value in cells.items() if value is not None}


class Measure(NamedTuple):
    """Parts that are taken together or not at all."""

    name: str
    parts: list[Part]
    # The years that the work takes, if its rows agree on that.
    duration_years: int | None = None
    # These two are only for a heightening that follows from cost data. A higher dike makes a flood deeper.
    heightening_cm: int | None = None
    damage_factor: float = 1.0

    @property
    def parts_to_come(self) -> list[Part]:
        return [part for part in self.parts if not part.is_built]

    @property
    def ready_years(self) -> list[int]:
        return [part.span.ready for part in self.parts if part.span]

    @property
    def is_project(self) -> bool:
        return bool(self.ready_years)

    def built_in(self, span: Span) -> "Measure":
        """Returns the project that builds all of this measure in these years."""
        return self._replace(parts=[part._replace(span=span) for part in self.parts])


def measures_of(rows: Iterable[Mapping[str, Any]], base_year: int | None = None) -> list[Measure]:
    """Returns the measures of a table, whose rows come without their empty cells.

    A part that is ready by the base year is marked as built.
    """
    by_name: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        by_name.setdefault(row["measure"], []).append(row)
    measures = []
    for name, own_rows in by_name.items():
        parts = []
        design_year = stated_for_all(own_rows, "design_year")
        for row, span in zip(own_rows, spans_of(own_rows), strict=True):
            is_built = span is not None and base_year is not None and span.ready <= base_year
            part = Part.of_row({"design_year": design_year, **row})
            parts.append(part._replace(span=span, is_built=is_built))
        measures.append(Measure(name, parts, stated_for_all(own_rows, "duration_years")))
    return measures
