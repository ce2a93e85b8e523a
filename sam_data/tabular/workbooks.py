"""Excel workbooks, in the present format and the old one."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from sam_data.errors import DataError
from sam_data.tabular.grid import Cell, Grid, Percent, ShownAsPercent, Unreadable, collect, tidy
from sam_data.tabular.options import MAX_UNPACKED_BYTES
from sam_data.wording import key, suggestion

#: The end of a formula that no stored value follows.
BARE_FORMULA = re.compile(rb"(?:[/:]f>|<f\b[^>]*/>)(?!\s*<(?:\w+:)?v>[^<])")
KEPT_BYTES = 2_000_000
NO_VALUE = Unreadable("its formula has no stored value. Open the workbook in a spreadsheet program and save it again.")


def chosen_sheets(names: Sequence[str], wanted: str | None, source: str) -> list[str]:
    """The sheet that the option names, or all of them."""
    if wanted is None:
        return list(names)
    found = [name for name in names if name == wanted] or [name for name in names if key(name) == key(wanted)]
    if not found:
        raise DataError(f'{source}: there is no sheet "{wanted}". {suggestion(wanted, names)}')
    return found[:1]


def workbook_grids(data: bytes, source: str, sheet: str | None) -> list[Grid]:
    """The sheets of an xlsx or xls file. Those of the last small one are kept, as a script reads it for every run."""
    return list((_kept_grids if len(data) <= KEPT_BYTES else _grids)(data, source, sheet))


def _grids(data: bytes, source: str, sheet: str | None) -> list[Grid]:
    read = _xlsx_sheets if data.startswith(b"PK") else _xls_sheets
    grids = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            for name, lines in read(data, source, sheet):
                place = f'{source}, sheet "{name}"'
                grids.append(Grid(place, collect(lines, place), name))
    except DataError:
        raise
    except Exception as error:  # The libraries raise a dozen unrelated types for a damaged file.
        raise DataError(
            f"{source}: the workbook is damaged, has a password, or is not xlsx or xls ({error}). "
            "Open it in a spreadsheet program and save it as xlsx."
        ) from error
    return grids


_kept_grids = lru_cache(maxsize=1)(_grids)


Sheets = Iterator[tuple[str, Iterator[list[Cell]]]]


def _xlsx_sheets(data: bytes, source: str, wanted: str | None) -> Sheets:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise DataError(
                f"{source}: the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
                "Save the one sheet as CSV."
            )
        parts = (name for name in archive.namelist() if "worksheets/" in name)
        suspect = any(BARE_FORMULA.search(archive.read(name)) for name in parts)

    def load(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)

    def rows(book: Any, name: str) -> Any:
        book[name].reset_dimensions()  # The stated size is often wrong, in either direction.
        return book[name].iter_rows()

    # openpyxl shows values or formulas, never both, so a second reading is needed where a value may be missing.
    book, formulas = load(True), load(False) if suspect else None
    for name in chosen_sheets([sheet.title for sheet in book.worksheets], wanted, source):
        if formulas:
            pairs = zip(rows(book, name), rows(formulas, name), strict=True)
            yield name, (list(map(_checked_cell, stored, written)) for stored, written in pairs)
        else:
            yield name, (["" if cell.value is None else _xlsx_cell(cell) for cell in row] for row in rows(book, name))


def _checked_cell(stored: Any, written: Any) -> Cell:
    if stored.value is None:
        return NO_VALUE if written.data_type == "f" and stored.data_type != "str" else ""
    return _xlsx_cell(stored)


def _xlsx_cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return _error(value)
    if cell.data_type == "n":
        return _number(value, cell.number_format)
    return value.date().isoformat() if isinstance(value, datetime.datetime) else tidy(str(value))


def _xls_sheets(data: bytes, source: str, wanted: str | None) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, on_demand=True, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
    )

    def convert(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _number(cell.value, style.format_str if style else "")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return _error(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode).date())
        return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else tidy(cell.value)

    for name in chosen_sheets(book.sheet_names(), wanted, source):
        yield name, (list(map(convert, row)) for row in book.sheet_by_name(name).get_rows())


def _number(value: float, style: str) -> float:
    """A percent sign in quotes, or after a backslash, is shown without multiplying by 100."""
    if "%" not in style:
        return float(value)
    return Percent(value) if "%" in re.sub(r'"[^"]*"|\\.', "", style) else ShownAsPercent(value)


def _error(code: str) -> Unreadable:
    return Unreadable(f"it holds the spreadsheet error {code}. Correct the cell.")
