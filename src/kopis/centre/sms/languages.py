"""A guess at a caller's language, for templates and for language help (4.3.2.5)."""

import re
from typing import NamedTuple

from django.conf.locale import LANG_INFO
from django.utils.translation import get_language_info
from django.utils.translation import gettext as _

from kopis.centre.callers.models import Contact
from kopis.centre.sms.models import Language, Message

_TEXTS_READ = 5
# Letters that the languages further down lack.
_LETTERS = {
    "uk": "[іїєґ]",
    "ru": "[ыэъё]",
    "cs": "[ěřů]",
    "pl": "[ąęłńśźż]",
    "vi": "[ơưđạ-ỹ]",
    "hu": "[őű]",
    "sk": "[ľĺŕô]",
    "de": "[ßöü]",
    "el": "[α-ω]",
    "ar": "[\u0621-\u064a]",
}
_CYRILLIC = "[а-я]"
_PREFIXES = {
    "+1": "en", "+33": "fr", "+34": "es", "+353": "en", "+359": "bg", "+36": "hu", "+380": "uk", "+39": "it",
    "+40": "ro", "+421": "sk", "+43": "de", "+44": "en", "+48": "pl", "+49": "de", "+7": "ru", "+84": "vi",
}  # fmt: skip


class Guess(NamedTuple):
    """`source` says in words what it rests on."""

    code: str
    source: str

    @property
    def name(self) -> str:
        return name_of(self.code)


def language_of(contact: Contact) -> Guess | None:
    """What they write, else what their phone is set to, else where their number is from."""
    texts = contact.messages.filter(direction=Message.Direction.IN).order_by("-id")[:_TEXTS_READ]
    written = " ".join(texts.values_list("text", flat=True)).lower()
    by_letters = next((code for code, letters in _LETTERS.items() if re.search(letters, written)), "")
    if not by_letters and re.search(_CYRILLIC, written) and contact.language not in ("uk", "ru", "bg"):
        by_letters = "uk"  # the likeliest in Czechia
    if by_letters:
        return Guess(by_letters, _("by the script"))
    if contact.language:
        return Guess(contact.language, _("by the phone's setting"))
    by_prefix = next((code for prefix, code in _PREFIXES.items() if contact.number.startswith(prefix)), "")
    return Guess(by_prefix, _("by the number's prefix")) if by_prefix else None


def for_templates(guess: Guess | None, languages: list[Language]) -> str:
    """The caller's if the centre has it. Else Czech for a Slovak, and English for anyone else."""
    codes = [language.code for language in languages]
    if guess and guess.code in codes:
        return guess.code
    return "en" if guess and guess.code != "sk" and "en" in codes else "cs"


def name_of(code: str) -> str:
    """In the reader's language, from Django's own list."""
    return _(get_language_info(code)["name"]) if code in LANG_INFO else code
