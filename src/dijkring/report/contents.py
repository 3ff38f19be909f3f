"""The sections of the page, in order."""

from dijkring.report.sections.activities.section import ACTIVITIES
from dijkring.report.sections.areas.section import AREAS
from dijkring.report.sections.cards.section import CARDS
from dijkring.report.sections.history.section import HISTORY
from dijkring.report.sections.law.section import LAW
from dijkring.report.sections.nation.section import NATION
from dijkring.report.sections.outlook.section import OUTLOOK
from dijkring.report.sections.programme.section import PROGRAMME
from dijkring.report.sections.rings.section import RINGS
from dijkring.report.sections.sources.section import SOURCES
from dijkring.report.sections.standards.section import STANDARDS
from dijkring.report.sections.summary.section import SUMMARY
from dijkring.report.sections.variants.section import VARIANTS

SECTIONS = [
    SUMMARY,
    RINGS,
    NATION,
    LAW,
    AREAS,
    OUTLOOK,
    VARIANTS,
    PROGRAMME,
    STANDARDS,
    HISTORY,
    ACTIVITIES,
    SOURCES,
]
# It opens beside whichever section is being read.
SIDE_PANEL = CARDS
