"""Fills a last column of the workbook, which says in words where a row of a view could mislead."""

import pandas as pd

from dijkring.report.latest_run import LatestRun
from dijkring.report.sections.law.advice import offers
from dijkring.report.words import Words
from dijkring.report.xlsx import Cells

_NATIONAL_TESTS = {"meets", "first_year_met", "exceeds_fn", "exceeds_total_risk"}
# By sheet, the probability that it advises a ring, and the factor that goes with that.
_ADVISED = {
    "ring_advice": ("advised_probability", "advised_factor"),
    "ring_norms": ("required_probability", "required_factor"),
    "strengthening_order": ("flood_probability", "probability_factor"),
}


def remarks_on(found: LatestRun, say: Words, name: str, frame: pd.DataFrame) -> Cells:
    """Returns a remark or None for each row of a sheet, or an empty list if the sheet needs none."""
    if name in _ADVISED:
        models = found.view("ring_risk").set_index("ring_id")["model"]
        rings = frame.assign(model=frame["ring_id"].map(models))
        offered = offers(found, say, rings, *_ADVISED[name])
        return [offer.text if offer.law_governs else None for offer in offered]
    if _NATIONAL_TESTS & set(frame) and not found.standing.is_complete:
        return [say("page.row_of_a_part")] * len(frame)
    return []
