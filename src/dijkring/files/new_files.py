"""Puts new files into a folder of the user's own: all of them or none, and never over what is there."""

import contextlib
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from dijkring.errors import InputError
from dijkring.messages import Message


def write_new(folder: Path, names: list[str], write: Callable[[Path], None]) -> list[Path]:
    """Has `write` make these files or folders in a draft, copies them into the folder, and returns them."""
    targets = [folder / name for name in names]
    _refuse_existing(targets)
    with tempfile.TemporaryDirectory(prefix="dijkring-") as draft:
        write(Path(draft))
        _refuse_existing(targets)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _copy_all_or_none(Path(draft), targets)
        except OSError as error:
            why = error.strerror or str(error)
            raise InputError(Message("reissue.cannot_write", path=folder, why=why)) from None
    return targets


def _refuse_existing(targets: list[Path]) -> None:
    for target in targets:
        if target.exists() or target.is_symlink():
            raise InputError(Message("reissue.exists", path=target))


def _copy_all_or_none(draft: Path, targets: list[Path]) -> None:
    with contextlib.ExitStack() as undo:
        for target in targets:
            source = draft / target.name
            if source.is_dir():
                target.mkdir()
                undo.callback(shutil.rmtree, target, ignore_errors=True)
                shutil.copytree(source, target, copy_function=shutil.copyfile, dirs_exist_ok=True)
            else:
                target.touch(exist_ok=False)
                undo.callback(target.unlink, missing_ok=True)
                shutil.copyfile(source, target)
        undo.pop_all()
