"""Lays exhibits out as an Excel workbook, with a linked table of contents."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink

from cgepi.errors import InputError
from cgepi.reports.exhibit import STYLES, Exhibit
from sam_data.writing import set_text

MAX_ROWS = 1_048_576
NARROWEST, WIDEST = 17, 70  # columns, in characters

_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"font": Font(name="Calibri", bold=True, size=13, color="1F3A5F")},
    "note": {"font": Font(name="Calibri", italic=True, color="595959")},
    "notice": {"font": Font(name="Calibri", bold=True, color="9C3A00")},
    "link": {"font": Font(name="Calibri", underline="single", color="0563C1")},
    "text": {"alignment": Alignment(wrap_text=True, vertical="top", indent=1)},
    "heading": {
        "font": Font(name="Calibri", bold=True, color="FFFFFF"),
        "fill": PatternFill("solid", fgColor="1F3A5F"),
        "alignment": Alignment(wrap_text=True, vertical="center", horizontal="center"),
    },
} | {name: {"number_format": excel} for name, (excel, _) in STYLES.items()}


class _Writer:
    """Styles each look once and copies it from then on, which is several times faster in openpyxl."""

    def __init__(self) -> None:
        self._styles: dict[str, Any] = {}

    def put(self, sheet: Any, row: int, column: int, value: Any, look: str) -> Any:
        cell = sheet.cell(row, column)
        if look in self._styles:
            cell._style = copy(self._styles[look])
        else:
            for name, setting in _LOOKS[look].items():
                setattr(cell, name, setting)
            self._styles[look] = copy(cell._style)
        if isinstance(value, str):
            return set_text(cell, value)
        cell.value = value
        return cell


def write_workbook(
    path: Path, title: str, notices: Sequence[str], sheets: Mapping[str, Sequence[Exhibit]], about: Mapping[str, str]
) -> None:
    """A sheet for each list of exhibits. `about` describes each sheet, and the notices head all of them."""
    book, writer = Workbook(), _Writer()
    contents = book.active
    contents.title, book.properties.creator = "Contents", "cgepi"
    writer.put(contents, 1, 1, title, "title")
    row = _notices(writer, contents, 2, notices)
    for column, (heading, width) in enumerate((("Sheet", 24), ("What it holds", 90)), 1):
        writer.put(contents, row, column, heading, "heading")
        contents.column_dimensions[get_column_letter(column)].width = width
    for line, (name, exhibits) in enumerate(sheets.items(), row + 1):
        link = writer.put(contents, line, 1, name, "link")
        link.hyperlink = Hyperlink(link.coordinate, location=f"'{name}'!A1")
        writer.put(contents, line, 2, about[name], "text")
        _fill(writer, book.create_sheet(name), notices, exhibits)
    for sheet in book:
        sheet.sheet_view.showGridLines = False
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    book.save(path)


def _notices(writer: _Writer, sheet: Any, row: int, notices: Sequence[str]) -> int:
    for line, notice in enumerate(notices, row):
        writer.put(sheet, line, 1, notice, "notice")
    return row + len(notices) + 1


def _height(texts: Sequence[str], width: int) -> float:
    return 15 * max(1, *(len(textwrap.wrap(text, width)) for text in texts))


def _fill(writer: _Writer, sheet: Any, notices: Sequence[str], exhibits: Sequence[Exhibit]) -> None:
    if sum(len(exhibit.table) + 5 for exhibit in exhibits) > MAX_ROWS:
        raise InputError(f"The sheet '{sheet.title}' would pass Excel's {MAX_ROWS:,} rows. Write the CSV only.")
    row = _notices(writer, sheet, 1, notices) if notices else 1
    widths: dict[int, int] = {}
    for exhibit in exhibits:
        writer.put(sheet, row, 1, exhibit.title, "title")
        writer.put(sheet, row + 1, 1, exhibit.note or None, "note")
        for column, heading in enumerate(exhibit.headings, 1):
            writer.put(sheet, row + 2, column, heading or None, "heading")
            widths.setdefault(column, NARROWEST)
        # Not every spreadsheet fits a row to its wrapped text, so heights are set here.
        sheet.row_dimensions[row + 2].height = _height(exhibit.headings, NARROWEST - 1)
        for line, cells in enumerate(exhibit.rows(), row + 3):
            if long := [value for value, _ in cells if isinstance(value, str) and len(value) > WIDEST]:
                sheet.row_dimensions[line].height = _height(long, WIDEST)
            for column, (value, style) in enumerate(cells, 1):
                text = isinstance(value, str)
                writer.put(sheet, line, column, value, "text" if text else style)
                widths[column] = max(widths[column], len(value) + 4 if text else 0)
        row += len(exhibit.table) + 5
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, WIDEST)
    sheet.freeze_panes = "B1"
