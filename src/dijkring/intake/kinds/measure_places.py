"""Reads and checks where a measure applies.

One without a place is for every ring, which is seldom meant of a project.
"""

from collections.abc import Mapping

import pandas as pd

from dijkring.findings import Choice, Severity, option, rows_in_words
from dijkring.intake.checker import Checker
from dijkring.intake.findings import keep_row, means, skip_row
from dijkring.intake.profiles.profile import Profile
from dijkring.intake.recognition import Doubt
from dijkring.intake.vocabulary import pattern
from dijkring.intake.words.headers import Header, plain_text
from dijkring.messages import Message, excerpt
from dijkring.registers import ring_ids


def places_in(text: str, meaning: str | None) -> list[str] | None:
    """Returns the ids of the places in a cell: an empty list for every ring, and None if it names none.

    In a column of names, the cell may have other words too.
    """
    if pattern("everywhere").fullmatch(text):
        return []
    places = ring_ids.places_in(text)
    if places or meaning != "ring_by_name":
        return places
    within = ring_ids.trajectory_within(text) or ring_ids.named_within(text)
    return [within] if within else None


def narrows_the_place(profile: Profile, columns: Mapping[str, Header]) -> Doubt | None:
    """Returns a doubt if an unused column names trajectories beside rings, as "alleen 43-5" beside 43.

    If that column were passed over, the measure would count for the whole ring.
    """
    is_of_rings = (
        "ring_id" in columns and "trajectory" not in columns and columns["ring_id"].meaning != "trajectory"
    )
    if not (is_of_rings and any(map(ring_ids.trajectory_within, profile.texts))):
        return None
    return Doubt(
        Message("kinds.names_trajectories"),
        Message("kinds.places_stand"),
    )


def is_an_order_of_work(checker: Checker, table: pd.DataFrame) -> bool:
    """Returns whether the table is an order of work, as `dijkring programme` writes one.

    Its measures were settled when they came in.
    """
    is_dated = table[["start_year", "ready_year"]].notna().all(axis=None)
    return checker.is_in_own_names and "ring_id" in checker.columns and bool(is_dated)


def check(checker: Checker, table: pd.DataFrame) -> None:
    placeless = table[table["ring_id"].isna()]
    slots = [name for name in ("ring_id", "trajectory") if name in checker.columns]
    typed_in = pd.Series("", placeless.index)
    for slot in slots:
        typed_in += checker.texts_of(slot)[placeless.index]
    is_meant = typed_in.str.contains(pattern("everywhere").pattern, case=False) | placeless.index.isin(
        checker.kept_rows
    )
    is_a_project = placeless["ready_year"].notna()
    everywhere = Message("kinds.every_ring")
    is_a_gap = ~is_meant & (is_a_project | (bool(slots) and not checker.is_in_own_names))
    if is_an_order_of_work(checker, table):
        is_a_gap &= False
    else:
        _ask_of_named_places(checker, placeless.index[~is_meant], bool(slots))
    checker.found.say_where(~is_a_gap, Severity.NOTE, everywhere)
    whole_country = Message("kinds.whole_country", cause=everywhere)
    checker.warn_where(is_a_gap, whole_country)
    projects = placeless[is_a_gap & is_a_project]
    doubtful = placeless.index[
        is_a_gap & typed_in.str.fullmatch(pattern("not_applicable", "measures").pattern, case=False)
    ]
    if projects["measure"].nunique() > 1 and not checker.is_in_own_names:
        doubtful = doubtful.union(projects.index)
    if rows := doubtful.unique().tolist():
        cause = Message("kinds.have_no_place", rows=rows_in_words(rows))
        skip = Choice(Message("rows.leave_them_out"), *(option("ignore-row", row) for row in rows))
        keep = Choice(Message("kinds.for_every_ring"), *(option("keep-row", row) for row in rows))
        checker.ask_of_row(rows[0], cause, skip, keep)


def _ask_of_named_places(checker: Checker, rows: pd.Index, has_a_column: bool) -> None:
    """Asks about each of these rows without a place if one of its cells names a ring or a trajectory.

    A measure is for every ring only if nothing in its row can be a place.
    """
    subject = checker.columns["measure"]
    for header, texts in [(subject, checker.texts_of("measure")[rows]), *checker.other_columns(rows)]:
        for row, text in texts.items():
            place = ring_ids.named_within(text) or ring_ids.trajectory_within(text)
            if not place:
                continue
            choices = []
            if not has_a_column and header is subject:
                choices.append(Choice(Message("kinds.about_that_place"), option("ring", place)))
            elif not has_a_column:
                choices.append(Choice(Message("kinds.gives_the_places"), means(header, "ring_by_name")))
            cause = Message("kinds.names_a_place", text=excerpt(text), place=place)
            checker.ask_of_row(
                row, cause, *choices, keep_row(row, Message("kinds.for_every_ring")), skip_row(row)
            )


def name_after_its_section(rows: pd.DataFrame) -> pd.Series:
    """Returns a name for the measure of each row, such as "16-1 V2", for a table that has none."""
    return rows["ring_id"] + " " + rows["section"]


def with_sections_as_names(checker: Checker, values: pd.DataFrame) -> pd.DataFrame:
    """Returns the values with both a section and a name, if a column of sections stood in for the names."""
    header = checker.header_of("measure")
    is_of_sections = header and pattern("section", "sections").fullmatch(plain_text(header.text))
    if not is_of_sections or "section" in values or "ring_id" not in values or (header and header.is_settled):
        return values
    values = values.assign(section=values["measure"])
    return values.assign(measure=name_after_its_section(values))
