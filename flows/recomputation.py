"""A run, from files to a published report. Each stage is a task, and its arguments are the graph's edges.

A run has the workspace to itself and works on a draft of the warehouse. Nothing shows before `publish`.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prefect import allow_failure

from dijkring.files.workspace import Workspace
from dijkring.flows.artifacts import show_in_prefect
from dijkring.flows.ensemble import compute_chunks, mapped
from dijkring.flows.naming import workspace_name
from dijkring.flows.self_starting import self_starting_flow
from dijkring.flows.stage import stage
from dijkring.in_force.ring_set import RingSet
from dijkring.in_force.vetting import Incoming
from dijkring.messages import Message
from dijkring.pipeline import delivering, input_files, publishing
from dijkring.pipeline.delivering import Inputs, Reading
from dijkring.pipeline.inbox_claims import Handled, at_risk, suspecting
from dijkring.pipeline.input_files import InputFile
from dijkring.pipeline.run import Run, drafting
from dijkring.report import writer
from dijkring.report.charts.files import ChartFiles
from dijkring.report.latest_run import LatestRun
from dijkring.report.summary import Summary, summarise
from dijkring.results.areas.area_tables import area_tables
from dijkring.results.collecting import Results, checked, complete
from dijkring.results.law.trajectory_tables import trajectory_tables
from dijkring.results.measures.grid_tables import grid_tables
from dijkring.results.measures.measure_tables import measure_tables
from dijkring.results.nation.ensemble import Ensemble
from dijkring.results.nation.national_tables import national_tables
from dijkring.results.outlook.outlook_tables import outlook_tables
from dijkring.results.programmes.programme_tables import programme_tables
from dijkring.results.rings.ring_tables import ring_tables
from dijkring.results.rings.use_tables import use_tables
from dijkring.results.standards.standard_tables import standard_tables
from dijkring.results.variants.variant_tables import Case, cases_of, side_by_side, warnings_on
from dijkring.settings.model import Settings, load_answers


@self_starting_flow("dijkring-recompute")
def recompute(
    workspace: str | Path,
    files: Sequence[str | Path] = (),
    *,
    betas: Sequence[float] = (),
    kind: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    source: str | None = None,
    answers: dict[str, Any] | None = None,
    bundled: bool = False,
    withdraw: int | None = None,
    inbox: bool = True,
) -> Summary:
    """Take in files, recompute the national risk and publish it."""
    given = load_answers(
        {"kind": kind, "sheet": sheet, "decimal": decimal, "source": source, **(answers or {})}
    )
    with drafting(Workspace.at(workspace), betas) as run:
        found = input_files.named_files(run, files, given, bundled)
        found += input_files.inbox_files(run) if inbox else []
        readings = _read(found)
        with at_risk(input_files.suspects(found), "computing"):
            inputs = store_deliveries(run, found, readings, withdraw)
            report = _compute(run, inputs)
        return _finish(run, report, inputs)


@self_starting_flow("dijkring-inbox")
def refresh_inbox(workspace: str | Path) -> Summary | None:
    """Take in what is in the inbox, and recompute if there was anything. Fails if a file is rejected."""
    with drafting(Workspace.at(workspace)) as run:
        found = input_files.inbox_files(run)
        readings = _read(found)
        with at_risk(input_files.suspects(found), "computing"):
            inputs = store_deliveries(run, found, readings, None)
            report = _compute(run, inputs) if inputs.inbox else None
        return _finish(run, report, inputs) if report else None


def _read(files: list[InputFile]) -> Any:
    readings = read_and_validate.map(files)
    readings.wait()
    # A bad file fails its own task. The next stage decides what that means for the others.
    return allow_failure(readings)


def _compute(run: Run, inputs: Inputs) -> "Report":
    # An inbox file that crashes two runs is rejected by the third.
    with suspecting(inputs.inbox), closing(ChartFiles()) as chart_files:
        curves = ring_curves(inputs, run.settings)
        rings = curves.rings
        nation = national_curves(rings)
        results = [
            curves.results,
            nation,
            measures(rings, inputs),
            programmes(rings, inputs, nation),
            uncertainty(rings),
            standards(rings, inputs),
            areas(rings, inputs),
        ]
        if run.settings.outlook.base_year is not None:
            results.append(outlook(rings, inputs))
        if inputs.held.variants(run.settings):
            of_cases = mapped(variant, "case", combine_variants(rings, inputs), run.settings.compute)
            results.append(compare_variants(of_cases, inputs))
        summary = store_results(run, results, inputs.warnings)
        return write_report(run, summary, chart_files)


def _finish(run: Run, report: "Report", inputs: Inputs) -> Summary:
    publish(run, report, inputs.inbox)
    publishing.fail_if_any_rejected(run, inputs.inbox, report.summary)
    return report.summary


@stage(Message("stages.read", name="{file.name}"))
def read_and_validate(file: InputFile) -> list[Incoming]:
    """Returns one file as tables of known kinds, or raises an error that lists all of its problems."""
    return file.read()


@stage(Message("stages.store_deliveries"))
def store_deliveries(
    run: Run, files: list[InputFile], readings: list[Reading], withdraw: int | None
) -> Inputs:
    """Withdraws a delivery if asked, appends the new ones, and returns what is then in force.

    One bad named file refuses the whole run. A bad inbox file is rejected, and the others go on.
    """
    return delivering.store_deliveries(run, list(zip(files, readings, strict=True)), withdraw)


@dataclass(frozen=True)
class RingCurves:
    rings: RingSet
    results: Results


@stage(Message("stages.ring_curves"))
def ring_curves(inputs: Inputs, settings: Settings) -> RingCurves:
    """Returns each ring's FN curve, tangent C and verdict, its trajectories, and what they rest on."""
    rings = RingSet(inputs.in_force, settings)
    return RingCurves(
        rings,
        checked(
            ring_tables(rings)
            | trajectory_tables(rings, inputs.in_force)
            | use_tables(inputs.in_force, rings)
        ),
    )


@stage(Message("stages.national_curves"))
def national_curves(rings: RingSet) -> Results:
    """Returns the summed toll against the β-norms: for each correlation, and once the law is met."""
    return checked(national_tables(rings))


@stage(Message("stages.measures"))
def measures(rings: RingSet, inputs: Inputs) -> Results:
    """Returns what each measure does to its ring and to the nation, and the order in which to strengthen."""
    return checked(measure_tables(rings, inputs.in_force.table("measures")) | grid_tables(rings))


@stage(Message("stages.programmes"))
def programmes(rings: RingSet, inputs: Inputs, nation: Results) -> Results:
    """Returns the cheapest set of priced measures for each β, and the lowest risk for each budget."""
    return checked(programme_tables(rings, inputs.in_force, nation.get("national_risk")))


@stage(Message("stages.uncertainty"))
def uncertainty(rings: RingSet) -> Results:
    """Returns the spread of the figures over samples of each ring's probability and toll."""
    if not rings.models:
        return {}
    ensemble = Ensemble(rings)
    return checked(ensemble.tables(compute_chunks(ensemble.chunks(), rings.settings.compute)))


@stage(Message("stages.standards"))
def standards(rings: RingSet, inputs: Inputs) -> Results:
    """Returns heightening plans, section works, and the advice under the three criteria."""
    return checked(standard_tables(rings, inputs.in_force))


@stage(Message("stages.areas"))
def areas(rings: RingSet, inputs: Inputs) -> Results:
    """Returns each area's curve and figures, its share of the national risk, and its legal standing."""
    return checked(area_tables(rings, inputs.in_force))


@stage(Message("stages.outlook"))
def outlook(rings: RingSet, inputs: Inputs) -> Results:
    """Returns the risk of the nation and of each area in each year, with and without the projects."""
    return checked(outlook_tables(rings, inputs.in_force))


@stage(Message("stages.combine_variants"))
def combine_variants(rings: RingSet, inputs: Inputs) -> list[Case]:
    """Returns the base, and every combination of at most one variant from each axis."""
    return cases_of(inputs.held, rings)


@stage(Message("stages.variant", name="{case.name}"))
def variant(case: Case) -> Results:
    """Returns one combination's figures, today and in the years ahead, or the reason why it has none."""
    return case.tables()


@stage(Message("stages.compare_variants"))
def compare_variants(of_cases: list[Results], inputs: Inputs) -> Results:
    """Returns the figures of all combinations side by side, and warns of those that are left out."""
    tables = side_by_side(of_cases)
    for text in warnings_on(tables["variants"]):
        inputs.warn(text)
    return tables


@stage(Message("stages.store_results"))
def store_results(run: Run, results: list[Results], warnings: list[str]) -> Summary:
    """Appends the result tables and the record of this run to the draft, and returns its summary."""
    publishing.record_success(run, complete(results), warnings)
    return summarise(run.store.connection)


@dataclass(frozen=True)
class Report:
    folder: Path
    summary: Summary


@stage(Message("stages.write_report"))
def write_report(run: Run, summary: Summary, chart_files: ChartFiles) -> Report:
    """Writes the page, the charts and the tables from the draft's views, into a folder beside it."""
    folder = run.workspace.staging / "report"
    writer.write_report(LatestRun(run.store.connection), folder, chart_files)
    return Report(folder, summary)


@stage(Message("stages.publish"), retry_if_busy=True)
def publish(run: Run, report: Report, inbox: list[Handled]) -> None:
    """Swaps in the warehouse, then the report. Only then do files leave the inbox."""
    publishing.swap_in_warehouse(run)
    publishing.swap_in_report(run, report.folder)
    for claim, problems in inbox:
        claim.settle(problems)
    show_in_prefect(report.summary, workspace_name(run.workspace, run.settings.service))
