"""What changed between two runs, and why."""

import json
import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dijkring.errors import InputError
from dijkring.schemas import INPUTS
from dijkring.schemas.table import columns_of
from dijkring.warehouse.reading import Connection, has_view

_INPUT_FIELDS = [*list(columns_of(INPUTS["inventory"]))[1:], "model", "scenarios_delivery_id"]
_CHANGE = ["subject", "field", "before", "after"]
_COSTS = [
    "SELECT 'ring ' || ring_id AS subject, * EXCLUDE (run_id, ring_id) FROM cost_inputs_history WHERE "
    "run_id = ?",
    "SELECT activity AS subject, * EXCLUDE (run_id, activity) FROM activity_inputs_history WHERE run_id = ?",
]
_COSTS_IN_FORMAT_1 = [
    """SELECT DISTINCT 'ring ' || ring_id AS subject, damage_meur, base_probability
       FROM ring_economics_history WHERE run_id = ? ORDER BY 1"""
]
_TRAJECTORIES = """SELECT trajectory_id AS subject, flood_probability, probability_source, f_e, breach_count
                   FROM trajectories_history WHERE run_id = ?"""
_ADVICE = [
    """SELECT printf('ring %s, δ = %g', ring_id, discount_rate) AS subject, middle_probability,
              standard_return_period_years, total_cost_meur FROM ring_economics_history WHERE run_id = ?""",
    """SELECT printf('works of ring %s, δ = %g', ring_id, discount_rate) AS subject, profitable_count,
              cost_meur, probability_after FROM work_summary_history WHERE run_id = ?""",
    """SELECT printf('ring %s, β = %g', ring_id, beta) AS subject, advised_probability, governing
       FROM ring_advice_history WHERE run_id = ?""",
    """SELECT activity AS subject, advised_probability, governing, total_risk
       FROM activity_risk_history WHERE run_id = ?""",
]


@dataclass(frozen=True)
class Changes:
    before: int
    after: int
    deliveries: pd.DataFrame
    settings: pd.DataFrame
    inputs: pd.DataFrame
    costs: pd.DataFrame
    trajectories: pd.DataFrame
    rings: pd.DataFrame
    national: pd.DataFrame
    advice: pd.DataFrame
    verdicts: pd.DataFrame

    @property
    def any(self) -> bool:
        return any(len(table) for table in vars(self).values() if isinstance(table, pd.DataFrame))


def successful_runs(connection: Connection) -> list[int]:
    return [
        run
        for (run,) in connection.execute(
            "SELECT run_id FROM runs WHERE status = 'succeeded' ORDER BY 1"
        ).fetchall()
    ]


def flat_settings(settings: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """The settings that have a value, by dotted key, written as in settings.toml."""
    flat: dict[str, str] = {}
    for key, value in settings.items():
        if isinstance(value, dict):
            flat |= flat_settings(value, f"{prefix}{key}.")
        elif value is not None:
            flat[prefix + key] = json.dumps(value)
    return flat


def compare(connection: Connection, before: int, after: int) -> Changes:
    for run in {before, after} - set(successful_runs(connection)):
        raise InputError(f"There is no successful run {run}; `dijkring history` lists the runs.")

    def both(query: str, index: str | None = None) -> list[pd.DataFrame]:
        frames = [connection.execute(query, [run]).df() for run in (before, after)]
        return [frame.set_index(index) for frame in frames] if index else frames

    def differences(*queries: str) -> pd.DataFrame:
        return pd.concat([_differences(*both(query, "subject")) for query in queries], ignore_index=True)

    has_inputs = all(_is_of_format_2(connection, run) for run in (before, after))
    runs = [frame.iloc[0] for frame in both("SELECT * FROM runs WHERE run_id = ?")]
    old_ids, new_ids = (set(json.loads(run["delivery_ids"])) for run in runs)
    deliveries = connection.execute(
        """SELECT delivery_id, if(delivery_id IN ?, 'added', 'withdrawn') AS change, kind, file_name
           FROM store.deliveries WHERE delivery_id IN ? AND (status = 'accepted' OR delivery_id IN ?)
           ORDER BY 1""",
        [[0, *new_ids], [0, *(old_ids ^ new_ids)], [0, *old_ids]],
    ).df()
    settings = [
        pd.DataFrame(
            [flat_settings(json.loads(run["settings"])) | {"product_version": run["product_version"]}]
        )
        for run in runs
    ]
    verdicts = """
        SELECT printf('ring %s, β = %g, %s share', ring_id, beta, allocation) AS test, exceeds, verdict
        FROM (FROM ring_norms_history UNION ALL BY NAME SELECT '' AS verdict WHERE false) WHERE run_id = $1
        UNION ALL SELECT 'the nation, at the first β of the run', exceeds_fn OR exceeds_total_risk, NULL
        FROM national_norms_history JOIN runs USING (run_id)
        WHERE run_id = $1 AND correlation = 0 AND beta = (settings ->> '$.betas[0]')::DOUBLE
        UNION ALL SELECT printf('national curve, β = %g, ρ = %g', beta, correlation), exceeds_fn, NULL
        FROM national_norms_history WHERE run_id = $1
        UNION ALL SELECT printf('national total risk, β = %g, ρ = %g', beta, correlation),
                         exceeds_total_risk, NULL
        FROM national_norms_history WHERE run_id = $1"""
    worded = f"""SELECT test,
                 coalesce(verdict, CASE exceeds WHEN true THEN 'exceeds' WHEN false THEN 'meets' END)
                 AS verdict FROM ({verdicts})"""
    old_verdicts, new_verdicts = (frame["verdict"] for frame in both(worded, "test"))
    flipped = pd.DataFrame({"before": old_verdicts, "after": new_verdicts}).dropna()
    national = """SELECT correlation, tangent_c, total_risk FROM national_risk_history
                  WHERE run_id = ? AND correlation = 0"""
    return Changes(
        before,
        after,
        deliveries,
        _differences(*settings).drop(columns="subject"),
        _differences(
            *(f[_INPUT_FIELDS] for f in both("FROM rings_history WHERE run_id = ?", "ring_id"))
        ).rename(columns={"subject": "ring_id"}),
        differences(*_COSTS if has_inputs else _COSTS_IN_FORMAT_1),
        differences(_TRAJECTORIES) if has_inputs else pd.DataFrame(columns=_CHANGE),
        _ring_changes(*both("FROM ring_risk_history WHERE run_id = ?", "ring_id")),
        _differences(*both(national, "correlation")).drop(columns="subject"),
        differences(*_ADVICE),
        flipped[flipped["before"] != flipped["after"]].rename_axis("test").reset_index(),
    )


def _is_of_format_2(connection: Connection, run: int) -> bool:
    """Runs of format 1 stored neither the costs in force nor the trajectories."""
    query = "FROM trajectories_history WHERE run_id = ? LIMIT 1"
    return has_view(connection, "trajectories_history") and bool(connection.execute(query, [run]).fetchall())


def _differences(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    first, second = (frame.to_dict("index") for frame in (old, new))
    rows = []
    for subject in {**second, **first}:
        for field in dict.fromkeys([*new, *old]):
            values = [
                None if pd.isna(value := side.get(subject, {}).get(field)) else value
                for side in (first, second)
            ]
            if not _same(*values):
                rows.append((subject, field, *values))
    return pd.DataFrame(rows, columns=_CHANGE, dtype=object)


def _same(before: Any, after: Any) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        return math.isclose(before, after, rel_tol=1e-12)
    return bool(before == after)


def split_change(old_p: float, old_c: float, new_p: float, new_c: float) -> tuple[float, float]:
    """The probability and consequence parts of a change in C = P · (C / P), which add up to it.

    Each factor's change counts at the mean of the other factor (Shapley), so order does not matter.
    """
    if old_p == 0 or new_p == 0:
        return new_c - old_c, 0.0
    old_toll, new_toll = old_c / old_p, new_c / new_p
    toll_change = 0.0 if _same(old_toll, new_toll) else new_toll - old_toll
    return (new_p - old_p) * (old_toll + new_toll) / 2, toll_change * (old_p + new_p) / 2


def _ring_changes(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    first, second, rows = old.to_dict("index"), new.to_dict("index"), []
    for ring_id in {**second, **first}:
        before, after = first.get(ring_id, {}), second.get(ring_id, {})
        if all(
            _same(before.get(name), after.get(name)) for name in ("tangent_c", "rank", "flood_probability")
        ):
            continue
        figures = [
            side.get(name, math.nan)
            for side in (before, after)
            for name in ("flood_probability", "tangent_c")
        ]
        name = (after or before)["name"]
        rows.append(
            (
                ring_id,
                name,
                figures[1],
                figures[3],
                *split_change(*figures),
                before.get("rank"),
                after.get("rank"),
            )
        )
    columns = [
        "ring_id",
        "name",
        "c_before",
        "c_after",
        "probability_part",
        "consequence_part",
        "rank_before",
        "rank_after",
    ]
    return pd.DataFrame(rows, columns=columns).astype(
        dict.fromkeys(columns[2:6], "float64") | dict.fromkeys(columns[6:], "Int64")
    )
