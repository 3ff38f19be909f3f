"""What changed between two runs, and why."""

import json
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dijkring.errors import InputError
from dijkring.messages import Message, Text
from dijkring.schemas import INPUTS, edits
from dijkring.schemas.table import columns_of
from dijkring.warehouse import change_queries as queries
from dijkring.warehouse.differences import CHANGE, TwoRuns, as_text, differences, indexed, same
from dijkring.warehouse.reading import Connection, has_view
from dijkring.warehouse.section_changes import section_changes
from dijkring.warehouse.variant_changes import changed_variants, variant_deliveries

_INPUT_FIELDS = [*list(columns_of(INPUTS["inventory"]))[1:], "model"]
# The first release of format 3. From then on the worst breach of a year counts.
_FORMAT_3_SINCE = (1, 2)


@dataclass(frozen=True)
class StoredNote:
    """A cell of notes. Only its English counts for a change, since older runs have no codes."""

    english: str
    codes: str | None = field(compare=False)


@dataclass(frozen=True)
class Changes:
    """What differs between two runs. A subject or a test in its tables is an id, a name or a message."""

    before: int
    after: int
    # Each table goes by the code of its heading among the messages of `diff`, in the order shown.
    sections: dict[str, pd.DataFrame]
    releases: tuple[str, str]
    # Those of the second run, by measure.
    measure_warnings: dict[str, Text]
    # Whether the data of the second run is that of the whole country.
    is_complete: bool
    # The variants and combinations whose figures differ.
    variants: list[str]

    @property
    def breach_rule_differs(self) -> bool:
        """Whether just one of the two runs counts the worst breach of a year."""
        first, second = self.releases
        return is_of_format_3(first) != is_of_format_3(second)

    @property
    def any(self) -> bool:
        return any(len(table) for table in self.sections.values()) or bool(self.variants)

    @property
    def is_about_variants(self) -> bool:
        return bool(self.variants) or len(self.sections["variant_deliveries"]) > 0


def is_of_format_3(release: str) -> bool:
    """Returns whether a release writes format 3 or a later one."""
    major_and_minor = tuple(int(number) for number in release.split(".")[:2])
    return major_and_minor >= _FORMAT_3_SINCE


def successful_runs(connection: Connection) -> list[int]:
    rows = connection.execute("SELECT run_id FROM runs WHERE status = 'succeeded' ORDER BY 1").fetchall()
    return [run for (run,) in rows]


def flat_settings(settings: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """Returns the settings that have a value, by dotted key, written as in settings.toml."""
    flat: dict[str, str] = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat |= flat_settings(value, f"{prefix}{key}.")
        elif key == "variants" and isinstance(value, list):
            for variant in value:
                flat |= flat_settings(variant, f"variants.{variant['name']}.")
        elif value is not None:
            flat[prefix + key] = json.dumps(value)
    return flat


def two_runs(connection: Connection, before: int, after: int) -> TwoRuns:
    """Returns these two runs. Raises an InputError unless both succeeded."""
    if unknown := {before, after} - set(successful_runs(connection)):
        raise InputError(Message("diff.no_such_run", run=unknown.pop()))
    return TwoRuns(connection, before, after)


def compare(connection: Connection, before: int, after: int) -> Changes:
    runs = two_runs(connection, before, after)
    old_record = _record_of(connection, before)
    new_record = _record_of(connection, after)
    completeness = _completeness(runs)
    nothing = pd.DataFrame(columns=CHANGE)
    has_an_outlook = has_view(connection, "outlook_norms_history")
    # Runs of format 1 stored no costs in force, trajectories or programmes.
    has_those = all(_has_rows(connection, "trajectories", run) for run in (before, after))
    has_areas = all(_has_rows(connection, "area_members", run) for run in (before, after))
    verdicts = [_verdict_changes(runs, completeness)]
    if has_those:
        verdicts.append(_turned(*runs.tables(queries.UNDER_THE_LAW, "test")))
    if has_an_outlook:
        verdicts.append(_turned(*runs.tables(queries.UNDER_THE_LAW_THEN, "test")))
        verdicts.append(_turned(*map(_years_met, runs.tables(queries.YEARS_MET, "test"), completeness)))
    if has_areas:
        verdicts.append(_turned(*runs.tables(queries.LOCAL_RISK, "test")))
    sections = {
        "deliveries": _delivery_changes(connection, old_record, new_record),
        "variant_deliveries": variant_deliveries(runs),
        "edits": _edits_only_in(connection, new_record, old_record),
        "edits_undone": _edits_only_in(connection, old_record, new_record),
        "settings": differences(_settings_of(old_record), _settings_of(new_record)).drop(columns="subject"),
        "national": differences(*runs.tables(queries.NATIONAL, "correlation")).drop(columns="subject"),
        "inputs": _input_changes(runs),
        "costs": runs.differences(*(queries.COSTS if has_those else queries.COSTS_IN_FORMAT_1)),
        "trajectories": runs.differences(queries.TRAJECTORIES) if has_those else nothing,
        "sections": section_changes(runs),
        "measures": differences(_measures_of(connection, old_record), _measures_of(connection, new_record)),
        "rings": _ring_changes(*runs.tables("FROM ring_risk_history WHERE run_id = ?", "ring_id")),
        "areas": runs.differences(queries.AREAS) if has_areas else nothing,
        "advice": runs.differences(*queries.ADVICE),
        "left_out": _left_out_changes(runs) if has_those else nothing,
        "programmes": runs.differences(*queries.PROGRAMMES) if has_those else nothing,
        "outlook": runs.differences(*queries.OUTLOOK) if has_an_outlook else nothing,
        "verdicts": pd.concat(verdicts, ignore_index=True),
    }
    return Changes(
        before=before,
        after=after,
        sections=sections,
        releases=(old_record["product_version"], new_record["product_version"]),
        measure_warnings=dict(connection.execute(queries.MEASURE_WARNINGS, [after]).fetchall()),
        is_complete=completeness[1],
        variants=changed_variants(runs),
    )


def _record_of(connection: Connection, run: int) -> pd.Series:
    return connection.execute("SELECT * FROM runs WHERE run_id = ?", [run]).df().iloc[0]


def _settings_of(record: pd.Series) -> pd.DataFrame:
    """Returns one row, with a column for each setting and for the release."""
    settings = flat_settings(json.loads(record["settings"]))
    return pd.DataFrame([settings | {"product_version": record["product_version"]}])


def _delivery_changes(connection: Connection, old_record: pd.Series, new_record: pd.Series) -> pd.DataFrame:
    old_ids = set(json.loads(old_record["delivery_ids"]))
    new_ids = set(json.loads(new_record["delivery_ids"]))
    # No delivery has number 0, which keeps a list from being empty.
    lists = [[0, *ids] for ids in (new_ids, old_ids ^ new_ids, old_ids)]
    return connection.execute(queries.DELIVERIES, lists).df()


def _edits_only_in(connection: Connection, record: pd.Series, other: pd.Series) -> pd.DataFrame:
    ids = set(json.loads(record["delivery_ids"])) - set(json.loads(other["delivery_ids"]))
    stored = connection.execute(queries.EDITS, [[0, *ids]]).fetchall()
    return edits.listed((kind, edits.from_json(text) or []) for kind, text in stored)


def _measures_of(connection: Connection, record: pd.Series) -> pd.DataFrame:
    query = (
        queries.MEASURES if is_of_format_3(record["product_version"]) else queries.MEASURES_BEFORE_FORMAT_3
    )
    rows = connection.execute(query, [int(record["run_id"])]).df()
    # One measure can have a row for each section and mechanism of a place.
    for name in rows.columns.intersection(["section", "mechanism"]):
        for subject, cell in zip(rows["subject"], rows.pop(name), strict=True):
            if pd.notna(cell):
                subject["place"] += f" {cell}"
    return indexed(rows, "subject")


def _input_changes(runs: TwoRuns) -> pd.DataFrame:
    old, new = runs.tables("FROM rings_history WHERE run_id = ?", "ring_id")
    fields = [name for name in _INPUT_FIELDS if name in old]
    return differences(old[fields], new[fields]).rename(columns={"subject": "ring_id"})


def _completeness(runs: TwoRuns) -> tuple[bool, bool]:
    """Returns whether each run is of the whole country. One that did not store that is taken as the other."""
    stored = {}
    if has_view(runs.connection, "national_standing_history"):
        stored = dict(runs.connection.execute(queries.IS_COMPLETE, [runs.before, runs.after]).fetchall())
    otherwise = any(stored.values())
    return stored.get(runs.before, otherwise), stored.get(runs.after, otherwise)


def _verdict_changes(runs: TwoRuns, completeness: tuple[bool, bool]) -> pd.DataFrame:
    """Returns the turned verdicts of the rings and the nation. Part of the country meets no national test."""
    national = runs.tables(queries.NATIONAL_TESTS, "test")
    for table, is_complete in zip(national, completeness, strict=True):
        if not is_complete:
            table.loc[table["verdict"] == "meets", "verdict"] = "open"
    return pd.concat([_turned(*runs.tables(queries.RING_TESTS, "test")), _turned(*national)])


def _years_met(years: pd.DataFrame, is_complete: bool) -> pd.DataFrame:
    """Returns the years in which the norm is met as each β's verdict. For a part they are undecided."""
    state = Message("diff.met" if is_complete else "diff.undecided")
    verdicts = []
    for first, lapse in zip(years["first_year_met"], years["lapses_in"], strict=True):
        if pd.isna(first):
            verdicts.append(Message("diff.in_no_year"))
        elif pd.isna(lapse):
            verdicts.append(Message("diff.from_year", state=state, first=int(first)))
        else:
            verdicts.append(Message("diff.until_year", state=state, first=int(first), lapse=int(lapse)))
    return years.assign(verdict=pd.Series(verdicts, years.index, object))


def _turned(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Returns the tests on which both runs have a verdict, and not the same one."""
    earlier = old["verdict"].dropna().to_dict()
    rows = [
        (as_text(test), earlier[test], verdict)
        for test, verdict in new["verdict"].dropna().items()
        if earlier.get(test, verdict) != verdict
    ]
    return pd.DataFrame(rows, columns=["test", "before", "after"], dtype=object)


def _left_out_changes(runs: TwoRuns) -> pd.DataFrame:
    return differences(*map(_with_stored_notes, runs.tables(queries.LEFT_OUT, "subject")))


def _stored_note(english: Any, codes: Any) -> StoredNote | None:
    if pd.isna(english):
        return None
    return StoredNote(english, None if pd.isna(codes) else codes)


def _with_stored_notes(table: pd.DataFrame) -> pd.DataFrame:
    """Returns each column of notes joined with the column of its codes."""
    columns = {
        name: [
            _stored_note(english, codes)
            for english, codes in zip(table[name], table[f"{name}_codes"], strict=True)
        ]
        for name in ("left_out", "note")
    }
    return pd.DataFrame(columns, table.index, dtype=object)


def _has_rows(connection: Connection, table: str, run: int) -> bool:
    query = f"FROM {table}_history WHERE run_id = ? LIMIT 1"
    return has_view(connection, f"{table}_history") and bool(connection.execute(query, [run]).fetchall())


def _ring_changes(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Returns C and rank before and after, of the rings whose C, rank or flood probability differs."""
    old_rows = old.to_dict("index")
    new_rows = new.to_dict("index")
    compared = ("tangent_c", "rank", "flood_probability")
    rows = []
    for ring_id in new_rows | old_rows:
        before = old_rows.get(ring_id, {})
        after = new_rows.get(ring_id, {})
        if all(same(before.get(name), after.get(name)) for name in compared):
            continue
        name = (after or before)["name"]
        rows.append(
            (
                ring_id,
                name,
                before.get("tangent_c"),
                after.get("tangent_c"),
                before.get("rank"),
                after.get("rank"),
            )
        )
    types = {"c_before": "float64", "c_after": "float64", "rank_before": "Int64", "rank_after": "Int64"}
    return pd.DataFrame(rows, columns=["ring_id", "name", *types]).astype(types)
