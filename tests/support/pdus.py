"""SMPP bytes laid out by hand from the standard, so that no test leans on the codec that it tests."""

import struct

PHONE = "+420601000001"
DELIVER_SM, DATA_SM, SUBMIT_SM = 0x05, 0x103, 0x04


def option(tag, value):
    return struct.pack(">HH", tag, len(value)) + value


def deliver(data, source=PHONE, *, to="112", coding=0, esm=0, options=b"", ton=None):
    """The body of `deliver_sm` (4.6.1). A string is sent as ASCII, or else as UCS-2."""
    if isinstance(data, str):
        data, coding = (data.encode(), coding) if data.isascii() else (data.encode("utf-16-be"), 8)
    if ton is None:
        source, ton = source.removeprefix("+"), int(source.startswith("+"))
    addresses = b"\0" + bytes([ton, 1]) + source.encode() + b"\0\0\1" + to.encode() + b"\0"
    return addresses + bytes([esm, 0, 0, 0, 0, 0, 0, coding, 0, len(data)]) + data + options


def part(data, index, total, source=PHONE, *, reference=7, coding=0):
    data = data.encode() if isinstance(data, str) else data
    return deliver(bytes([5, 0, 3, reference, total, index]) + data, source, coding=coding, esm=0x40)


def receipt(message_id, state="DELIVRD", source=PHONE):
    """Appendix B."""
    dates = "submit date:2612210930 done date:2612210931"
    return deliver(f"id:{message_id} sub:001 dlvrd:001 {dates} stat:{state} err:000 text:", source, esm=0x04)


def frame(command, sequence, body=b"", status=0):
    return struct.pack(">IIII", 16 + len(body), command, status, sequence) + body


def packed(septets, fill_bits=0):
    """3GPP TS 23.038, 6.1.2.1, one bit at a time."""
    bits = "0" * fill_bits + "".join(f"{septet:07b}"[::-1] for septet in septets)
    return bytes(int(bits[at : at + 8][::-1], 2) for at in range(0, len(bits), 8))
