"""A topic for some consoles only: those whose user reaches a place, or those of one user."""

from collections.abc import Iterable

from kopis.centre.core.models import Located, User
from kopis.centre.core.territory import Spot


def where(topic: str, thing: Located) -> str:
    return f"{topic}@{thing.region}/{thing.municipality}"


def for_user(topic: str, user_id: int) -> str:
    return f"{topic}@{user_id}"


def heard_by(user: User, topics: Iterable[str]) -> set[str]:
    """Their plain names, which are what a page knows."""
    addressed = (topic.partition("@") for topic in topics)
    return {name for name, _at, audience in addressed if not audience or _is_among(user, audience)}


def _is_among(user: User, audience: str) -> bool:
    return user.reaches(Spot(*audience.split("/"))) if "/" in audience else audience == str(user.pk)
