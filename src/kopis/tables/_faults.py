"""What is wrong with a table, and where."""

from collections.abc import Sequence
from dataclasses import dataclass

from kopis.errors import KopisError
from kopis.words import Words, joined

_IN_CELL = Words("row {row}, column “{column}”: {problem}", "řádek {row}, sloupec „{column}“: {problem}")
_IN_ROW = Words("row {row}: {problem}", "řádek {row}: {problem}")
_SEVERAL = Words("the file has {count} faults:", "počet chyb v souboru: {count}")


@dataclass(frozen=True, slots=True)
class Fault:
    """`row` counts as a spreadsheet does, and is 0 for the whole file. `column` is spelt as in the file."""

    problem: str
    row: int = 0
    column: str = ""

    @property
    def message(self) -> str:
        if not self.row:
            return self.problem
        return (_IN_CELL if self.column else _IN_ROW).fill(
            row=self.row, column=self.column, problem=self.problem
        )


class BadTable(KopisError):
    """The message has a line for each of the `faults`."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        lines = [fault.message for fault in faults]
        super().__init__(joined("\n  ", [_SEVERAL.fill(count=len(lines)), *lines] if lines[1:] else lines))
        self.faults = tuple(faults)


def bad_file(problem: str, row: int = 0) -> BadTable:
    return BadTable([Fault(problem, row)])
