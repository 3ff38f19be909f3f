"""The latest run, as frames read from the warehouse's views."""

import json
from functools import cached_property
from typing import Any

import pandas as pd

from dijkring.data import INVENTED
from dijkring.report.words import Words
from dijkring.schemas.notes import stored_notes
from dijkring.warehouse import changes, delivery_notes
from dijkring.warehouse.reading import Connection

_CHANGED_RUNS = """
    WITH shown AS (
        SELECT run_id, finished_at, settings, product_version FROM runs WHERE status = 'succeeded'
        QUALIFY result_id IS DISTINCT FROM lag(result_id) OVER (ORDER BY run_id)
             OR run_id = max(run_id) OVER ()
        ORDER BY run_id DESC LIMIT 100),
    leaders AS (
        SELECT run_id, min(ring_id) AS leader FROM ring_risk_history
        WHERE rank = 1 AND run_id IN (SELECT run_id FROM shown) GROUP BY 1),
    delivered AS (
        SELECT run_id, string_agg(delivery_id, ', ' ORDER BY delivery_id) AS delivery_numbers FROM deliveries
        WHERE status IN ('accepted', 'withdrawn') GROUP BY 1)
    SELECT shown.*, expected_fatalities, total_risk, tangent_c, leader, delivery_numbers
    FROM shown LEFT JOIN (FROM national_risk_history WHERE correlation = 0) USING (run_id)
         LEFT JOIN leaders USING (run_id) LEFT JOIN delivered USING (run_id)
    ORDER BY run_id"""


class LatestRun:
    def __init__(self, connection: Connection, language: str | None = None) -> None:
        self.connection = connection
        self._views: dict[str, pd.DataFrame] = {}
        self.run = self.query("FROM runs WHERE status = 'succeeded' ORDER BY run_id DESC LIMIT 1").iloc[0]
        self.settings: dict[str, Any] = json.loads(self.run["settings"])
        self.language: str = language or self.settings["language"]
        self.betas: list[float] = self.settings["betas"]
        self.discount_rate: float = self.settings["economics"]["discount_rates"][0]

    def query(self, sql: str) -> pd.DataFrame:
        return self.connection.execute(sql).df()

    def view(self, name: str, **equal_to: Any) -> pd.DataFrame:
        if name not in self._views:
            self._views[name] = self.query(f"FROM {name}")
        frame = self._views[name]
        for column, value in equal_to.items():
            frame = frame[frame[column] == value]
        return frame

    @cached_property
    def labels(self) -> dict[str, str]:
        """Returns, by id, the number and name of every ring that is known in any way."""
        return {
            row.ring_id: row.ring_id if row.name == row.ring_id else f"{row.ring_id} {row.name}"
            for name in ("ring_economics", "ring_register", "rings")
            for row in self.view(name).itertuples()
        }

    def label(self, ring_id: str) -> str:
        return self.labels.get(ring_id, ring_id)

    def named(self, ring_id: str) -> str:
        """Returns a ring as it is written in a sentence: its name, then its number in brackets."""
        name = self.label(ring_id).removeprefix(ring_id).strip()
        return f"{name} ({ring_id})" if name else ring_id

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        """Returns all deliveries, oldest first.

        If a file was delivered again to give it a source, its earlier deliveries get that source too.
        """
        return self.query(
            """WITH labelled AS (
                   SELECT file_hash, sheet, arg_max(source, delivery_id) AS source, max(caveat) AS caveat
                   FROM deliveries WHERE status IN ('accepted', 'unchanged') GROUP BY 1, 2)
               SELECT d.* REPLACE (
                   coalesce(l.source, d.source) AS source, coalesce(l.caveat, d.caveat) AS caveat)
               FROM deliveries d LEFT JOIN labelled l
                    ON l.file_hash = d.file_hash AND l.sheet IS NOT DISTINCT FROM d.sheet
               ORDER BY delivery_id"""
        )

    @cached_property
    def remarks(self) -> list[tuple[Any, list[delivery_notes.Line]]]:
        """Returns each delivery in force that has notes or answers, with the lines of its notes.

        The newest comes first.
        """
        counted = self.deliveries[self.deliveries["status"].isin(["accepted", "unchanged"])]
        noted = counted.dropna(subset=["notes", "answers"], how="all")
        distinct = noted.drop_duplicates(["file_hash", "notes", "answers"]).fillna(
            {"notes": "", "findings": "", "answers": ""}
        )
        return [
            (row, delivery_notes.lines_of(row.notes, row.findings, self.language))
            for row in distinct[::-1].itertuples()
        ]

    @property
    def has_rings(self) -> bool:
        return not self.ranking.empty

    @cached_property
    def coverage(self) -> tuple[int, int]:
        """Returns how many rings of the register have data, and how many rings the register has.

        Data for one of its trajectories is enough for a ring to count.
        """
        ids = self.view("rings")["ring_id"]
        register = self.view("ring_register")["ring_id"]
        by_trajectory = self.view("trajectories").set_index("trajectory_id")["ring_id"]
        return int(register.isin(ids.map(by_trajectory).fillna(ids)).sum()), len(register)

    @cached_property
    def likelier_trajectories(self) -> dict[str, str]:
        """Returns, by ring, a trajectory that is given as failing more often than that ring floods."""
        return {
            ring.ring_id: note["trajectory"]
            for ring in self.view("ring_risk").itertuples()
            for note in stored_notes(ring.note_codes)
            if note["code"] == "likelier_trajectory"
        }

    @cached_property
    def standing(self) -> Any:
        """The row of `national_standing`."""
        (row,) = self.view("national_standing").itertuples()
        return row

    def run_line(self, say: Words) -> str:
        """Returns the sentence that says which run this is, and when and by which version it was made."""
        time = f"{self.run.finished_at:%Y-%m-%d %H:%M}"
        return say("page.run_line", run=self.run.run_id, time=time, version=self.run.product_version)

    def words(self) -> Words:
        """Returns the report's wording, in its language and for as much of the country as it covers."""
        return Words(self.language, bool(self.standing.is_complete))

    @cached_property
    def has_breach_trajectories(self) -> bool:
        return bool(self.view("trajectories")["total_risk_gain"].notna().any())

    @cached_property
    def has_assessed_trajectories(self) -> bool:
        return len(self.view("trajectories", probability_source="delivered")) > 0

    @cached_property
    def warned_deliveries(self) -> int:
        return sum(any(line.is_warning for line in lines) for _, lines in self.remarks)

    @cached_property
    def changed_runs(self) -> pd.DataFrame:
        """Returns this run and the latest runs whose results differ from the run before, oldest first."""
        return self.query(_CHANGED_RUNS)

    @cached_property
    def is_invented(self) -> bool:
        return bool((self.uses["caveat"] == INVENTED).any())

    @cached_property
    def uses(self) -> pd.DataFrame:
        return self.view("delivery_uses").merge(self.deliveries.drop(columns="kind"), on="delivery_id")

    @cached_property
    def curve_uses(self) -> pd.DataFrame:
        """Returns the uses of deliveries that shape an FN curve."""
        return self.uses[self.uses["shapes_curve"].astype(bool)]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Returns a row for each ring and β, in order of rank, judged on the ring's equal share.

        The column `position` numbers the rings from 1, without ties.
        """
        risk = self.view("ring_risk").sort_values("rank", kind="stable")
        rows = (
            risk.assign(position=range(1, len(risk) + 1), label=risk["ring_id"].map(self.labels))
            .drop(columns=["note", "note_codes"])
            .merge(self.view("ring_uncertainty"), on="ring_id")
            .merge(self.view("ring_norms", allocation="equal"), on="ring_id")
            .merge(self.view("ring_chances"), on=["ring_id", "beta", "allocation"])
        )
        # For part of a ring, a small chance would read as a pass.
        has_a_chance = rows["complete"] | (rows["verdict"] == "exceeds")
        return rows.assign(chance_exceeds=rows["chance_exceeds"].where(has_a_chance))

    def ranked(self, beta: float | None = None) -> pd.DataFrame:
        return self.ranking[self.ranking["beta"] == (beta or self.betas[0])]

    def with_rank(self, frame: pd.DataFrame) -> pd.DataFrame:
        return self.ranked()[["ring_id", "position", "label"]].merge(frame, on="ring_id")

    @cached_property
    def national(self) -> pd.DataFrame:
        return self.view("national_risk").merge(self.view("national_norms"), on="correlation")

    def headline(self, beta: float) -> Any:
        return self.national[(self.national["beta"] == beta) & (self.national["correlation"] == 0)].iloc[0]

    @cached_property
    def changes(self) -> changes.Changes | None:
        runs = changes.successful_runs(self.connection)
        return changes.compare(self.connection, *runs[-2:]) if len(runs) > 1 else None
