"""Workbooks (xlsx, xls and ods), measured before they are unpacked or expanded."""

from __future__ import annotations

import io
import re
import zipfile
from xml.parsers import expat

from python_calamine import CalamineWorkbook

from lifetest_core.errors import DataError
from lifetest_core.tables.problems import check_bytes, check_extent
from lifetest_core.tables.sheets import Sheet, from_rows

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br=["\']([A-Z]+)(\d+)["\'][^>]*(?<!/)>(?!</)')


def is_workbook(content: bytes) -> bool:
    """Return whether the bytes start as a zip archive or an old Office file does."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _check_xlsx(xml: bytes) -> None:
    rows, letters = 0, b""
    for cell in _FILLED_CELL.finditer(xml):
        column, row = cell.groups()
        rows = max(rows, int(row))
        if (len(column), column) > (len(letters), letters):
            letters = column
    check_extent(rows, sum(26**power * (letter - 64) for power, letter in enumerate(reversed(letters))))


class _OdsExtent:
    """Follows the repeat counts of an ods file, in which a few bytes can stand for millions of cells."""

    def __init__(self) -> None:
        self.row = self.column = self.widest = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.row = self.widest = 0
        elif tag == "table:table-row":
            self.row, self.column = self.row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag.endswith("table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.widest = max(self.widest, self.column)
                check_extent(self.row, self.widest)


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), "Unpacked, the workbook")
        for name in archive.namelist():
            if name == "content.xml":
                parser = expat.ParserCreate()
                parser.StartElementHandler = _OdsExtent().start
                parser.Parse(archive.read(name), True)
            elif name.endswith(".xml"):
                _check_xlsx(archive.read(name))


def read_workbook(content: bytes) -> list[Sheet]:
    """Return the sheets that hold anything."""
    try:
        if content.startswith(b"PK"):
            _check_archive(content)
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            if sheet.end is not None:
                check_extent(sheet.end[0] + 1, sheet.end[1] + 1)
                sheets.append(from_rows(sheet.to_python(skip_empty_area=False), name=name))
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # on a damaged file the parser can panic, which is not an Exception
        raise DataError(
            "The workbook cannot be opened: it is damaged, protected by a password, or not xlsx, xls or ods. "
            "Save it again without a password, or as CSV."
        ) from error
    return [sheet for sheet in sheets if len(sheet.filled)]
