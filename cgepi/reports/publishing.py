"""Replaces a folder's output all at once, or not at all."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cgepi.errors import InputError


def check_writable(folder: Path, names: Iterable[str] = ()) -> None:
    """Refuse, before any work is done, a folder that cannot be written or a file that is open in a spreadsheet."""
    existing = next(place for place in (folder, *folder.absolute().parents) if os.path.lexists(place))
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"{existing} is not a folder that you may write in. Choose another place for the output.")
    for file in (folder / name for name in names):
        if file.is_dir() or (file.exists() and not os.access(file, os.W_OK)):
            raise InputError(f"{file} is read-only or a folder, so it cannot be replaced. Move it, or write elsewhere.")
        for lock in (file.with_name(f"~${file.name}"), file.with_name(f".~lock.{file.name}#")):
            if lock.exists():
                raise InputError(f"{file} is open in a spreadsheet. Close it (or, if it is not, delete {lock.name}).")


@contextmanager
def publishing(folder: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """Give a folder to write in. Its files then replace those in `folder`, and the `outdated` ones are removed."""
    check_writable(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        work = Path(tempfile.mkdtemp(prefix=".cgepi-", dir=folder))
        try:
            (work / "new").mkdir()
            yield work / "new"
            _swap(folder, work, outdated)
        finally:
            shutil.rmtree(work / "new", ignore_errors=True)
            with suppress(OSError):  # it stays only if it holds an old file that could not be put back
                work.rmdir()
    except OSError as error:
        raise InputError(
            f"{error.filename or folder} cannot be written ({error.strerror}). Close it if it is open in Excel, or "
            "choose another place for the output. Earlier results are unchanged."
        ) from None


def _swap(folder: Path, work: Path, outdated: Iterable[str]) -> None:
    new = [file.relative_to(work / "new").as_posix() for file in (work / "new").rglob("*") if file.is_file()]
    inside = [name for name in outdated if (folder / name).resolve().is_relative_to(folder.resolve())]
    replaced = sorted({*new, *inside})
    check_writable(folder, replaced)
    moves = [(folder / name, work / f"old-{i}") for i, name in enumerate(replaced) if (folder / name).exists()]
    old = [kept for _, kept in moves]
    moves += [(work / "new" / name, folder / name) for name in new]
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:  # Ctrl-C too
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise
    for file in old:
        file.unlink()
