"""Writes data-dictionary.md from the schemas. Run it with `make docs`."""

from pathlib import Path

from dijkring.schemas import INPUTS, PROVENANCE, RESULTS
from dijkring.schemas.table import Table, columns_of, comment_of

PATH = Path(__file__).parent / "reference" / "data-dictionary.md"


def _section(name: str, table: type[Table], is_input: bool) -> list[str]:
    lines = [
        f"### {name}",
        "",
        comment_of(table),
        "",
        f"| Column | {'Takes' if is_input else 'Unit'} | Meaning |",
        "|---|---|---|",
    ]
    for column in columns_of(table).values():
        takes = ("optional; " if column.optional else "") + str(column.expectation)
        lines.append(f"| `{column.name}` | {takes if is_input else column.unit} | {column.meaning} |")
    return [*lines, ""]


def dictionary() -> str:
    lines = [
        "# Data dictionary",
        "",
        "This page lists the columns of every table that you can deliver, and of every view that you can "
        "query. [SQL](sql.md) tells how to query them. `make docs` writes it from the schemas.",
        "",
    ]
    for title, tables in (
        ("Input tables", INPUTS),
        ("Provenance views", PROVENANCE),
        ("Result views", RESULTS),
    ):
        lines += [f"## {title}", ""]
        for name, table in tables.items():
            lines += _section(name, table, tables is INPUTS)
    return "\n".join(lines)


if __name__ == "__main__":
    PATH.write_text(dictionary(), encoding="utf-8")
