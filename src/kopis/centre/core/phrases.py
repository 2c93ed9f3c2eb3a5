"""Journal entries and alarms are stored as a kind and facts, and worded in the reader's language."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from django.db.models import Choices
from django.utils.translation import get_language

from kopis.words import in_language

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

Wording = Callable[[Any], object]

_phrases: dict[str, tuple["StrOrPromise", Mapping[str, Wording]]] = {}


def add(kind: str, text: "StrOrPromise", **wordings: Wording) -> None:
    """`text` names facts in braces. A wording turns one fact's stored value into words."""
    _phrases[kind] = (text, wordings)


def label_in(choices: type[Choices]) -> Wording:
    return lambda value: dict(choices.choices).get(value, value)


def is_known(kind: str) -> bool:
    return kind in _phrases


def say(kind: str, facts: Mapping[str, Any]) -> str:
    """A fact that has been erased shows as a dash."""
    text, wordings = _phrases.get(kind, (kind, {}))
    words = {name: wordings[name](value) if name in wordings else value for name, value in facts.items()}
    # Entries from before their kind named its devices.
    whole = str(text) if "names" in facts else str(text).replace(" ({names})", "")
    return whole.format_map(defaultdict(lambda: "—", words))


def said(words: object) -> str:
    """A text or an error of `kopis.protocols`, in the reader's language."""
    return in_language(words, get_language() or "")
