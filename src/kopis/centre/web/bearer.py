"""Authentication by token, for every app's `api` module."""

from django.http import HttpRequest
from django.utils.translation import gettext as _
from ninja.security import HttpBearer

from kopis.centre.core import accounts
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.protocols.markup import printable

_LONGEST_KEY = 200


class ApiRequest(HttpRequest):
    auth: User


def idempotency_key(request: ApiRequest) -> str:
    """Empty if there is none."""
    if len(key := printable(request.headers.get("Idempotency-Key", ""))) > _LONGEST_KEY:
        raise Refused(_("A key has at most {most} characters.").format(most=_LONGEST_KEY))
    return key


class Bearer(HttpBearer):
    """401 without a valid token; 403 if its role lacks the right."""

    def __init__(self, right: str) -> None:
        super().__init__()
        self.right = right

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := accounts.holder_of(token):
            require(user, self.right)
        return user
