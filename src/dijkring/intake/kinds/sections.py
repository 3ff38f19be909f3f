"""Recognises a table of sections, long or wide, and brings it to a row for each section and mechanism."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from dijkring.intake.cells.sheet import Cell
from dijkring.intake.checker import Checker
from dijkring.intake.findings import leave_out
from dijkring.intake.kinds.places import place_slot, with_both_ids, with_places_checked
from dijkring.intake.kinds.section_headers import INDEX_OF_MECHANISM, OF_MECHANISM, as_sections, mechanism_in
from dijkring.intake.kinds.section_totals import PLACE, doubt_the_totals, with_totals_settled
from dijkring.intake.kinds.steps import Rules
from dijkring.intake.locating.table import Table
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import TEXT, YEARLY_PROBABILITY, Aid, Recognition, figures_up_to
from dijkring.intake.vocabulary import ANY_PROBABILITY, QUANTITY_OF, RETURN_PERIODS
from dijkring.intake.words.headers import Header
from dijkring.messages import Message
from dijkring.risk.assembly import probability_of_index

_INDEX = figures_up_to(50, "factor", least=-10)
_GIVES_IT = ("failure_probability",)
_NAMES_A_PART = ("section", "mechanism", "structure", "chainage_to")
# Assessments have probabilities far below any that matter, and below any that the intake takes.
_AS_GOOD_AS_ZERO = 1e-100
_KM_IN = {"km": 1, "hm": 0.1, "m": 0.001}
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
        "structure": Aid(TEXT),
    }
    in_several_columns = (OF_MECHANISM, INDEX_OF_MECHANISM)
    probabilities = ("failure_probability", "return_period")
    needs = (_GIVES_IT, _NAMES_A_PART)
    own_answers = ("overwrite",)

    def is_marked_by(self, meanings: set[str]) -> bool:
        has_other_figures = any(
            QUANTITY_OF.get(meaning, "probability") != "probability" for meaning in meanings
        )
        if has_other_figures or meanings & (_OF_OTHER_KINDS | _OF_A_WORK):
            return False
        is_wide = bool(meanings.intersection(self.in_several_columns))
        has_a_figure = bool(meanings & {*ANY_PROBABILITY, "failure_probability", "reliability_index"})
        return is_wide or (has_a_figure and bool(meanings & {"section", "mechanism", "chainage_to"}))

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
        return place_slot(beside) if meaning == "trajectory" else super().slot_for(meaning, beside)

    def cell_meant(self, name: str, cell: Cell) -> Cell:
        if type(cell) is not str or self.spec_of(name).unit != "per year":
            return cell
        text = cell.strip().casefold()
        if self.pattern("not_relevant").fullmatch(text):
            return 0.0
        # An upper bound is on the safe side.
        return "" if self.pattern("not_known").fullmatch(text) else text.lstrip("<≤= ")

    def key_of(self, columns: Mapping[str, Header]) -> tuple[str, ...]:
        has_mechanisms = "mechanism" in self.given_by(columns)
        return self.schema.key if has_mechanisms else self.schema.key[:-1]


def _without_negligible(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    probabilities = [name for name in values if checker.kind.spec_of(name).unit == "per year"]
    for header in (checker.columns[name] for name in probabilities):
        cells = checker.cells[header.position].unique()
        if any(isinstance(cell, str) and cell.strip().startswith(("<", "≤")) for cell in cells):
            checker.note(Message("kinds.bound_as_value", header=header.text))
    return values.assign(
        **{name: values[name].mask(values[name].between(0, _AS_GOOD_AS_ZERO), 0.0) for name in probabilities}
    )


def _derive(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    rows = with_places_checked(checker, values)
    rows = rows.reindex(columns=list(dict.fromkeys([*rows, "section", "mechanism"]))).astype(
        {"section": "str", "mechanism": "str"}
    )
    if "length_m" in rows:
        rows["length_km"] = rows["length_m"] * _KM_IN["m"]
    elif "length_km" not in rows and {"chainage_from", "chainage_to"} <= set(rows):
        rows["length_km"] = (
            _in_km(checker, rows, "chainage_to") - _in_km(checker, rows, "chainage_from")
        ).abs()
    if "structure" in rows:
        both = rows["section"] + " " + rows["structure"]
        rows["section"] = both.fillna(rows["section"]).fillna(rows["structure"])
    if "reliability_index" in rows:
        from_index = pd.Series(probability_of_index(rows["reliability_index"].to_numpy()), rows.index)
        rows["failure_probability"] = rows.get("failure_probability", from_index).fillna(from_index)
    if "correlated" in rows:
        for answer in ("yes", "no"):
            is_that = rows["correlated"].str.fullmatch(checker.kind.pattern(answer).pattern, case=False)
            rows["correlated"] = rows["correlated"].mask(is_that, answer)
    return with_totals_settled(checker, _told_apart(checker, _a_row_for_each_mechanism(checker, rows)))


def _in_km(checker: Checker, rows: pd.DataFrame, name: str) -> pd.Series:
    """Returns a chainage in km. It is empty unless the header states its unit, since posts have many."""
    unit = re.search(r"(?<![a-z])(km|hm|m)(?![a-z])", checker.columns[name].text.casefold())
    texts = rows[name]
    if unit is None:
        return pd.Series(np.nan, rows.index)
    if unit[1] == "m":
        texts = texts.mask(
            texts.str.fullmatch(r"\d{1,3}[.,]\d{3}"), texts.str.replace(r"[.,]", "", regex=True)
        )
    return pd.to_numeric(texts.str.replace(",", "."), errors="coerce") * _KM_IN[unit[1]]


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
    if "section" not in checker.columns and "structure" not in checker.columns:
        return rows.assign(section=chainage.to_numpy())
    keys = rows[[*PLACE, "section", "mechanism"]].fillna("")
    repeats = pd.Series(keys.duplicated(keep=False).to_numpy())
    is_shared = (
        repeats.groupby([keys[name].to_numpy() for name in (*PLACE, "section")]).transform("any").to_numpy()
    )
    with_chainage = rows["section"] + " (" + chainage.to_numpy() + ")"
    return rows.assign(section=rows["section"].mask(is_shared, with_chainage.to_numpy()))


def _check(checker: Checker, table: pd.DataFrame) -> None:
    is_nameless = table["section"].isna() & table["mechanism"].isna()
    column = "section" if "section" in checker.columns else "mechanism"
    checker.refuse_where(is_nameless, column, Message("kinds.section_or_mechanism"))
    by_mechanism = [table[name].fillna("").str.casefold().to_numpy() for name in (*PLACE, "mechanism")]
    for name in ("length_effect", "correlated"):
        first = table[name].groupby(by_mechanism).transform("first").to_numpy()
        differs = table[name].notna() & (table[name] != first)
        checker.refuse_where(differs, name, Message("kinds.one_for_a_mechanism"))
    doubt_the_totals(checker, table)


RULES = Rules(
    SectionList, convert=_without_negligible, derive=_derive, check=_check, complete_keys=with_both_ids
)
