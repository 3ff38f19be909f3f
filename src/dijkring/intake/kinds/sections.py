"""Recognises a table of sections, long or wide, and brings it to a row for each section and mechanism."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from dijkring.findings import Severity
from dijkring.intake.checker import Checker
from dijkring.intake.findings import leave_out
from dijkring.intake.kinds.section_headers import INDEX_OF_MECHANISM, OF_MECHANISM, as_sections, mechanism_in
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import TEXT, YEARLY_PROBABILITY, Aid, Recognition, figures_up_to
from dijkring.intake.vocabulary import ANY_PROBABILITY, PLACES, QUANTITY_OF, RETURN_PERIODS
from dijkring.intake.words.headers import Header
from dijkring.messages import Message
from dijkring.registers.trajectory_register import register
from dijkring.risk.assembly import probability_of_index
from dijkring.schemas.kinds.sections import TOTAL

_INDEX = figures_up_to(50, "factor", least=-10)
_GIVES_IT = ("failure_probability",)
# Assessments have probabilities far below any that matter, and below any that the intake takes.
_AS_GOOD_AS_ZERO = 1e-100
_METRES_PER_KM = 1000
_PLACE = ["ring_id", "trajectory_id"]
# A table with one of these is about something else.
_OF_OTHER_KINDS = {"measure", "work", "project", "scenario", "activity", "cost", "cost_meur"}
_OF_A_WORK = {"probability_before", "probability_after", "probability_reduction", "probability_factor"}


class SectionList(Recognition):
    precedence = 12
    rarity = 6
    filled_by = {"failure_probability": {"flood_probability", "probability", *RETURN_PERIODS}}
    aids = {
        "reliability_index": Aid(_INDEX, gives=_GIVES_IT),
        OF_MECHANISM: Aid(YEARLY_PROBABILITY, gives=(*_GIVES_IT, "mechanism")),
        INDEX_OF_MECHANISM: Aid(_INDEX, gives=(*_GIVES_IT, "mechanism")),
        "length_m": Aid(figures_up_to(1e6, "m"), gives=("length_km",)),
        "chainage_from": Aid(TEXT),
        "chainage_to": Aid(TEXT),
    }
    in_several_columns = (OF_MECHANISM, INDEX_OF_MECHANISM)
    probabilities = ("failure_probability", "return_period")
    needs = (_GIVES_IT, ("section", "mechanism"))
    own_answers = ("overwrite",)

    def is_marked_by(self, meanings: set[str]) -> bool:
        has_other_figures = any(
            QUANTITY_OF.get(meaning, "probability") != "probability" for meaning in meanings
        )
        if has_other_figures or meanings & (_OF_OTHER_KINDS | _OF_A_WORK):
            return False
        is_wide = bool(meanings.intersection(self.in_several_columns))
        has_a_figure = bool(meanings & {*ANY_PROBABILITY, "failure_probability", "reliability_index"})
        return is_wide or (has_a_figure and bool(meanings & {"section", "mechanism"}))

    def read_headers(self, table: Table, headers: list[Header], profiles: list[Profile]) -> list[Header]:
        headers = as_sections(table, headers, profiles)
        meanings = {header.meaning for header in headers}
        rings = [
            profiles[header.position] for header in headers if header.meaning in ("ring_id", "ring_by_name")
        ]
        # Beside the one row of each ring, a mechanism is the one that governs, and no part of it.
        if (
            not meanings & {"section", "trajectory"}
            and rings
            and rings[0].tells_rows_apart
            and not table.answers.kind
        ):
            return [
                own._replace(meaning=None) if own.meaning == "mechanism" and own.text != "mechanism" else own
                for own in headers
            ]
        return headers

    def slot_for(self, meaning: str | None, beside: Collection[str]) -> str | None:
        """Returns the column or aid that a header fills. Trajectories fill the rings if those lack one."""
        if meaning == "trajectory":
            return "trajectory_id" if (PLACES - {"trajectory"}).intersection(beside) else "ring_id"
        return super().slot_for(meaning, beside)

    def key_of(self, columns: Mapping[str, Header]) -> tuple[str, ...]:
        has_mechanisms = "mechanism" in self.given_by(columns)
        return self.schema.key if has_mechanisms else self.schema.key[:-1]


def _without_negligible(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    probabilities = [name for name in values if checker.kind.spec_of(name).unit == "per year"]
    return values.assign(
        **{name: values[name].mask(values[name].between(0, _AS_GOOD_AS_ZERO), 0.0) for name in probabilities}
    )


def with_places_split(values: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with a trajectory in its own column, wherever it was given, and its ring beside it."""
    place = (
        values["trajectory_id"].fillna(values["ring_id"]) if "trajectory_id" in values else values["ring_id"]
    )
    is_a_trajectory = place.isin(register().index)
    rings = place.map(register()["ring_id"]).fillna(place)
    return values.assign(ring_id=rings, trajectory_id=place.where(is_a_trajectory))


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    rows = with_places_split(values)
    if "trajectory_id" in values:
        agrees = (
            values["ring_id"].isna()
            | (values["ring_id"] == rows["ring_id"])
            | (values["ring_id"] == rows["trajectory_id"])
        )
        checker.refuse_where(
            rows["trajectory_id"].notna() & ~agrees, "trajectory_id", Message("kinds.another_ring")
        )
    rows = rows.reindex(columns=list(dict.fromkeys([*rows, "section", "mechanism"]))).astype(
        {"section": "str", "mechanism": "str"}
    )
    if "length_m" in rows:
        rows["length_km"] = rows["length_m"] / _METRES_PER_KM
    if "reliability_index" in rows:
        from_index = pd.Series(probability_of_index(rows["reliability_index"].to_numpy()), rows.index)
        rows["failure_probability"] = rows.get("failure_probability", from_index).fillna(from_index)
    if "correlated" in rows:
        for answer in ("yes", "no"):
            is_that = rows["correlated"].str.fullmatch(checker.kind.pattern(answer).pattern, case=False)
            rows["correlated"] = rows["correlated"].mask(is_that, answer)
    return _with_totals_settled(checker, _told_apart(checker, _a_row_for_each_mechanism(checker, rows)))


def _a_row_for_each_mechanism(checker: Checker, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns a wide table as a long one. Rows keep their number in the file, so several share one."""
    wide = [name for name in rows if "@" in name]
    if not wide:
        return rows
    for name in ("failure_probability", "mechanism", "length_effect", "correlated"):
        if name in checker.columns:
            cause = Message("kinds.not_beside_mechanisms")
            checker.ask(name, cause, leave_out(checker.columns[name]))
    parts = []
    for name in wide:
        figures = rows[name].to_numpy()
        probabilities = probability_of_index(figures) if name.startswith(INDEX_OF_MECHANISM) else figures
        mechanism = mechanism_in(checker.columns[name])
        parts.append(rows.drop(columns=wide).assign(mechanism=mechanism, failure_probability=probabilities))
    return pd.concat(parts).sort_index(kind="stable")


def _told_apart(checker: Checker, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with the chainage after each name that several sections of one place share."""
    ends = [rows[name].fillna("") for name in ("chainage_from", "chainage_to") if name in rows]
    if not ends:
        return rows
    chainage = ends[0] if len(ends) == 1 else ends[0] + "–" + ends[1].to_numpy()
    if "section" not in checker.columns:
        return rows.assign(section=chainage.to_numpy())
    keys = rows[[*_PLACE, "section", "mechanism"]].fillna("")
    repeats = pd.Series(keys.duplicated(keep=False).to_numpy())
    is_shared = (
        repeats.groupby([keys[name].to_numpy() for name in (*_PLACE, "section")]).transform("any").to_numpy()
    )
    with_chainage = rows["section"] + " (" + chainage.to_numpy() + ")"
    return rows.assign(section=rows["section"].mask(is_shared, with_chainage.to_numpy()))


def _with_totals_settled(checker: Checker, rows: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows with the total of a place marked as that, and without the subtotals of its parts."""
    whole = checker.kind.pattern("whole").pattern
    all_sections = rows["section"].str.fullmatch(whole, case=False).to_numpy(bool)
    all_mechanisms = rows["mechanism"].str.fullmatch(whole, case=False).to_numpy(bool)
    is_labelled = all_sections | all_mechanisms
    if not is_labelled.any():
        return rows
    rows = rows.assign(
        section=rows["section"].mask(all_sections), mechanism=rows["mechanism"].mask(all_mechanisms)
    )
    is_total = is_labelled & rows[["section", "mechanism"]].isna().all(axis=1).to_numpy()
    is_subtotal = np.zeros(len(rows), bool)
    for name, is_of_all_others in (("section", all_mechanisms), ("mechanism", all_sections)):
        keys = pd.MultiIndex.from_frame(rows[[*_PLACE, name]].fillna(""))
        is_subtotal |= is_of_all_others & ~is_total & keys.isin(keys[~is_labelled])
    found = checker.found
    found.say_where(pd.Series(is_subtotal, rows.index), Severity.NOTE, Message("kinds.subtotal_of_sections"))
    found.say_where(pd.Series(is_total, rows.index), Severity.NOTE, Message("kinds.total_of_sections"))
    return rows.assign(section=rows["section"].mask(is_total, TOTAL))[~is_subtotal]


def _check(checker: Checker, table: pd.DataFrame) -> None:
    is_nameless = table["section"].isna() & table["mechanism"].isna()
    column = "section" if "section" in checker.columns else "mechanism"
    checker.refuse_where(is_nameless, column, Message("kinds.section_or_mechanism"))
    by_mechanism = [table[name].fillna("").str.casefold().to_numpy() for name in (*_PLACE, "mechanism")]
    for name in ("length_effect", "correlated"):
        first = table[name].groupby(by_mechanism).transform("first").to_numpy()
        differs = table[name].notna() & (table[name] != first)
        checker.refuse_where(differs, name, Message("kinds.one_for_a_mechanism"))


RULES = Rules(SectionList, convert=_without_negligible, derive=_derive, check=_check)
