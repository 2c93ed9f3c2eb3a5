"""What the serial annexes share: the bytes around a frame, and the way a reader gives up on one."""

from kopis.protocols.jsvv.replies import TransmissionError

STX = b"?"
ETX = b"%"


class Garbled(Exception):
    """Raised by an annex's reader, and turned into `Damage` by the parser."""

    def __init__(self, error: TransmissionError) -> None:
        self.error = error
