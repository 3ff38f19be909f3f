"""What the user says of a file, where the file leaves it open. The keys are the commands' options."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, ValidationError

from dijkring.errors import InputError
from dijkring.findings import option
from dijkring.messages import Message

EVERY_SHEET = "*"


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple) else [value]


def _pair(text: str) -> str:
    if not all(part.strip() for part in text.rpartition("=")):
        raise ValueError('should be a header, "=" and a value')
    return text


Pairs = Annotated[list[Annotated[str, AfterValidator(_pair)]], BeforeValidator(_listed)]
Texts = Annotated[list[str], BeforeValidator(_listed)]


class Answers(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    kind: str | None = None
    sheet: str | None = None
    decimal: Literal["comma", "point"] | None = None
    source: str | None = None
    # The one variant in which the file counts, and the axis that it lies on.
    variant: str | None = None
    axis: str | None = None
    # The column that names the variant of each row, and the label that stands for the base.
    variant_by: str | None = None
    base: str | None = None
    # The year that all the file's flood probabilities are for.
    year: str | None = None
    ring: str | None = None
    hidden_rows: Literal["count", "skip"] | None = None
    repeats: Literal["sum", "mean", "highest", "last"] | None = None
    variants: Literal["exclusive", "independent"] | None = None
    # Takes the reading as it is proposed.
    accept: bool = False
    # As the setting of this name, for the files of one command.
    confirm: Literal["always"] | None = None
    column: Pairs = []
    unit: Pairs = []
    year_of: Pairs = []
    variant_of: Pairs = []
    place: Pairs = []
    only: Pairs = []
    without: Pairs = []
    one_minus: Texts = []
    ignore: Texts = []
    fill_down: Texts = []
    ratios: Texts = []
    ignore_row: Texts = []
    keep_row: Texts = []
    flood_probability: Texts = []
    # For an edited workbook.
    workbook: Literal["whole", "edits"] | None = None
    remove: Texts = []
    keep: Texts = []
    overwrite: Texts = []
    # Answers for one file of a command, or for one sheet, each as "NAME:OPTION=VALUE".
    on: Pairs = []

    def given(self) -> dict[str, Any]:
        return self.model_dump(include=set(Answers.model_fields), exclude_defaults=True)

    def then(self, later: "Answers") -> "Answers":
        """Returns these answers combined with later ones. Where they disagree, the later one counts."""
        mine = self.given()
        for name, value in later.given().items():
            if isinstance(value, list):
                value = [earlier for earlier in mine.get(name, []) if earlier not in value] + value
            mine[name] = value
        return Answers(**mine)

    def options(self) -> list[tuple[str, str]]:
        """Returns the answers that take a value, each as its command-line option's name and its value."""
        found = []
        for name, values in self.given().items():
            if name not in ("accept", "confirm"):
                found += [(name.replace("_", "-"), value) for value in _listed(values)]
        return found

    def about(self, name: str, others: Iterable[str]) -> "Answers":
        """Returns the answers for one file or sheet: the general ones, and then its own."""
        of_any = tuple(f"{part.casefold()}:" for part in (name, *others))
        general = [text for text in self.on if not text.casefold().startswith(of_any)]
        own = []
        for text in self.on:
            if text[: len(name) + 1].casefold() == of_any[0]:
                option_name, _, value = text[len(name) + 1 :].partition("=")
                own.append((option_name.strip(), value))
        return Answers.model_validate(self.given() | {"on": general}).then(answers_of(own))


def answers_of(options: Iterable[tuple[str, str]]) -> Answers:
    answers = Answers()
    for name, value in options:
        try:
            answers = answers.then(Answers.model_validate({name.replace("-", "_"): value}))
        except ValidationError:
            raise InputError(Message("reading.no_answer", answer=option(name, value))) from None
    return answers


def pairs(texts: list[str]) -> list[tuple[str, str]]:
    return [(left.strip(), right.strip()) for left, _, right in (text.rpartition("=") for text in texts)]
