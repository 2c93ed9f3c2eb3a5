"""Delivery receipts (SMPP 3.4, 5.2.28 and appendix B)."""

import re
from dataclasses import dataclass
from enum import Enum
from typing import Self

from kopis.protocols.smpp.bodies import ShortMessage, Tag, read_message_id


class Outcome(Enum):
    ON_THE_WAY = "on-the-way"
    DELIVERED = "delivered"
    FAILED = "failed"


_WORDS = {1: "ENROUTE", 2: "DELIV", 3: "EXPIRED", 4: "DELETED", 5: "UNDELIV", 6: "ACCEPT", 8: "REJECT"}
_STATE = re.compile(r"(?<!\S)(DELIVRD|EXPIRED|DELETED|UNDELIV|REJECTD)(?!\S)")
_FAILURES = ("EXPIRED", "DELETED", "UNDELIV", "REJECT", "FAILED")


@dataclass(frozen=True, slots=True)
class Receipt:
    message_id: str
    outcome: Outcome

    @classmethod
    def read(cls, message: ShortMessage) -> Self:
        """The optional fields win over the text, whose keys come in any case, order and number."""
        text = message.data.decode("latin-1").replace("\0", "")
        message_id = read_message_id(message.options.get(Tag.RECEIPTED_MESSAGE_ID, b""))
        state = message.number(Tag.MESSAGE_STATE)
        word = _WORDS.get(state, "") if state else (_value("stat", text) or _bare_state(text)).upper()
        if word.startswith("DELIV"):
            outcome = Outcome.DELIVERED
        else:
            outcome = Outcome.FAILED if word.startswith(_FAILURES) else Outcome.ON_THE_WAY
        return cls(message_id or _value("id", text), outcome)


def _bare_state(text: str) -> str:
    """Some centres leave the key out. What follows `text:` is the message's own, and says nothing."""
    found = _STATE.search(re.split(r"(?i)\btext:", text)[0])
    return found[0] if found else ""


def _value(key: str, text: str) -> str:
    found = re.search(rf"(?:^|\s){key}: ?(\S+)", text, re.IGNORECASE)
    return found[1] if found else ""


def spellings(message_id: str) -> list[str]:
    """The forms that one id may take, the likeliest first.

    Centres change case and leading zeros between a response and its receipt, and some write
    hexadecimal in one and decimal in the other.
    """
    plain = message_id.strip().lower()[:64]
    plain = plain.lstrip("0") or plain[:1]
    forms = [plain]
    if re.fullmatch("[0-9]+", plain):
        forms.append(f"{int(plain):x}")
    if re.fullmatch("[0-9a-f]+", plain):
        forms.append(str(int(plain, 16)))
    return list(dict.fromkeys(forms))
