"""The standard combinations of annex I, and what a text panel shows for an order."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

from kopis.protocols.jsvv.commands import Gong, LiveInput, Message, Signal
from kopis.protocols.jsvv.editions import Edition
from kopis.protocols.jsvv.orders import TEST, Order

_ATTENTION_TEXT = "Věnujte pozornost probíhajícímu hlášení!"
_TEST_TEXT = "TEST ZAŘÍZENÍ"


@dataclass(frozen=True, slots=True)
class Preset:
    """A row of annex I."""

    key: str
    order: Order
    _text: str = field(repr=False)
    _text_of_2022: str | None = field(repr=False)

    def panel_text(self, edition: Edition = Edition.Y2025) -> str:
        """2008 knows no panels, so it gets the oldest texts that there are."""
        return self._text if edition >= Edition.Y2025 else self._text_of_2022 or self._text


def _row(key: str, signal: Signal | None, message: Message, text: str, in_2022: str | None = None) -> Preset:
    speech = (Gong.OPENING, message, Gong.CLOSING)
    order = Order.activation(signal, *speech) if signal else Order.activation(*speech)
    return Preset(key, order, text, in_2022)


_ROWS = (
    _row(
        "general-warning",
        Signal.GENERAL_WARNING,
        Message.GENERAL_WARNING,
        "POZOR. Všeobecná výstraha. Ukryjte se/zůstaňte v budově, kde se nacházíte. Sledujte média.",
        in_2022="POZOR. Všeobecná výstraha – varování před mimořádnou událostí. "
        "Zahajte ochranná opatření a sledujte další pokyny!",
    ),
    _row(
        "flood-wave",
        Signal.GENERAL_WARNING,
        Message.FLOOD_WAVE,
        "POZOR. Varování – nebezpečí zátopové vlny – připravte se na evakuaci, "
        "zdržujte se na vyvýšených místech a sledujte média.",
        in_2022="POZOR. Varování – nebezpečí zátopové vlny – "
        "zahajte ochranná opatření a sledujte další pokyny!",
    ),
    _row(
        "chemical-accident",
        Signal.GENERAL_WARNING,
        Message.CHEMICAL_ACCIDENT,
        "POZOR. Varování – chemická havárie – ohrožení únikem škodlivin. "
        "Ukryjte se/zůstaňte v budově, kde se nacházíte. Sledujte média.",
        in_2022="POZOR. Varování – chemická havárie – ohrožení únikem škodlivin. "
        "Zahajte ochranná opatření a sledujte další pokyny!",
    ),
    _row(
        "radiation-accident",
        Signal.GENERAL_WARNING,
        Message.RADIATION_ACCIDENT,
        "POZOR. Varování – radiační havárie – únik radioaktivních látek. "
        "Ukryjte se/zůstaňte v budově, kde se nacházíte. Sledujte média.",
        in_2022="POZOR. Varování – radiační havárie – ohrožení únikem radioaktivních látek. "
        "Zahajte ochranná opatření a sledujte další pokyny!",
    ),
    _row("siren-test", Signal.TEST_TONE, Message.SIREN_TEST, "Zkouška sirén – právě probíhá zkouška sirén."),
    _row("fire-alarm", Signal.FIRE_ALARM, Message.FIRE_ALARM, "Požární poplach – svolání hasičů."),
    _row("end-of-warning", None, Message.END_OF_WARNING, "Konec varování. Sledujte další pokyny!"),
    _row("test-notice", None, Message.TEST_NOTICE, "Zkouška sirén. Za několik minut proběhne zkouška sirén."),
    _row(
        "test-notice-en",
        None,
        Message.TEST_NOTICE_EN,
        "Test of sirens, test of sirens will continue within several minutes.",
    ),
    _row(
        "test-notice-de",
        None,
        Message.TEST_NOTICE_DE,
        "Sirenen-Probealarm. Der Probealarm erfolgt in einigen Minuten.",
    ),
)

PRESETS: Mapping[str, Preset] = MappingProxyType({preset.key: preset for preset in _ROWS})


def panel_text_for(order: Order, edition: Edition = Edition.Y2025) -> str | None:
    """What a panel shows for any order. A message says more than a signal, so it decides."""
    if order.text:
        return order.text
    if order == TEST:
        return _TEST_TEXT
    for family in (Message, Signal):
        for command in (command for command in order.commands if isinstance(command, family)):
            for preset in _ROWS:
                if command in preset.order.commands:
                    return preset.panel_text(edition)
    if any(isinstance(command, Message | LiveInput) for command in order.commands):
        return _ATTENTION_TEXT
    return None
