"""What is read often and changes seldom is read once a transaction or request, and never kept longer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from django.db import connection
from django.http import HttpRequest, HttpResponseBase

_Result = TypeVar("_Result")


class KeepsMemo:
    """For a database backend: what its open transaction or request has read."""

    is_in_request = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.memo: dict[Callable[[], object], object] = {}

    def set_autocommit(self, *args: bool, **options: bool) -> None:
        """Django calls this as a transaction begins, and again once it has ended."""
        self.memo.clear()
        super().set_autocommit(*args, **options)  # type: ignore[misc]

    def savepoint_rollback(self, savepoint: str) -> None:
        self.memo.clear()
        super().savepoint_rollback(savepoint)  # type: ignore[misc]


def once(read: Callable[[], _Result]) -> _Result:
    """Outside a transaction and a request, it reads every time."""
    backend = cast(KeepsMemo, connection)
    if not (connection.in_atomic_block or backend.is_in_request):
        return read()
    if read not in (memo := backend.memo):
        memo[read] = read()
    return cast(_Result, memo[read])


def forget() -> None:
    """For whoever changes what may have been read."""
    cast(KeepsMemo, connection).memo.clear()


@contextmanager
def kept() -> Iterator[None]:
    """For a request, or for what stands in for one."""
    backend = cast(KeepsMemo, connection)
    backend.is_in_request = True
    try:
        yield
    finally:
        backend.is_in_request = False
        forget()


def middleware(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    return kept()(get_response)
