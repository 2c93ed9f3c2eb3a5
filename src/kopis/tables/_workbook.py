"""A workbook of one sheet (ECMA-376 part 1, 18.3 and 18.8), written a row at a time.

openpyxl, which reads workbooks for us, takes several times as long to write one.
"""

import math
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import IntEnum
from functools import cache, lru_cache
from string import ascii_uppercase
from typing import IO
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

_LONGEST_TEXT = 32_767
_EPOCH = datetime.combine(date(1899, 12, 30), time.min)
_DAY = timedelta(days=1)

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


class _Style(IntEnum):
    """Places in `cellXfs` below."""

    TEXT = 1
    HEADING = 2
    DATE = 3
    MOMENT = 4


_PARTS = {
    "[Content_Types].xml": f"""<Types xmlns="{_SCHEMAS}/package/2006/content-types">
        <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
        <Default Extension="xml" ContentType="application/xml"/>
        <Override PartName="/xl/workbook.xml" ContentType="{_TYPE}.sheet.main+xml"/>
        <Override PartName="/xl/styles.xml" ContentType="{_TYPE}.styles+xml"/>
        <Override PartName="/xl/worksheets/sheet1.xml" ContentType="{_TYPE}.worksheet+xml"/>
    </Types>""",
    "_rels/.rels": f"""<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">
        <Relationship Id="rId1" Type="{_RELATIONS}/officeDocument" Target="xl/workbook.xml"/>
    </Relationships>""",
    "xl/_rels/workbook.xml.rels": f"""<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">
        <Relationship Id="rId1" Type="{_RELATIONS}/worksheet" Target="worksheets/sheet1.xml"/>
        <Relationship Id="rId2" Type="{_RELATIONS}/styles" Target="styles.xml"/>
    </Relationships>""",
    "xl/workbook.xml": f"""<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">
        <bookViews><workbookView/></bookViews>
        <sheets><sheet name="Kopis" sheetId="1" r:id="rId1"/></sheets>
    </workbook>""",
    "xl/styles.xml": f"""<styleSheet xmlns="{_MAIN}">
        <numFmts count="2">
            <numFmt numFmtId="164" formatCode="yyyy-mm-dd"/>
            <numFmt numFmtId="165" formatCode="yyyy-mm-dd h:mm:ss"/>
        </numFmts>
        <fonts count="2">
            <font><sz val="11"/><name val="Calibri"/></font>
            <font><b/><sz val="11"/><name val="Calibri"/></font>
        </fonts>
        <fills count="2">
            <fill><patternFill patternType="none"/></fill>
            <fill><patternFill patternType="gray125"/></fill>
        </fills>
        <borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
        <cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
        <cellXfs count="5">
            <xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
            <xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
            <xf numFmtId="49" fontId="1" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"
                applyFont="1"/>
            <xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
            <xf numFmtId="165" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
        </cellXfs>
        <cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
    </styleSheet>""",
}
_FROZEN_HEADER = """<sheetViews><sheetView workbookViewId="0">
    <pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>
</sheetView></sheetViews>"""


def write_workbook(file: IO[bytes], header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """A text is stored as an inline string, which is never calculated."""
    widths = enumerate((min(max(20, len(str(title)) + 2), 255) for title in header), 1)
    columns = "".join(f'<col min="{at}" max="{at}" width="{width}" customWidth="1"/>' for at, width in widths)
    top = f'{_DECLARATION}<worksheet xmlns="{_MAIN}">{_FROZEN_HEADER}<cols>{columns}</cols><sheetData>'
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as archive:
        for name, content in _PARTS.items():
            archive.writestr(name, _DECLARATION + content)
        with archive.open("xl/worksheets/sheet1.xml", "w") as sheet:
            sheet.write(top.encode())
            sheet.write(_row(1, header, _Style.HEADING))
            for number, row in enumerate(rows, 2):
                sheet.write(_row(number, row, _Style.TEXT))
            sheet.write(b"</sheetData></worksheet>")


def _row(number: int, values: Sequence[object], text_style: _Style) -> bytes:
    cells = [
        f'<c r="{_letters(place)}{number}"{_content(value, text_style)}</c>'
        for place, value in enumerate(values)
        if value is not None
    ]
    return f'<row r="{number}">{"".join(cells)}</row>'.encode()


@lru_cache(1024, typed=True)  # most cells repeat one above them
def _content(value: object, text_style: _Style) -> str:
    match value:
        case int() | float() | Decimal() if math.isfinite(value):
            return f"><v>{value}</v>"
        case datetime() if value.year > 1900:
            return f' s="{_Style.MOMENT}"><v>{(value - _EPOCH) / _DAY}</v>'
        case date() if value.year > 1900:
            return f' s="{_Style.DATE}"><v>{(value - _EPOCH.date()).days}</v>'
        case _:
            text = escape(str(value)[:_LONGEST_TEXT]).replace("\r", "&#13;")
            return f' s="{text_style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'


@cache
def _letters(place: int) -> str:
    return (_letters(place // 26 - 1) if place >= 26 else "") + ascii_uppercase[place % 26]
