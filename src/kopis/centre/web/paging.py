"""A long list, a sheet at a time. It is never counted: that would cost as much as reading it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar, cast

from django.http import HttpRequest
from ninja import Field, Schema
from ninja.pagination import LimitOffsetPagination, paginate

_Row = TypeVar("_Row", covariant=True)
_View = TypeVar("_View", bound=Callable[..., Any])


class Rows(Protocol[_Row]):
    """A query set, a list, or anything else that gives a slice of itself."""

    def __getitem__(self, part: slice, /) -> Iterable[_Row]: ...


@dataclass(frozen=True, slots=True)
class Sheet(Generic[_Row]):
    rows: list[_Row]
    number: int
    has_next: bool

    def __iter__(self) -> Iterator[_Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def sheet_of(request: HttpRequest, rows: Rows[_Row], size: int = 50) -> Sheet[_Row]:
    """The one that `?page=` names. `web/_pager.html` leads to its neighbours."""
    asked = request.GET.get("page", "")
    number = max(1, int(asked)) if asked.isdecimal() and len(asked) < 7 else 1
    found = list(rows[(number - 1) * size : number * size + 1])
    return Sheet(found[:size], number, len(found) > size)


class _Pages(LimitOffsetPagination):
    class Input(Schema):
        limit: int = Field(100, ge=1, le=1000)
        offset: int = Field(0, ge=0, le=2**31)


def paged(view: _View) -> _View:
    """Makes a list `{"items": [...], "count": N}`, with `limit` and `offset`."""
    return cast(_View, paginate(_Pages)(view))
