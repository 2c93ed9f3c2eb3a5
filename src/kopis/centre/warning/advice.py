"""What a warning tells people, in Czech and English: for CAP, for phones and for the public page."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils import translation

from kopis.centre.warning.wording import PRESET_TITLES
from kopis.protocols.jsvv import PRESETS, Message, Order


class Said(NamedTuple):
    headline: str
    instruction: str


ENDED = (
    Said("Konec varování", "Sledujte další pokyny."),
    Said("End of warning", "Follow further instructions."),
)
STOPPED = (
    Said("Varování bylo zastaveno", "Sledujte další pokyny."),
    Said("The warning has been stopped", "Follow further instructions."),
)

_SHELTER = "Take shelter, or stay in the building you are in. Follow the media."
# The panel texts of JSVV annex I, in English.
_IN_ENGLISH = {
    "flood-wave": "Prepare to evacuate, keep to high ground and follow the media.",
    "chemical-accident": _SHELTER,
    "radiation-accident": _SHELTER,
    "general-warning": _SHELTER,
}
_UNTOLD = ("Věnujte pozornost probíhajícímu hlášení.", "Listen to the announcement, and follow the media.")


@dataclass(frozen=True, slots=True)
class Advice:
    """`danger` is a standard combination. It `is_named` if the order has that one's message."""

    danger: str
    is_named: bool
    is_own: bool
    czech: Said
    english: Said

    def title_in(self, language: str) -> str:
        return _title(self.danger, language)


def advice_for(order: Order | None, request: Mapping[str, Any]) -> Advice:
    """A dispatcher's own words outrank the standard's, so no English advice may contradict them."""
    spoken = {command for command in (order.commands if order else ()) if isinstance(command, Message)}
    named = next((key for key in _IN_ENGLISH if spoken & set(PRESETS[key].order.commands)), None)
    key = named or "general-warning"
    own = request.get("instruction") or request.get("panel_text") or (order and order.text)
    standard = (PRESETS[key].panel_text(), _IN_ENGLISH[key]) if named else _UNTOLD
    czech, english = (own, f"Follow these instructions, given in Czech: {own}") if own else standard
    headline = request.get("headline") or _title(key, "cs")
    return Advice(key, bool(named), bool(own), Said(headline, czech), Said(_title(key, "en"), english))


def _title(key: str, language: str) -> str:
    with translation.override(language):
        return str(PRESET_TITLES[key])
