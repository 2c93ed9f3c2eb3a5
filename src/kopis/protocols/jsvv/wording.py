"""What the stored messages say (annex H; 2008, article 23)."""

from typing import NamedTuple

from kopis.protocols.jsvv.commands import Message
from kopis.protocols.jsvv.editions import Edition


class Wording(NamedTuple):
    text: str
    language: str = "cs"


def _said(times: int, phrase: str) -> str:
    return ", ".join([phrase.capitalize(), *[phrase] * (times - 1)]) + "."


def _framed(phrase: str, middle: str, times: int = 3) -> Wording:
    return Wording(f"{_said(times, phrase)} {middle} {_said(times, phrase)}")


_FOLLOW = "Sledujte vysílání Českého rozhlasu, televize a regionálních rozhlasů."
_PROBEALARM = "Sirenen-Probealarm, Sirenen-Probealarm, Sirenen-Probealarm."

_WORDINGS = {
    Message.SIREN_TEST: _framed("zkouška sirén", "Právě proběhla zkouška sirén."),
    Message.GENERAL_WARNING: _framed("všeobecná výstraha", _FOLLOW),
    Message.FLOOD_WAVE: _framed("nebezpečí zátopové vlny", f"Ohrožení zátopovou vlnou. {_FOLLOW}", times=2),
    Message.CHEMICAL_ACCIDENT: _framed("chemická havárie", f"Ohrožení únikem škodlivin. {_FOLLOW}"),
    Message.RADIATION_ACCIDENT: _framed(
        "radiační havárie", f"Ohrožení únikem radioaktivních látek. {_FOLLOW}"
    ),
    Message.END_OF_WARNING: _framed("konec poplachu", _FOLLOW),
    Message.FIRE_ALARM: Wording(
        f"{_said(3, 'požární poplach')} {_said(2, 'svolání hasičů')} "
        "Byl vyhlášen požární poplach, požární poplach."
    ),
    Message.TEST_NOTICE: _framed("zkouška sirén", "Za několik minut proběhne zkouška sirén."),
    Message.TEST_NOTICE_EN: Wording(
        "Test of sirens, test of sirens, test of sirens, "
        f"test of sirens will continue within several minutes. {_said(3, 'test of sirens')}",
        "en",
    ),
    Message.TEST_NOTICE_DE: Wording(
        f"{_PROBEALARM} Der Probealarm erfolgt in einigen Minuten. {_PROBEALARM}", "de"
    ),
    Message.TEST_NOTICE_RU: Wording(
        "Внимание, внимание! Сейчас будет проведена проверка системы оповещения включением сирены.", "ru"
    ),
}


def wording_of(message: Message, edition: Edition = Edition.Y2025) -> Wording | None:
    """The prescribed words, or None for a message that each region fills for itself."""
    if message is Message.END_OF_WARNING and edition is Edition.Y2022:
        return _framed("konec varování", _FOLLOW)
    return _WORDINGS.get(message)
