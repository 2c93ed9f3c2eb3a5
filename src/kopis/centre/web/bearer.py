"""Authentication by token, for every app's `api` module."""

from django.http import HttpRequest
from ninja.security import HttpBearer

from kopis.centre.core import accounts
from kopis.centre.core.models import User
from kopis.centre.core.rights import require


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
