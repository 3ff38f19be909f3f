"""The files that a run takes in, and the reading of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dijkring import data
from dijkring.errors import InputError
from dijkring.files import inbox
from dijkring.in_force.vetting import Incoming
from dijkring.intake.delivery import Options
from dijkring.intake.every_sheet import read_tables
from dijkring.intake.layouts import Memory
from dijkring.intake.read import name_of, opened, read_bytes, sheets_of
from dijkring.messages import Joined
from dijkring.pipeline import inbox_claims, remembering
from dijkring.pipeline.inbox_claims import Claim
from dijkring.pipeline.run import Run
from dijkring.settings.answers import Answers
from dijkring.settings.model import Settings
from dijkring.workbook.reading import edited_workbook


@dataclass(frozen=True)
class InputFile:
    path: Path
    origin: str
    options: Options
    claim: Claim | None = None

    @property
    def name(self) -> str:
        return name_of(self.path)

    def read(self) -> list[Incoming]:
        if self.claim and self.claim.conviction:
            raise InputError(Joined([self.name, self.claim.conviction], ": "))
        with inbox_claims.at_risk([self.claim] if self.claim else [], "reading"):
            return parts_of(self.name, read_bytes(self.path), self.options)


def parts_of(file_name: str, content: bytes, options: Options) -> list[Incoming]:
    """Returns the edits in a workbook of inputs, or else the table of the file or of each of its sheets."""
    sheets = sheets_of(file_name, content, options)
    if edited := edited_workbook(sheets, file_name, content, options):
        return [edited]
    return list(read_tables(opened(file_name, content, sheets, options), options))


def input_file(
    path: Path, settings: Settings, memory: Memory, answers: Answers, claim: Claim | None = None
) -> InputFile:
    """Returns a file to take in, with the settings' answers for its name and then the given ones."""
    intake = settings.intake
    standing = intake.answers_for(path.name)
    if intake.confirm == "always":
        standing = standing.then(Answers(confirm="always"))
    options = Options(
        standing.then(answers), intake.decimal, intake.aliases, standing, memory, settings.outlook.base_year
    )
    return InputFile(path, "inbox" if claim else "command", options, claim)


def files_of_a_command(
    paths: Sequence[Path], settings: Settings, memory: Memory, answers: Answers
) -> list[InputFile]:
    names = [name_of(path) for path in paths]
    return [input_file(path, settings, memory, answers.about(name_of(path), names)) for path in paths]


def bundled_files() -> list[InputFile]:
    return [InputFile(path, "bundled", Options()) for path in data.STARTING_TABLES]


def named_files(run: Run, paths: Sequence[str | Path], answers: Answers, bundled: bool) -> list[InputFile]:
    """Returns the files that a command names.

    The bundled tables come first, if they are asked for or if the workspace would otherwise stay empty.
    """
    named = (
        files_of_a_command([Path(path) for path in paths], run.settings, _memory_in(run), answers)
        if paths
        else []
    )
    if bundled or (not named and _has_no_data(run)):
        return bundled_files() + named
    return named


def _has_no_data(run: Run) -> bool:
    return not run.store.has_been_filled() and not inbox.waiting(run.workspace)


def inbox_files(run: Run) -> list[InputFile]:
    claims = inbox_claims.claim_ready_files(run.workspace, run.settings.service.settle_seconds)
    memory = _memory_in(run) if claims else Memory()
    return [input_file(claim.arrival.path, run.settings, memory, Answers(), claim) for claim in claims]


def _memory_in(run: Run) -> Memory:
    remembering.keep_older_layouts(run.store, run.settings)
    return remembering.memory_of(run.store, run.settings)


def suspects(files: Sequence[InputFile]) -> list[Claim]:
    """Returns the claims of the inbox files to blame if the process dies.

    There are none if a named file could as well be the cause.
    """
    if any(file.origin == "command" for file in files):
        return []
    return [file.claim for file in files if file.claim and not file.claim.conviction]


def read_together(files: Sequence[InputFile]) -> list[Incoming]:
    """Returns the parts of all these files, or raises one error with the problems of all of them."""
    parts: list[Incoming] = []
    errors = []
    for file in files:
        try:
            parts += file.read()
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputError.of_all(errors)
    return parts
