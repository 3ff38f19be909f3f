"""Declares the section on measures, which is shown if there are rings with risk data."""

from dijkring.report.section import Section
from dijkring.report.sections.programme import charts, comparison, prices

PROGRAMME = Section(
    "programme",
    has_content=lambda found: found.has_rings,
    tables={
        "everywhere": comparison.on_the_nation,
        "measures": comparison.on_each_ring,
        "order": comparison.order_of_strengthening,
        "programme": prices.measures_bought,
        "programme_risk": prices.risk_afterwards,
        "appraisals": prices.appraisals,
    },
    charts={
        "measure-curves": charts.measure_curves,
        "measures": charts.measures,
        "frontier": charts.frontier,
    },
    sentences=[
        comparison.dikes_or_consequences,
        comparison.why_they_differ,
        comparison.name_of_the_leader,
        prices.what_to_buy,
        prices.for_the_same_money,
        prices.advised,
        prices.warnings,
        prices.left_out,
    ],
)
