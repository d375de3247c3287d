"""What the workbook parser does not tell: a sheet's extent, its error cells, and its hidden rows.

Each format is looked through before it is parsed, since the parser fills in every cell up to the farthest one.
"""

from __future__ import annotations

import html
import io
import posixpath
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

import xlrd

from lifetest_core.errors import DataError
from lifetest_core.tables.files.sheets import NO_VALUE
from lifetest_core.tables.problems import MAX_ROWS, check_bytes, check_extent

_CELL = re.compile(rb'<(?:\w+:)?c\s([^>]*?\br=["\']([A-Z]+)(\d+)["\'][^>]*)(?<!/)>(?!</)(.*?)</(?:\w+:)?c>', re.DOTALL)
_PLACE = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br=["\']([A-Z]+)(\d+)["\'][^>]*(?<!/)>(?!</)')
_TAG = re.compile(rb"<[^>]*>")
_SPARSE = 100_000
"""A sheet that spans more cells than this, and is nearly empty, is closed up before it is parsed."""
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


@dataclass
class SheetFacts:
    """Places are (row, column), both from 0. `rows` gives the true row of each parsed one, in a sheet closed up."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden: list[int] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # first row, last row, column
    rows: list[int] | None = None
    refusal: DataError | None = None

    def allows(self, rows: int, columns: int) -> bool:
        """Return whether an extent is within the limits, and note the refusal if it is not."""
        try:
            check_extent(rows, columns)
        except DataError as error:
            self.refusal = error
        return self.refusal is None


def _column(letters: bytes) -> int:
    return sum(26**power * (letter - 64) for power, letter in enumerate(reversed(letters))) - 1


def _extent(xml: bytes) -> tuple[int, int, int]:
    """Return the rows and columns that a sheet spans, and the number of its filled cells."""
    places = _PLACE.findall(xml)
    columns = max(map(_column, {letters for letters, _ in places}), default=-1) + 1
    return max((int(row) for _, row in places), default=0), columns, len(places)


def _without_blanks(xml: bytes, shared: bytes) -> bytes:
    """Return a sheet without the cells that hold only spaces."""
    strings = re.findall(rb"(?s)<(?:\w+:)?si\b(?:/>|.*?</(?:\w+:)?si>)", shared)

    def kept(cell: re.Match[bytes]) -> bytes:
        text = _TAG.sub(b"", cell[4])
        if re.search(rb'\bt=["\']s["\']', cell[1]) and text.strip().isdigit():
            text = _TAG.sub(b"", strings[int(text)])
        return cell[0] if text.decode(errors="replace").strip() else b""

    return _CELL.sub(kept, xml)


def _closed_up(xml: bytes, facts: SheetFacts) -> bytes:
    """Return a sheet with its filled rows numbered 1, 2, 3 and so on."""
    filled = sorted({int(row) for _, row in _PLACE.findall(xml)})
    new = {row: b"%d" % place for place, row in enumerate(filled, 1)}
    facts.rows = [row - 1 for row in filled]
    return re.sub(rb'(\sr=["\'][A-Z]*)(\d+)', lambda match: match[1] + new.get(int(match[2]), b"1"), xml)


def _look_through_xlsx(xml: bytes, shared: bytes, facts: SheetFacts) -> bytes:
    """Note a sheet's facts, and return the XML to parse in its place."""
    if re.search(rb'\bt=["\']e["\']|<(?:\w+:)?f[\s>]', xml):
        for attributes, letters, row, inside in _CELL.findall(xml):
            value = re.search(rb"<(?:\w+:)?v(?:\s[^>]*)?(?<!/)>([^<]+)", inside)
            is_text = re.search(rb'\bt=["\'](str|inlineStr)["\']', attributes)  # a formula may well give ""
            if re.search(rb'\bt=["\']e["\']', attributes):
                facts.errors[int(row) - 1, _column(letters)] = value[1].decode() if value else "#VALUE!"
            elif re.search(rb"<(?:\w+:)?f[\s>]", inside) and not value and not is_text:
                facts.errors[int(row) - 1, _column(letters)] = NO_VALUE
    for tag in re.findall(rb'<(?:\w+:)?row\s[^>]*\bhidden=["\'](?:1|true)[^>]*>', xml):
        facts.hidden += [int(row) - 1 for row in re.findall(rb'\sr=["\'](\d+)', tag)]
    for letters, top, bottom in re.findall(rb'mergeCell\s+ref=["\']([A-Z]+)(\d+):[A-Z]+(\d+)', xml):
        facts.merged.append((int(top) - 1, int(bottom) - 1, _column(letters)))
    rows, columns, filled = _extent(xml)
    if rows * columns > 10 * filled:
        xml = _without_blanks(xml, shared)
        rows, columns, filled = _extent(xml)
    is_sparse = rows * columns > max(_SPARSE, 100 * filled)
    return _closed_up(xml, facts) if facts.allows(rows, columns) and is_sparse else xml


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the type and the bytes of each record of an xlsb part. Both start as seven-bit numbers."""
    stream = io.BytesIO(content)

    def seven_bit() -> int:
        value = shift = 0
        while byte := stream.read(1):
            value = value | (byte[0] & 127) << shift
            shift = shift + 7
            if byte[0] < 128:
                break
        return value

    while stream.tell() < len(content):
        yield seven_bit(), stream.read(seven_bit())


def _check_xlsb(content: bytes) -> None:
    row_header = 0
    value_cells = range(2, 12)
    error_cells = (3, 11)
    row = rows = columns = 0
    for kind, record in _records(content):
        if kind == row_header:
            row = struct.unpack_from("<I", record)[0] + 1
        elif kind in value_cells:
            rows = max(rows, row)
            columns = max(columns, struct.unpack_from("<I", record)[0] + 1)
            check_extent(rows, columns)
            if kind in error_cells:
                error = _ERRORS.get(record[8], "an error")
                raise DataError(f"Row {row} of a sheet holds {error}. Correct it, or save the workbook as xlsx.")


class _OdsFacts:
    """Follows the repeat counts of an ods file, in which a few bytes can stand for millions of cells."""

    def __init__(self, facts: dict[str, SheetFacts]) -> None:
        self.facts = facts
        self.sheet = SheetFacts()
        self.first_row = self.row = self.column = self.widest = 0
        self.errors: list[tuple[int, int]] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.row = 0
            self.widest = 0
            self.sheet = self.facts[attributes.get("table:name", "")]
        elif tag == "table:table-row":
            self.first_row = self.row
            self.column = 0
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            if attributes.get("table:visibility", "visible") != "visible":
                self.sheet.hidden += range(self.first_row, min(self.row, self.first_row + 1000, MAX_ROWS))
        elif tag.endswith("table-cell"):
            first = self.column
            self.errors = []
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.widest = max(self.widest, self.column)
                # The parser expands every sheet on opening, so only a sheet that is cheap to expand can be passed over.
                if not self.sheet.allows(self.row, self.widest) and self.row * self.widest > _SPARSE:
                    check_extent(self.row, self.widest)
            if (span := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                self.sheet.merged.append((self.first_row, self.first_row + span - 1, first))
            is_error = attributes.get("calcext:value-type") == "error"
            if is_error or ("table:formula" in attributes and "office:value-type" not in attributes):
                self.errors = [(r, c) for r in range(self.first_row, self.row) for c in range(first, self.column)]

    def text(self, text: str) -> None:
        for place in self.errors if text.strip() else ():
            self.sheet.errors[place] = text.strip() if text.strip().startswith("#") else "#VALUE!"


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """Return the name of each sheet of an xlsx file, by the name of its part."""

    def tags(part: str, tag: str) -> list[dict[str, str]]:
        xml = archive.read(part).decode() if part in archive.namelist() else ""
        elements = re.findall(rf"""<(?:\w+:)?{tag}\s((?:[^>"']|"[^"]*"|'[^']*')*)>""", xml)
        return [
            {
                key.lower(): html.unescape(value[1:-1])
                for key, value in re.findall(r"""(\w+)=("[^"]*"|'[^']*')""", element)
            }
            for element in elements
        ]

    targets = {link["id"]: link["target"] for link in tags("xl/_rels/workbook.xml.rels", "Relationship")}
    return {
        posixpath.normpath(posixpath.join("/xl", targets[sheet["id"]])).lstrip("/").lower(): sheet["name"]
        for sheet in tags("xl/workbook.xml", "sheet")
    }


def _look_through_archive(content: bytes, facts: dict[str, SheetFacts]) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), "Unpacked, the workbook")
        parts = {name: archive.read(name) for name in archive.namelist()}
        names = _sheet_names(archive)
    changed: dict[str, bytes] = {}
    for name, part in parts.items():
        if name == "content.xml":
            parser = expat.ParserCreate()
            handler = _OdsFacts(facts)
            parser.StartElementHandler = handler.start
            parser.CharacterDataHandler = handler.text
            parser.Parse(part, True)
        elif name.lower() in names:
            xml = _look_through_xlsx(part, parts.get("xl/sharedStrings.xml", b""), facts[names[name.lower()]])
            changed |= {name: xml} if xml is not part else {}
        elif name.endswith(".xml"):
            check_extent(*_extent(part)[:2])
        elif re.search(r"sheets/[^/]+\.bin$", name):
            _check_xlsb(part)
    if not changed:
        return content
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, part in (parts | changed).items():
            archive.writestr(name, part)
    return packed.getvalue()


def _look_through_xls(content: bytes, facts: dict[str, SheetFacts]) -> None:
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for sheet in book.sheets():
        own = facts[sheet.name]
        own.hidden = [row for row, about in sheet.rowinfo_map.items() if about.hidden]
        own.merged = [(top, bottom - 1, left) for top, bottom, left, _ in sheet.merged_cells]
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    own.errors[row, column] = _ERRORS.get(sheet.cell_value(row, column), "#VALUE!")


def look_through(content: bytes) -> tuple[bytes, dict[str, SheetFacts]]:
    """Return the workbook to parse, and the facts of each sheet by its name."""
    facts: dict[str, SheetFacts] = defaultdict(SheetFacts)
    if content.startswith(b"PK"):
        return _look_through_archive(content, facts), facts
    _look_through_xls(content, facts)
    return content, facts
