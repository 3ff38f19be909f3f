"""The bundled tables. SOURCES.md says where each comes from."""

from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent
REGISTER = FOLDER / "ring-register.csv"
TRAJECTORIES = FOLDER / "trajectories.csv"
TRAJECTORY_LINES = FOLDER / "trajectories.geojson"
WATER_BOARDS = FOLDER / "water-boards.csv"
OUTLINE = FOLDER / "netherlands-outline.json"
INVENTED, ESTIMATES_2008 = "invented", "estimates_2008"


class Source(NamedTuple):
    """Where a table comes from, and the caveat that the report owes to figures that rest on it."""

    label: str | None
    caveat: str | None = None


UNKNOWN = Source(None)

# What an empty workspace starts from, by kind. Works follow the costs that they need.
_PUBLISHED = {
    "inventory": ("inventory-2008.csv", Source("Jonkman (2008), table 2", ESTIMATES_2008)),
    "costs": ("dike-costs.csv", Source("Eijgenraam et al. (2012); Eijgenraam (2008)")),
    "works": ("ring-7-works.csv", Source("Eijgenraam (2008), table E.1")),
    "activities": ("activities.csv", Source("TAW (1985); Vrijling et al. (1998)")),
}
STARTING_TABLES = [FOLDER / name for name, _ in _PUBLISHED.values()]


def sources(kind: str) -> dict[Path, Source]:
    """The bundled tables of a kind: the published one, the template and the examples."""
    invented = [*FOLDER.glob(f"templates/{kind}.csv"), *sorted(FOLDER.glob(f"example-{kind}-*.csv"))]
    published = {FOLDER / name: source for own, (name, source) in _PUBLISHED.items() if own == kind}
    return dict.fromkeys(invented, Source("Invented example", INVENTED)) | published
