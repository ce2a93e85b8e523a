"""Writing files safely: text that stays text, and no half-written file."""

from __future__ import annotations

import csv
import gc
import glob
import io
import os
import re
import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

from sam_data.errors import DataError
from sam_data.sam import Sam

FORMULA_START = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def safe_text(text: str) -> str:
    """Text for a CSV cell: an apostrophe goes before anything that a spreadsheet would run as a formula."""
    return f"'{text}" if FORMULA_START.match(text) else text


def plain_text(text: str) -> str:
    """Undo `safe_text`."""
    return text[1:] if text.startswith("'") and FORMULA_START.match(text) else text


def set_text(cell: Any, text: str) -> Any:
    """Put text in an openpyxl cell as text, without the characters that a workbook cannot hold."""
    cell.value = ILLEGAL_IN_XML.sub("", text)
    cell.data_type = "s"
    if FORMULA_START.match(text):
        cell.quotePrefix = True  # So that it also stays text when the user edits it.
    return cell


@contextmanager
def atomic_write(path: str | PathLike[str]) -> Iterator[Path]:
    """Give a temporary path with the same suffix, which replaces `path` once the block has written all of it."""
    target = Path(path)
    temporary = target.parent / f".{target.stem}.{os.getpid()}{target.suffix}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        temporary.replace(target)
        _remove_abandoned(target)
    except OSError as error:
        release_frames(error)
        raise DataError(
            f"{target}: cannot write it ({error.strerror or error}). Close it if it is open in another program, "
            "or choose a place where you may write."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _remove_abandoned(target: Path) -> None:
    """Remove the temporary files of this target that a killed process left behind."""
    for other in target.parent.glob(f".{glob.escape(target.stem)}.[0-9]*{glob.escape(target.suffix)}"):
        process = other.name.removeprefix(f".{target.stem}.").removesuffix(target.suffix)
        if process.isdecimal() and not _is_running(int(process)):
            with suppress(OSError):
                other.unlink()


def _is_running(process: int) -> bool:
    if os.name != "posix":
        return False  # Windows will not remove a file that is still open.
    try:
        os.kill(process, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        pass
    return True


def release_frames(error: BaseException | None) -> None:
    """Close now, and quietly, what a failed write left open. openpyxl would print a traceback on doing so later."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda unraisable: None
    try:
        while error:
            traceback.clear_frames(error.__traceback__)
            error = error.__context__
        gc.collect()
    finally:
        sys.unraisablehook = hook


def write_rows(path: str | PathLike[str], rows: Iterable[Sequence[str | float | None]], sheet: str = "Table") -> None:
    """Write a table as CSV or xlsx, as the suffix says, with every digit of its numbers."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise DataError(f"{path}: tables are written as CSV or xlsx. End the name with .csv or .xlsx.")
    with atomic_write(path) as temporary:
        if suffix == ".xlsx":
            _write_xlsx(temporary, rows, sheet)
        else:
            _write_csv(temporary, rows)


def _write_csv(path: Path, rows: Iterable[Sequence[str | float | None]]) -> None:
    text, safe = io.StringIO(newline=""), cache(safe_text)  # a long table repeats a few names
    lines = ([safe(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(lines)
    written = text.getvalue()
    # Excel needs the byte-order mark to show accents, and other programs are better off without one.
    path.write_bytes(written.encode("utf-8" if written.isascii() else "utf-8-sig"))


def _write_xlsx(path: Path, rows: Iterable[Sequence[str | float | None]], title: str) -> None:
    from openpyxl import Workbook

    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = title, "B2"
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            if isinstance(value, str):
                set_text(sheet.cell(number, column), value)
            elif value is not None:
                # Given a float, openpyxl writes 16 digits, one too few to read the same number back.
                sheet.cell(number, column, repr(float(value))).data_type = "n"
    book.save(path)


def write_sam(sam: Sam, path: str | PathLike[str]) -> None:
    """Write a SAM as CSV or xlsx: square, with one label column and no totals. `read_sam` gives it back exactly."""
    rows = [
        [name, *(value or None for value in row)] for name, row in zip(sam.accounts, sam.values.tolist(), strict=True)
    ]
    write_rows(path, [[None, *sam.accounts], *rows], "SAM")
