"""What a modem or a gateway that takes emergency texts has received. It is read like an operator's."""

from kopis.centre.config import SmppLink
from kopis.centre.sms.actions import inbox, sending
from kopis.centre.sms.models import SentPart
from kopis.protocols.smpp import Address, Command, Outcome, Pdu, ShortMessage, spellings

_UCS2 = 8


def store_text(link: str, number: str, text: str) -> None:
    _store(link, [ShortMessage(Address.of(number), _ours(), text.encode("utf-16-be")[:60_000], _UCS2)])


def store_receipt(link: str, external_id: str, outcome: Outcome, number: str) -> None:
    """A gateway gives one id to all the parts of a text, and one receipt."""
    words = f"id:{external_id} stat:{'DELIVRD' if outcome is Outcome.DELIVERED else 'UNDELIV'}"
    parts = 0 if number else SentPart.objects.filter(via=link, external_id=spellings(external_id)[0]).count()
    receipt = ShortMessage(Address.of(number), _ours(), words.encode(), esm_class=ShortMessage.RECEIPT)
    _store(link, [receipt] * max(parts, 1))


def _ours() -> Address:
    return Address.of(sending.EMERGENCY_NUMBER)


def _store(link: str, messages: list[ShortMessage]) -> None:
    inbox.store(
        SmppLink.model_validate({"name": link}),
        [Pdu(Command.DELIVER_SM, 0, bytes(message)) for message in messages],
    )
