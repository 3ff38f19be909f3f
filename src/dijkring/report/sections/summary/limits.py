"""Sentences on what the figures rest on, and what they leave out."""

from dijkring.data import ESTIMATES_2008
from dijkring.report.latest_run import LatestRun
from dijkring.report.words import Words
from dijkring.schemas.notes import stored_notes

_BUNDLED_RINGS = 19


def _counted(say: Words, **counts: int) -> list[str]:
    return [say(f"limit.{name}", count=int(count)) for name, count in counts.items() if count]


def basis(found: LatestRun, say: Words) -> str:
    """Returns the few words on the data that go with the verdict.

    They keep it from being quoted as today's, or as the whole country's.
    """
    covered, registered = found.coverage
    from_2008 = found.curve_uses["caveat"] == ESTIMATES_2008
    parts = []
    if found.is_invented:
        parts.append(say("basis.invented"))
    if from_2008.any():
        parts.append(say("basis.estimates" if from_2008.all() else "basis.partly_estimates"))
    if 0 < covered < registered:
        parts.append(say("basis.coverage", count=covered, of=registered))
    return " · ".join(parts)


def data_gaps(found: LatestRun, say: Words) -> list[str]:
    """Returns sentences on what the data does not cover."""
    risk = found.view("ring_risk")
    from_2008 = found.curve_uses["caveat"] == ESTIMATES_2008
    rings_from_2008 = found.curve_uses["subject"][from_2008].nunique()
    if from_2008.all() and rings_from_2008 == len(risk) == _BUNDLED_RINGS:
        gaps = [say("limit.bundled")]
    else:
        gaps = _counted(say, partly_bundled=rings_from_2008)
    covered, registered = found.coverage
    if len(risk) and covered < registered:
        gaps.append(say("limit.coverage", count=covered, of=registered))
    gaps += _counted(
        say,
        contradicted=len(found.likelier_trajectories),
        incomplete=(~risk["complete"].astype(bool)).sum(),
        incomplete_sections=found.view("section_totals")["probability_is_lower_bound"].sum(),
        fn_points=(risk["tangent_c_upper"] > risk["tangent_c"]).sum(),
        norms=found.view("trajectories", probability_source="norm")["total_risk_gain"].notna().sum(),
        uncounted=len(found.view("uncounted_breaches")),
    )
    if len(risk) and not gaps:
        return [say("limit.only_rings")]
    return gaps


def assumptions(found: LatestRun, say: Words) -> list[str]:
    risk, parts = found.view("ring_risk"), []
    if (risk["model"] == "breaches").any():
        parts.append(say("limit.breaches"))
    notes = [note for cell in risk["note_codes"] for note in stored_notes(cell)]
    parts += _counted(
        say,
        no_weight=sum(int(note["rows"]) for note in notes if note["code"] == "no_weight"),
        no_evacuation=sum(note["code"] == "no_evacuation" for note in notes),
        warnings=found.warned_deliveries,
    )
    parts.append(say("limit.proposals"))
    if found.settings.get("data_is_complete"):
        parts.append(say("limit.declared_complete"))
    elif len(risk) and not found.standing.is_complete:
        parts.append(say("limit.cannot_pass"))
    if len(risk) > 1:
        parts.append(say("limit.independent"))
    return parts


def on_a_chart(found: LatestRun, say: Words) -> list[str]:
    """Returns the caveats to print on a chart, since its file can be passed on without the page."""
    lines = [say("limit.invented")] if found.is_invented else []
    if found.has_rings and not found.standing.is_complete:
        lines.append(say("limit.chart_of_a_part", count=len(found.ranked())))
    return lines


def all_limits(found: LatestRun, say: Words) -> list[str]:
    invented = [say("limit.invented")] if found.is_invented else []
    return invented + data_gaps(found, say) + assumptions(found, say)
