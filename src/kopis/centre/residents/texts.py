"""What residents read, in the centre's language. The first word tells a warning from a notice."""

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from kopis.centre.messaging.queries import address_of
from kopis.centre.places.home import home


def warning(headline: str, instruction: str) -> tuple[str, str]:
    """A title and a text, like the others. A headline said twice would cost a second part."""
    title = _title(kind := _in_own_language(gettext_noop("WARNING")), headline)
    is_repeated = headline.casefold() in instruction.casefold()
    return title, f"{_title(kind)}: {instruction}" if is_repeated else f"{title}. {instruction}"


def last_word(headline: str, instruction: str) -> tuple[str, str]:
    title = _title(headline)
    return title, f"{title}. {instruction}"


def notice(words: str) -> tuple[str, str]:
    title = _title(_in_own_language(gettext_noop("Notice")))
    return title, f"{title}: {words}"


def signature() -> str:
    return f" ({own.name})" if (own := home()) else ""


def leave_url(token: str) -> str:
    return address_of(f"/r/{token}")


def way_to_leave() -> str:
    """The address follows it."""
    return _in_own_language(gettext_noop("Unsubscribe:"))


def _title(kind: str, headline: str = "") -> str:
    drill = _in_own_language(gettext_noop("DRILL")) + ", " if settings.KOPIS.mode == "drill" else ""
    return f"{drill}{kind}{signature()}" + (f": {headline.rstrip('.')}" if headline else "")


def _in_own_language(words: str) -> str:
    with translation.override(settings.LANGUAGE_CODE):
        return _(words)
