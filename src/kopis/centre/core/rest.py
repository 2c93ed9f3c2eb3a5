"""What every app's `api` module uses: authentication by token, and paged lists."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from django.http import HttpRequest
from ninja import Field, Schema
from ninja.pagination import LimitOffsetPagination, paginate
from ninja.security import HttpBearer

from kopis.centre.core import accounts
from kopis.centre.core.models import User
from kopis.centre.core.rights import require

_View = TypeVar("_View", bound=Callable[..., Any])


class ApiRequest(HttpRequest):
    auth: User


class Bearer(HttpBearer):
    """401 without a valid token; 403 if its role lacks the right."""

    def __init__(self, right: str) -> None:
        super().__init__()
        self.right = right

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := accounts.holder_of(token):
            require(user, self.right)
        return user


class _Pages(LimitOffsetPagination):
    class Input(Schema):
        limit: int = Field(100, ge=1, le=1000)
        offset: int = Field(0, ge=0, le=2**31)


def paged(view: _View) -> _View:
    """Makes a list `{"items": [...], "count": N}`, with `limit` and `offset`."""
    return cast(_View, paginate(_Pages)(view))
