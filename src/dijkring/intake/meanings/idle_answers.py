"""An answer is applied, or it is said that it is not."""

from collections.abc import Iterator

from dijkring.findings import option
from dijkring.intake.findings import Findings
from dijkring.intake.locating.table import Table
from dijkring.intake.meanings.assignment import Meanings


def about_the_answers(table: Table, meanings: Meanings) -> Findings:
    found = table.findings()
    kind = meanings.kind
    used = {header.position for header in meanings.used_headers}
    figures = {header.position for header in (*meanings.figure_columns.values(), *meanings.twins.values())}
    # Two answers for one column have a question of their own.
    undecided = meanings.passed_over - table.ignored
    for header, meaning in table.answered("column"):
        if header.position not in used | undecided:
            cause = f"read as {kind.name}, there is no use for it as {meaning}, so --column has no effect"
            found.ask_of_header(header, f"{cause}; give it another meaning, or another --kind")
    for header, _ in table.answered("unit"):
        if header.position not in figures | meanings.passed_over:
            cause = f"read as {kind.name}, it gives no figure, so --unit has no effect"
            found.ask_of_header(header, f"{cause}; say with --column what it is")
    # These can be meant for another file of the same command, or for another month's.
    if idle := list(_naming_nothing(table)) + list(_for_another_kind(table, meanings)):
        found.warn(f"without effect on this file: {', '.join(idle)}")
    return found


def _naming_nothing(table: Table) -> Iterator[str]:
    answers = table.answers
    besides_columns = {"comments", *(name.casefold() for name in table.sheet_names)}
    for name in answers.ignore:
        names_something = table.headers_named(name) or name.casefold() in besides_columns
        if not names_something and not name.startswith("#"):
            yield option("ignore", name)
    for name, value in answers.options():
        if name in ("fill-down", "ratios") and not table.headers_named(value):
            yield option(name, value)
        if name in ("ignore-row", "keep-row") and not _names_a_row(table, value):
            yield option(name, value)
    if answers.sheet and not table.sheet.name:
        yield "--sheet"
    for text in answers.on:
        yield option("on", text)


def _names_a_row(table: Table, answer: str) -> bool:
    return any(0 < number <= len(table.rows) for number in table.rows_named([answer]))


def _for_another_kind(table: Table, meanings: Meanings) -> Iterator[str]:
    for name in ("place", "repeats", "variants", "remove", "keep", "overwrite"):
        if getattr(table.answers, name) and name not in meanings.kind.own_answers:
            yield f"--{name}"
    has_shares = meanings.kind.name == "scenarios" and "conditional_probability" in meanings.columns
    if table.answers.flood_probability and not has_shares:
        yield "--flood-probability"
