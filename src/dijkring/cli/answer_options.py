"""The options of `check` and `run` that say how to read a file."""

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer


class Decimal(StrEnum):
    comma = "comma"
    point = "point"


class HiddenRows(StrEnum):
    count = "count"  # type: ignore[assignment]
    skip = "skip"


class Repeats(StrEnum):
    sum = "sum"
    mean = "mean"
    highest = "highest"
    last = "last"


class Variants(StrEnum):
    exclusive = "exclusive"
    independent = "independent"


class WorkbookAs(StrEnum):
    whole = "whole"
    edits = "edits"


# By name: the type, the placeholder in the help, and the help itself.
_OPTIONS: dict[str, tuple[Any, str | None, str]] = {
    "accept": (bool, None, "Take the proposed reading, with its guesses, and remember its layout."),
    "kind": (str, "KIND", "The kind of table, such as inventory or scenarios. By default the headers tell."),
    "sheet": (str, "NAME", "The sheet to read, if several hold a table; * for all."),
    "decimal": (Decimal, None, "The decimal mark, for a file that leaves it open, as with 1.200."),
    "column": (list[str], "HEADER=MEANING", "What a column means, such as Gebied=ring_id."),
    "unit": (list[str], "HEADER=UNIT", "The unit of a column's cells: 1, %, x 1000, euro, mln euro, months."),
    "ignore": (list[str], "HEADER", "A column that does not matter. A * stands for any text."),
    "only": (list[str], "HEADER=VALUE", "Read only the rows with this value."),
    "without": (list[str], "HEADER=VALUE", "Leave out the rows with this value. A * stands for any text."),
    "one_minus": (list[str], "HEADER", "A column that holds 1 minus its meaning, such as those who stay."),
    "fill_down": (list[str], "HEADER", "A column in which an empty cell is as the one above."),
    "ratios": (list[str], "HEADER", "A column in which Excel made times of ratios such as 1:1000."),
    "ignore_row": (list[str], "ROW", "A row or title that does not matter, by number or by a cell's text."),
    "keep_row": (list[str], "ROW", "A row that is data, although it looks otherwise."),
    "hidden_rows": (HiddenRows, None, "Whether hidden and struck-through rows count."),
    "ring": (str, "ID", "The ring, for a file without a ring column."),
    "place": (list[str], "LOCATION=TRAJECTORY", "The trajectory of a breach location."),
    "repeats": (Repeats, None, "What to do with breach rows of one location and load."),
    "variants": (Variants, None, "Whether lettered measures on one place exclude each other."),
    "flood_probability": (list[str], "RING=P", "A ring's probability, for shares given a flood."),
    "workbook": (WorkbookAs, None, "Whether all rows of a workbook of inputs count, or only its edits."),
    "remove": (list[str], "ROW", "A row that was deleted from the workbook of inputs, and is to go; or *."),
    "keep": (list[str], "ROW", "A row or figure that stays in force, whatever that workbook has; or *."),
    "overwrite": (
        list[str],
        "ROW",
        "An edit in that workbook that counts, although a later delivery differs. Or a trajectory whose "
        "probability an incomplete assessment may lower.",
    ),
    "on": (list[str], "NAME:OPTION=VALUE", "An answer for one file or sheet, such as Kosten:kind=costs."),
    "variant": (str, "NAME", "Let the files count only in this variant, and leave the base as it is."),
    "axis": (str, "NAME", "The axis of that variant, such as climate. By default policy."),
    "variant_by": (str, "HEADER", "A column that names the variant of each row."),
    "variant_of": (list[str], "HEADER=NAME", "The variant in which one column counts."),
    "base": (str, "LABEL", "The label, among those of the variants, that stands for the base."),
    "year": (str, "YEAR", "The later year that a file's flood probabilities are for."),
    "year_of": (list[str], "HEADER=YEAR", "The year that one column of flood probabilities is for."),
    "source": (str, "TEXT", "Where the files come from, for the report. Say so if they are invented."),
}


def with_answers(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command these options, and passes those that were used as its first argument."""

    @functools.wraps(command)
    def wrapped(**arguments: Any) -> None:
        used = {}
        for name in _OPTIONS:
            value = arguments.pop(name)
            if value not in (None, [], False):
                used[name] = str(value) if isinstance(value, StrEnum) else value
        command(used, **arguments)

    # Typer reads a command's options from its signature.
    parameters = list(inspect.signature(command).parameters.values())[1:]
    for name, (value_type, metavar, text) in _OPTIONS.items():
        flag = f"--{name.replace('_', '-')}"
        option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel="How to read a file")
        annotation = Annotated[value_type | None, option]  # type: ignore[valid-type]
        parameters.append(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        )
    wrapped.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapped.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapped
