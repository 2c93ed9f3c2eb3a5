"""A long list, a sheet at a time. It is never counted: that would cost as much as reading it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest

_Row = TypeVar("_Row", bound=Model)


@dataclass(frozen=True, slots=True)
class Sheet(Generic[_Row]):
    rows: list[_Row]
    number: int
    has_next: bool

    def __iter__(self) -> Iterator[_Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def sheet_of(request: HttpRequest, rows: QuerySet[_Row], size: int = 50) -> Sheet[_Row]:
    """The one that `?page=` names. `core/_pager.html` leads to its neighbours."""
    asked = request.GET.get("page", "")
    number = max(1, int(asked)) if asked.isdecimal() and len(asked) < 7 else 1
    found = list(rows[(number - 1) * size : number * size + 1])
    return Sheet(found[:size], number, len(found) > size)
