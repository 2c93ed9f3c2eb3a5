"""The one reader and writer of CSV and XLSX. No Django."""

from kopis.tables._faults import BadTable, Fault
from kopis.tables._kinds import Choice, Date, Digits, Flag, Integer, Kind, Many, Number, Parsed, Text
from kopis.tables._table import Column, Reading, Row, Source, Table
from kopis.tables._writing import CONTENT_TYPES, write_rows

__all__ = [
    "CONTENT_TYPES",
    "BadTable",
    "Choice",
    "Column",
    "Date",
    "Digits",
    "Fault",
    "Flag",
    "Integer",
    "Kind",
    "Many",
    "Number",
    "Parsed",
    "Reading",
    "Row",
    "Source",
    "Table",
    "Text",
    "write_rows",
]
