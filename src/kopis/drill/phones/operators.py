"""Three operators. Their quirks are those of real SMS centres, but dealt out at will."""

import struct
from dataclasses import replace

from kopis.protocols import sms
from kopis.protocols.smpp import Address, ShortMessage, Tag


class Operator:
    """Parts by the book; ids in hexadecimal, but in decimal in receipts."""

    name = "o2"
    alphabet = sms.DefaultAlphabet.GSM
    receipt_comes_first = False
    throttles_every = 0

    def deliveries(self, parts: list[sms.Part], sender: str, to: str) -> list[ShortMessage]:
        return [sms.write_part(part, sender, to, self.alphabet) for part in parts]

    def receipts(self, message: ShortMessage, serial: int) -> list[ShortMessage]:
        return [_receipt(message, f"id:{serial:010} sub:001 dlvrd:001 stat:DELIVRD err:000")]


class _Packing(Operator):
    """Packed text from national numbers, the parts backwards; a receipt in optional fields, and too early."""

    name = "t-mobile"
    alphabet = sms.DefaultAlphabet.PACKED_GSM
    receipt_comes_first = True

    def deliveries(self, parts: list[sms.Part], sender: str, to: str) -> list[ShortMessage]:
        national = Address(sender.removeprefix("+420"), ton=2, npi=1)
        backwards = super().deliveries(parts, sender, to)[::-1]
        repeated = backwards[:1] if len(parts) > 1 else []
        return [replace(message, source=national) for message in repeated + backwards]

    def receipts(self, message: ShortMessage, serial: int) -> list[ShortMessage]:
        options = {Tag.RECEIPTED_MESSAGE_ID.value: b"%08X\0" % serial, Tag.MESSAGE_STATE.value: b"\2"}
        return [replace(_receipt(message, ""), options=options)]


class _Throttling(Operator):
    """Latin-1 in optional fields; it throttles, and says "en route" after "delivered"."""

    name = "vodafone"
    alphabet = sms.DefaultAlphabet.LATIN1
    throttles_every = 4

    def deliveries(self, parts: list[sms.Part], sender: str, to: str) -> list[ShortMessage]:
        source, messages = Address(f"00{sender.removeprefix('+')}"), []
        for part in parts:
            alone = sms.write_part(replace(part, total=1), sender, to, self.alphabet)
            options = {
                Tag.SAR_REFERENCE.value: struct.pack(">H", part.reference),
                Tag.SAR_TOTAL.value: bytes([part.total]),
                Tag.SAR_INDEX.value: bytes([part.index]),
                Tag.MESSAGE_PAYLOAD.value: alone.data,
            }
            messages.append(replace(alone, source=source, data=b"", options=options))
        return messages

    def receipts(self, message: ShortMessage, serial: int) -> list[ShortMessage]:
        return [_receipt(message, f"Stat:{state} Id:{serial:X}") for state in ("DELIVRD", "ENROUTE")]


OPERATORS = (Operator(), _Packing(), _Throttling())


def _receipt(message: ShortMessage, text: str) -> ShortMessage:
    return ShortMessage(message.destination, message.source, text.encode(), esm_class=ShortMessage.RECEIPT)
