"""A frame outlives its pages. Its stamp tells when it no longer fits them, and must be loaded again."""

import hashlib
from functools import cache
from pathlib import Path

from django.http import HttpRequest
from django.utils.translation import get_language

import kopis
from kopis.centre.core.models import User

HEADER = "X-Frame"


def for_user(user: User) -> str:
    facts = (user.pk, user.username, user.role, user.territory_name, get_language(), _front_end())
    return hashlib.sha256(" ".join(map(str, facts)).encode()).hexdigest()[:16]


def of_rights(user: User) -> str:
    """A frame that was made for other rights lacks panels, so it can't wait for the next page."""
    return f"{user.role}:{','.join(user.territory)}"


def is_outdated(request: HttpRequest, user: User) -> bool:
    return HEADER in request.headers and request.headers[HEADER] != for_user(user)


@cache
def _front_end() -> str:
    """After an upgrade, old scripts must not meet new pages."""
    digest = hashlib.sha256()
    for path in sorted(Path(kopis.__file__).parent.rglob("*.*")):
        if path.suffix in (".js", ".css", ".html"):
            digest.update(path.read_bytes())
    return digest.hexdigest()
