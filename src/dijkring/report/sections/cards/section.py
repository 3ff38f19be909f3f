"""Declares the side panel, which is always there but closed until a ring or trajectory is chosen."""

from dijkring.report.section import Section
from dijkring.report.sections.cards.chart import moved_curve
from dijkring.report.sections.cards.dike_sections import make_ups
from dijkring.report.sections.cards.rings import ring_cards
from dijkring.report.sections.cards.sliders import slider_grid
from dijkring.report.sections.cards.trajectories import trajectory_cards

CARDS = Section(
    "cards",
    charts={"card": moved_curve},
    exported=lambda found, specs: {},
    sentences=[ring_cards, trajectory_cards, slider_grid, make_ups],
)
