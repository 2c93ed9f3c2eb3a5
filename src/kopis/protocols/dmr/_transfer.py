"""A message as a header burst and the bursts of its blocks."""

from kopis.protocols.dmr import _bptc, _trellis
from kopis.protocols.dmr._burst import BURST_SECONDS, COLOUR_CODES, Burst, DataType, pack, unpack
from kopis.protocols.dmr._message import Header, InvalidMessage, ShortData, from_blocks, to_blocks


def encode(message: ShortData, colour_code: int = 1, *, mobile: bool = False) -> list[bytes]:
    """The bursts of 33 bytes, with the sync pattern of a base station or of a mobile radio."""
    if colour_code not in COLOUR_CODES:
        raise InvalidMessage(f"The colour code {colour_code} is outside 0 to {COLOUR_CODES[-1]}.")
    header = Burst(colour_code, DataType.HEADER, _bptc.encode(Header.of(message).pack()))
    blocks = (
        Burst(colour_code, DataType.RATE_THREE_QUARTERS, _trellis.encode(block))
        for block in to_blocks(message)
    )
    return [pack(burst, mobile) for burst in (header, *blocks)]


def air_time(message: ShortData) -> float:
    """The seconds that the message's own bursts take. `slot_time` adds what a repeater needs."""
    return (1 + Header.of(message).blocks) * BURST_SECONDS


def bursts_announced(burst: bytes) -> int | None:
    """If this burst is a header: how many bursts its message has, with the header."""
    read = unpack(burst)
    header = _header_in(read) if read and read.data_type == DataType.HEADER else None
    return 1 + header.blocks if header else None


def _header_in(burst: Burst) -> Header | None:
    return next(filter(None, map(Header.unpack, _bptc.decode(burst.payload))), None)


class Decoder:
    """Reads the bursts of one time slot, correcting errors. Only a message whose CRCs hold comes out.

    Bursts of other kinds are passed over, and so are those of other colour codes if one is given.
    """

    def __init__(self, colour_code: int | None = None) -> None:
        self._colour_code = colour_code
        self._header: Header | None = None
        self._blocks: list[bytes] = []

    def feed(self, burst: bytes) -> ShortData | None:
        """The message that this burst completes."""
        read = unpack(burst)
        if not read or self._colour_code not in (None, read.colour_code):
            return None
        if read.data_type == DataType.HEADER:
            self._header = _header_in(read)
            self._blocks = []
        elif read.data_type == DataType.RATE_THREE_QUARTERS and (header := self._header):
            self._blocks.append(_trellis.decode(read.payload))
            if len(self._blocks) == header.blocks:
                self._header = None
                return from_blocks(header, self._blocks)
        return None
