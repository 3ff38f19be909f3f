"""The bundled tables. SOURCES.md says where each comes from."""

from pathlib import Path

FOLDER = Path(__file__).parent
REGISTER = FOLDER / "ring-register.csv"
OUTLINE = FOLDER / "netherlands-outline.json"
# What an empty workspace starts from. Works follow the costs that they need.
STARTING_TABLES = [
    FOLDER / name for name in ("inventory-2008.csv", "dike-costs.csv", "ring-7-works.csv", "activities.csv")
]
