"""What was delivered and what was run. Rows are only ever added."""

import pandas as pd

from dijkring.schemas.table import Flag, Table, Whole, column


class Deliveries(Table):
    """Every file taken in or rejected from the inbox."""

    delivery_id: Whole = column("Number of the delivery")
    received_at: pd.Timestamp = column("When it was taken in", "UTC")
    status: str = column("accepted, unchanged, rejected or withdrawn")
    file_name: str = column("Name of the file")
    file_hash: str = column("SHA-256 of the file; its bytes are in delivery_files", optional=True)
    kind: str = column("Kind of table", optional=True)
    row_count: Whole = column("Rows read", "count", optional=True)
    origin: str = column("command, inbox or bundled")
    notes: str = column("What was skipped, warnings, or why it was rejected, in English", optional=True)
    run_id: Whole = column("Run that took it in")
    withdrawn_in_run_id: Whole = column("Run that withdrew it", optional=True)
    source: str = column("Where it comes from: as given with --source, or known by its rows", optional=True)
    caveat: str = column("invented or estimates_2008, if the report has to say so", optional=True)
    answers: str = column("The options that it was read with, as JSON", optional=True)
    sheet: str = column("Its sheet, where a workbook went in whole, as a delivery for each", optional=True)
    edits: str = column(
        "From the workbook of inputs: the rows edited, added or removed, as JSON", optional=True
    )
    findings: str = column(
        "The notes as a JSON list, each with its severity, code, row and text by language", optional=True
    )
    confirmed: Flag = column(
        "False if it has unused text that nobody has seen; empty before format 4", optional=True
    )
    variant: str = column("The one variant in which it counts; empty for the base", optional=True)
    axis: str = column("The axis that it gave that variant, if any", optional=True)


class DeliveryFiles(Table):
    """The original bytes of every delivery."""

    file_hash: str = column("SHA-256 of the file")
    content: object = column("The file as it was delivered", "bytes")


class Runs(Table):
    """Every run, failed ones included."""

    run_id: Whole = column("Number of the run")
    started_at: pd.Timestamp = column("When it started", "UTC")
    finished_at: pd.Timestamp = column("When it ended; empty if it was killed", "UTC", optional=True)
    status: str = column("succeeded or failed")
    message: str = column("Why it failed, or its warnings, in the workspace's language", optional=True)
    delivery_ids: str = column("Deliveries in force in the base, as a JSON list", optional=True)
    inputs_hash: str = column("SHA-256 over the tables in force, in order", optional=True)
    settings: str = column("Every setting, as JSON")
    product_version: str = column("Version of dijkring")
    result_id: Whole = column("Runs with the same number gave identical results", optional=True)


class _PartOfAChange(Table):
    run_id: Whole = column("Number of the run")
    cause: str = column("What this part comes from")
    expected_fatalities_change: float = column("Its part of the change in E(N)", "deaths per year")
    total_risk_change: float = column("Its part of the change in total risk", "risk index")
    tangent_c_change: float = column("Its part of the change in C", "deaths² per year")
    expected_damage_meur_change: float = column(
        "Its part of the change in expected damage; damage that is not known counts as 0", "M€ per year"
    )


class ChangesByDelivery(_PartOfAChange):
    """What moved the national figures at ρ = 0 since the successful run before. A run's rows add up."""

    cause: str = column("added, withdrawn, settings, or other for what is left, such as another release")
    delivery_ids: str = column("The deliveries of this part, as a JSON list")


class ChangesByPlace(_PartOfAChange):
    """Where the national figures at ρ = 0 moved since the successful run before. A run's rows add up."""

    cause: str = column(
        "changed, new or gone for a place; together for floods in several rings in a year; settings; or other"
    )
    ring_id: str = column("The ring; empty if the part is of no place", optional=True)
    trajectory_id: str = column("Its trajectory; empty for a ring as a whole", optional=True)
