"""An invented region of five real trajectories, two of which are assessed by section."""

from references import SAMPLES

_FOLDER = SAMPLES / "region-invented"
BREACHES, SECTIONS = _FOLDER / "breaches.csv", _FOLDER / "sections.csv"
REGION = BREACHES, _FOLDER / "trajectories.csv", SECTIONS
DATED, UNDATED = _FOLDER / "projects-dated.csv", _FOLDER / "projects-undated.csv"
OUTLOOK = "[outlook]\nbase_year = 2025\nprobability_growth = 0.01\nfatalities_growth = 0.002\n"
DELAYED, PROJECTIONS = _FOLDER / "projects-delayed.csv", _FOLDER / "projections.csv"
HIGH = '[[variants]]\nname = "high"\naxis = "climate"\noutlook = { probability_growth = 0.02 }\n'
