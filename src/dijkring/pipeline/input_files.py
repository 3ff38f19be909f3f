"""The files that a run takes in, and the reading of one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dijkring import data, inbox
from dijkring.errors import InputError
from dijkring.intake.reader import Delivery, Options, name_of, read_bytes, read_delivery
from dijkring.pipeline import inbox_claims
from dijkring.pipeline.inbox_claims import Claim
from dijkring.pipeline.run import Run
from dijkring.settings import Settings


@dataclass(frozen=True)
class InputFile:
    path: Path
    origin: str
    options: Options
    claim: Claim | None = None

    @property
    def name(self) -> str:
        return name_of(self.path)

    def read(self) -> Delivery:
        if self.claim and self.claim.is_convicted:
            raise InputError(f"{self.name}: the run fails with this file in it ({self.claim.crashes[-1]})")
        return read_delivery(self.name, read_bytes(self.path), self.options)


def reading_options(
    settings: Settings,
    kind: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    source: str | None = None,
) -> Options:
    mark = decimal or settings.intake.decimal
    if mark not in (None, "comma", "point"):
        raise InputError(f"The decimal mark is comma or point, not '{mark}'.")
    return Options(kind, sheet, mark, settings.intake.aliases, source)  # type: ignore[arg-type]


def bundled_files() -> list[InputFile]:
    return [InputFile(path, "bundled", Options()) for path in data.STARTING_TABLES]


def named_files(run: Run, paths: Sequence[str | Path], options: Options, bundled: bool) -> list[InputFile]:
    """With the bundled tables first, if asked for or if the workspace would otherwise stay empty."""
    bundled = bundled or not (paths or run.store.has_been_filled() or inbox.waiting(run.workspace))
    return (bundled_files() if bundled else []) + [
        InputFile(Path(path), "command", options) for path in paths
    ]


def inbox_files(run: Run) -> list[InputFile]:
    claims = inbox_claims.claim_ready_files(run.workspace, run.settings.service.settle_seconds)
    return [InputFile(claim.arrival.path, "inbox", reading_options(run.settings), claim) for claim in claims]


def check_ahead(paths: Sequence[Path], options: Options, in_full: bool) -> None:
    """Refuse what is sure to be refused; with large files, only what takes no time to find."""
    errors = []
    for path in paths:
        try:
            InputFile(path, "command", options).read() if in_full else read_bytes(path)
        except InputError as error:
            errors.append(str(error))
    if errors:
        raise InputError("\n".join(errors))
