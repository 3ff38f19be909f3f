"""What changed between two runs, and why."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dijkring.errors import InputError
from dijkring.messages import Message, Text
from dijkring.schemas import INPUTS, edits
from dijkring.schemas.table import columns_of
from dijkring.warehouse.reading import Connection, has_view

_INPUT_FIELDS = [*list(columns_of(INPUTS["inventory"]))[1:], "model", "scenarios_delivery_id"]
_CHANGE = ["subject", "field", "before", "after"]
# A subject is an id or a name, or else a struct with the code and the facts of a message.
_COSTS = [
    """SELECT {code: 'subject.ring', ring: ring_id} AS subject, * EXCLUDE (run_id, ring_id)
       FROM cost_inputs_history WHERE run_id = ?""",
    "SELECT activity AS subject, * EXCLUDE (run_id, activity) FROM activity_inputs_history WHERE run_id = ?",
]
_COSTS_IN_FORMAT_1 = [
    """SELECT DISTINCT {code: 'subject.ring', ring: ring_id} AS subject, damage_meur, base_probability
       FROM ring_economics_history WHERE run_id = ? ORDER BY 1"""
]
# By pattern, since a warehouse that no run has migrated yet has no growth.
_TRAJECTORIES = """
    SELECT trajectory_id AS subject,
           COLUMNS('^(flood_probability|probability_source|f_e|breach_count|.*_growth)$')
    FROM trajectories_history WHERE run_id = ?"""
_OUTLOOK = [
    """SELECT {code: 'diff.beta', beta: beta} AS subject, first_year_met, lapses_in
       FROM outlook_norms_history WHERE run_id = ?""",
    """SELECT year::VARCHAR AS subject, expected_fatalities, total_risk, trajectories_within_limit
       FROM national_outlook_history WHERE run_id = ? AND with_projects
       QUALIFY year IN (2050, max(year) OVER ()) ORDER BY year""",
]
_ADVICE = [
    """SELECT {code: 'diff.ring_at_rate', ring: ring_id, rate: discount_rate} AS subject,
              middle_probability, standard_return_period_years, total_cost_meur
       FROM ring_economics_history WHERE run_id = ?""",
    """SELECT {code: 'diff.works_at_rate', ring: ring_id, rate: discount_rate} AS subject,
              profitable_count, cost_meur, probability_after FROM work_summary_history WHERE run_id = ?""",
    """SELECT {code: 'diff.ring_at_beta', ring: ring_id, beta: beta} AS subject,
              advised_probability, governing FROM ring_advice_history WHERE run_id = ?""",
    """SELECT activity AS subject, advised_probability, governing, total_risk
       FROM activity_risk_history WHERE run_id = ?""",
]
_MEASURES = """
    SELECT {code: if(ring_id IS NULL, 'diff.measure_everywhere', 'diff.measure_at'),
            measure: measure, place: ring_id} AS subject,
           * EXCLUDE (run_id, measure, ring_id)
    FROM measure_inputs_history WHERE run_id = ? ORDER BY measure, ring_id"""
# A run of an older format did not store them. A measure is that of its last delivery that names it.
_MEASURES_BEFORE_FORMAT_3 = """
    SELECT {code: if(ring_id IS NULL, 'diff.measure_everywhere', 'diff.measure_at'),
            measure: measure, place: ring_id} AS subject,
           * EXCLUDE (delivery_id, file_row, measure, ring_id)
    FROM delivered_measures
    WHERE delivery_id IN (SELECT unnest(delivery_ids::BIGINT[]) FROM runs WHERE run_id = ?)
    QUALIFY delivery_id = max(delivery_id) OVER (PARTITION BY measure) ORDER BY measure, ring_id"""
_PROGRAMMES = [
    """SELECT {code: 'diff.beta', beta: beta} AS subject, meets, cost_meur, total_risk, gap
       FROM programmes_history WHERE run_id = ?""",
    """SELECT {code: 'diff.bought', beta: beta, measure: measure} AS subject, sum(cost_meur) AS cost_meur
       FROM programme_measures_history WHERE run_id = ? GROUP BY 1 ORDER BY 1""",
]
_MEASURE_WARNINGS = """
    SELECT measure, warning
    FROM (FROM measure_totals_history UNION ALL BY NAME SELECT '' AS warning WHERE false)
    WHERE run_id = ? AND warning IS NOT NULL ORDER BY 1"""
_DELIVERIES = """
    SELECT delivery_id, if(delivery_id IN ?, 'added', 'withdrawn') AS change, kind, file_name
    FROM store.deliveries WHERE delivery_id IN ? AND (status = 'accepted' OR delivery_id IN ?)
    ORDER BY 1"""
_EDITS = """SELECT kind, edits FROM (FROM store.deliveries UNION ALL BY NAME SELECT '' AS edits WHERE false)
            WHERE delivery_id IN ? AND edits IS NOT NULL ORDER BY delivery_id"""
_NATIONAL = """SELECT correlation, tangent_c, total_risk FROM national_risk_history
               WHERE run_id = ? AND correlation = 0"""
# The union with no rows adds a column that a warehouse which no run has migrated yet lacks.
_RING_TESTS = """
    SELECT {code: if(allocation = 'equal', 'diff.equal_share', 'diff.share_by_inhabitants'),
            ring: ring_id, beta: beta} AS test,
           coalesce(verdict, CASE exceeds WHEN true THEN 'exceeds' WHEN false THEN 'meets' END) AS verdict
    FROM (FROM ring_norms_history UNION ALL BY NAME SELECT '' AS verdict WHERE false) WHERE run_id = ?"""
_NATIONAL_TESTS = """
    SELECT {code: code, beta: beta, correlation: correlation} AS test,
           CASE exceeds WHEN true THEN 'exceeds' WHEN false THEN 'meets' END AS verdict
    FROM (
        SELECT 'diff.nation' AS code, NULL AS beta, NULL AS correlation,
               exceeds_fn OR exceeds_total_risk AS exceeds
        FROM national_norms_history n JOIN runs USING (run_id)
        WHERE run_id = $1 AND n.correlation = 0 AND n.beta = (settings ->> '$.betas[0]')::DOUBLE
        UNION ALL SELECT 'diff.national_curve', beta, correlation, exceeds_fn
        FROM national_norms_history WHERE run_id = $1
        UNION ALL SELECT 'diff.national_total_risk', beta, correlation, exceeds_total_risk
        FROM national_norms_history WHERE run_id = $1)"""
_UNDER_THE_LAW = """
    SELECT {code: 'diff.lower_limit', trajectory: trajectory_id} AS test,
           CASE exceeds_lower_limit WHEN true THEN 'exceeds' WHEN false THEN 'meets' ELSE 'not_assessed' END
           AS verdict
    FROM trajectories_history WHERE run_id = ? ORDER BY trajectory_id"""
_LEFT_OUT = """
    SELECT measure AS subject, left_out, note, left_out_codes, note_codes
    FROM (FROM measure_appraisals_history
          UNION ALL BY NAME SELECT '' AS left_out_codes, '' AS note_codes WHERE false)
    WHERE run_id = ? ORDER BY 1"""
_IS_COMPLETE = "SELECT run_id, is_complete FROM national_standing_history WHERE run_id IN (?, ?)"
# A smaller relative change is rounding.
_ROUNDING = 1e-12
# The first release of format 3. From then on the worst breach of a year counts.
_FORMAT_3_SINCE = (1, 2)


@dataclass(frozen=True)
class StoredNote:
    """A cell of notes. Only its English counts for a change, since older runs have no codes."""

    english: str
    codes: str | None = field(compare=False)


@dataclass(frozen=True)
class _Subject:
    """A message as the key of a row."""

    code: str
    facts: tuple[tuple[str, Any], ...]

    @classmethod
    def of(cls, struct: dict[str, Any]) -> "_Subject":
        return cls(struct["code"], tuple(item for item in struct.items() if item[0] != "code"))


def _as_text(subject: Any) -> Any:
    return Message(subject.code, **dict(subject.facts)) if isinstance(subject, _Subject) else subject


def _indexed(table: pd.DataFrame, index: str) -> pd.DataFrame:
    keys = [_Subject.of(key) if isinstance(key, dict) else key for key in table.pop(index)]
    return table.set_axis(pd.Index(keys, dtype=object))


@dataclass(frozen=True)
class Changes:
    """A subject or a test in these tables is an id, a name or a message."""

    before: int
    after: int
    deliveries: pd.DataFrame
    # Those of the workbooks that came in, and of those that were withdrawn.
    edits: pd.DataFrame
    edits_undone: pd.DataFrame
    settings: pd.DataFrame
    inputs: pd.DataFrame
    costs: pd.DataFrame
    trajectories: pd.DataFrame
    measures: pd.DataFrame
    rings: pd.DataFrame
    national: pd.DataFrame
    advice: pd.DataFrame
    left_out: pd.DataFrame
    programmes: pd.DataFrame
    outlook: pd.DataFrame
    verdicts: pd.DataFrame
    releases: tuple[str, str]
    # Those of the second run, by measure.
    measure_warnings: dict[str, Text]
    # Whether the data of the second run is that of the whole country.
    is_complete: bool

    @property
    def breach_rule_differs(self) -> bool:
        """Whether just one of the two runs counts the worst breach of a year."""
        first, second = self.releases
        return _is_of_format_3(first) != _is_of_format_3(second)

    @property
    def any(self) -> bool:
        return any(len(table) for table in vars(self).values() if isinstance(table, pd.DataFrame))


def _is_of_format_3(release: str) -> bool:
    major_and_minor = tuple(int(number) for number in release.split(".")[:2])
    return major_and_minor >= _FORMAT_3_SINCE


def successful_runs(connection: Connection) -> list[int]:
    rows = connection.execute("SELECT run_id FROM runs WHERE status = 'succeeded' ORDER BY 1").fetchall()
    return [run for (run,) in rows]


def flat_settings(settings: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """The settings that have a value, by dotted key, written as in settings.toml."""
    flat: dict[str, str] = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat |= flat_settings(value, f"{prefix}{key}.")
        elif value is not None:
            flat[prefix + key] = json.dumps(value)
    return flat


@dataclass(frozen=True)
class _TwoRuns:
    """Asks the same of two runs. Each query takes the run's number as its parameter."""

    connection: Connection
    before: int
    after: int

    def tables(self, query: str, index: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        old = self.connection.execute(query, [self.before]).df()
        new = self.connection.execute(query, [self.after]).df()
        return _indexed(old, index), _indexed(new, index)

    def differences(self, *queries: str) -> pd.DataFrame:
        """The cells that differ, for queries with a column `subject`."""
        parts = [_differences(*self.tables(query, "subject")) for query in queries]
        return pd.concat(parts, ignore_index=True)


def compare(connection: Connection, before: int, after: int) -> Changes:
    if unknown := {before, after} - set(successful_runs(connection)):
        raise InputError(Message("diff.no_such_run", run=unknown.pop()))
    runs = _TwoRuns(connection, before, after)
    old_record = _record_of(connection, before)
    new_record = _record_of(connection, after)
    if _is_of_format_2(connection, before) and _is_of_format_2(connection, after):
        costs = runs.differences(*_COSTS)
        trajectories = runs.differences(_TRAJECTORIES)
        programmes = runs.differences(*_PROGRAMMES)
        left_out = _differences(*map(_with_stored_notes, runs.tables(_LEFT_OUT, "subject")))
        under_the_law = _turned(*runs.tables(_UNDER_THE_LAW, "test"))
    else:
        costs = runs.differences(*_COSTS_IN_FORMAT_1)
        trajectories = pd.DataFrame(columns=_CHANGE)
        programmes = pd.DataFrame(columns=_CHANGE)
        left_out = pd.DataFrame(columns=_CHANGE)
        under_the_law = None
    completeness = _completeness(runs)
    has_an_outlook = has_view(connection, "outlook_norms_history")
    return Changes(
        before=before,
        after=after,
        deliveries=_delivery_changes(connection, old_record, new_record),
        edits=_edits_only_in(connection, new_record, old_record),
        edits_undone=_edits_only_in(connection, old_record, new_record),
        settings=_differences(_settings_of(old_record), _settings_of(new_record)).drop(columns="subject"),
        inputs=_input_changes(runs),
        costs=costs,
        trajectories=trajectories,
        measures=_differences(_measures_of(connection, old_record), _measures_of(connection, new_record)),
        rings=_ring_changes(*runs.tables("FROM ring_risk_history WHERE run_id = ?", "ring_id")),
        national=_differences(*runs.tables(_NATIONAL, "correlation")).drop(columns="subject"),
        advice=runs.differences(*_ADVICE),
        left_out=left_out,
        programmes=programmes,
        outlook=runs.differences(*_OUTLOOK) if has_an_outlook else pd.DataFrame(columns=_CHANGE),
        verdicts=pd.concat([_verdict_changes(runs, completeness), under_the_law], ignore_index=True),
        releases=(old_record["product_version"], new_record["product_version"]),
        measure_warnings=dict(connection.execute(_MEASURE_WARNINGS, [after]).fetchall()),
        is_complete=completeness[1],
    )


def _record_of(connection: Connection, run: int) -> pd.Series:
    return connection.execute("SELECT * FROM runs WHERE run_id = ?", [run]).df().iloc[0]


def _settings_of(record: pd.Series) -> pd.DataFrame:
    """One row, with a column for each setting and for the release."""
    settings = flat_settings(json.loads(record["settings"]))
    return pd.DataFrame([settings | {"product_version": record["product_version"]}])


def _delivery_changes(connection: Connection, old_record: pd.Series, new_record: pd.Series) -> pd.DataFrame:
    old_ids = set(json.loads(old_record["delivery_ids"]))
    new_ids = set(json.loads(new_record["delivery_ids"]))
    # No delivery has number 0, which keeps a list from being empty.
    lists = [[0, *ids] for ids in (new_ids, old_ids ^ new_ids, old_ids)]
    return connection.execute(_DELIVERIES, lists).df()


def _edits_only_in(connection: Connection, record: pd.Series, other: pd.Series) -> pd.DataFrame:
    ids = set(json.loads(record["delivery_ids"])) - set(json.loads(other["delivery_ids"]))
    stored = connection.execute(_EDITS, [[0, *ids]]).fetchall()
    return edits.listed((kind, edits.from_json(text) or []) for kind, text in stored)


def _measures_of(connection: Connection, record: pd.Series) -> pd.DataFrame:
    query = _MEASURES if _is_of_format_3(record["product_version"]) else _MEASURES_BEFORE_FORMAT_3
    return _indexed(connection.execute(query, [int(record["run_id"])]).df(), "subject")


def _input_changes(runs: _TwoRuns) -> pd.DataFrame:
    old, new = runs.tables("FROM rings_history WHERE run_id = ?", "ring_id")
    fields = [name for name in _INPUT_FIELDS if name in old]
    return _differences(old[fields], new[fields]).rename(columns={"subject": "ring_id"})


def _completeness(runs: _TwoRuns) -> tuple[bool, bool]:
    """Whether each run is of the whole country. One from before that was stored is taken as the other is."""
    stored = {}
    if has_view(runs.connection, "national_standing_history"):
        stored = dict(runs.connection.execute(_IS_COMPLETE, [runs.before, runs.after]).fetchall())
    otherwise = any(stored.values())
    return stored.get(runs.before, otherwise), stored.get(runs.after, otherwise)


def _verdict_changes(runs: _TwoRuns, completeness: tuple[bool, bool]) -> pd.DataFrame:
    """Of the rings and the nation. Part of the country cannot meet a national test."""
    national = runs.tables(_NATIONAL_TESTS, "test")
    for table, is_complete in zip(national, completeness, strict=True):
        if not is_complete:
            table.loc[table["verdict"] == "meets", "verdict"] = "open"
    return pd.concat([_turned(*runs.tables(_RING_TESTS, "test")), _turned(*national)])


def _turned(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Of the tests that both runs have a verdict on."""
    earlier = old["verdict"].dropna().to_dict()
    rows = [
        (_as_text(test), earlier[test], verdict)
        for test, verdict in new["verdict"].dropna().items()
        if earlier.get(test, verdict) != verdict
    ]
    return pd.DataFrame(rows, columns=["test", "before", "after"], dtype=object)


def _stored_note(english: Any, codes: Any) -> StoredNote | None:
    if pd.isna(english):
        return None
    return StoredNote(english, None if pd.isna(codes) else codes)


def _with_stored_notes(table: pd.DataFrame) -> pd.DataFrame:
    """Each column of notes joined with the column of its codes."""
    columns = {
        name: [
            _stored_note(english, codes)
            for english, codes in zip(table[name], table[f"{name}_codes"], strict=True)
        ]
        for name in ("left_out", "note")
    }
    return pd.DataFrame(columns, table.index, dtype=object)


def _is_of_format_2(connection: Connection, run: int) -> bool:
    """Runs of format 1 stored no costs in force, trajectories or programmes."""
    query = "FROM trajectories_history WHERE run_id = ? LIMIT 1"
    return has_view(connection, "trajectories_history") and bool(connection.execute(query, [run]).fetchall())


def _differences(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """A row for each cell that differs. The index names the subjects, and what one side lacks is None."""
    old_rows = old.to_dict("index")
    new_rows = new.to_dict("index")
    fields = list(dict.fromkeys([*new.columns, *old.columns]))
    rows = []
    for subject in new_rows | old_rows:
        for name in fields:
            before = _cell(old_rows, subject, name)
            after = _cell(new_rows, subject, name)
            if not _same(before, after):
                rows.append((_as_text(subject), name, before, after))
    return pd.DataFrame(rows, columns=_CHANGE, dtype=object)


def _cell(rows: dict[Any, dict[str, Any]], subject: Any, name: str) -> Any:
    value = rows.get(subject, {}).get(name)
    return None if pd.isna(value) else value


def _same(before: Any, after: Any) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        return math.isclose(before, after, rel_tol=_ROUNDING)
    return bool(before == after)


def _ring_changes(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """C and rank before and after, of the rings whose C, rank or flood probability differs."""
    old_rows = old.to_dict("index")
    new_rows = new.to_dict("index")
    compared = ("tangent_c", "rank", "flood_probability")
    rows = []
    for ring_id in new_rows | old_rows:
        before = old_rows.get(ring_id, {})
        after = new_rows.get(ring_id, {})
        if all(_same(before.get(name), after.get(name)) for name in compared):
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
