"""Whose plain RTP is believed, and where ours goes."""

from ipaddress import ip_address

from kopis.media._sockets import Address
from kopis.ports.media._engine import HEARD_SECONDS


class FarEnd:
    """The address in the SDP is believed most, and then its host. Until either is heard, the first source is
    taken for the same telephone behind a NAT (RFC 7362), and is answered where it is.
    """

    def __init__(self) -> None:
        self.target: Address | None = None
        self._told: Address | None = None
        self._source: Address | None = None
        self._former_source: Address | None = None
        self._heard_at = 0.0

    def tell(self, host: str, port: int) -> None:
        try:
            address = ip_address(host)
        except ValueError:
            told, is_reachable = (host, port), False  # looking a name up would stop every call
        else:
            told, is_reachable = (str(address), port), not address.is_unspecified and 0 < port < 2**16
        if told != self._told:
            self._told, self.target = told, told if is_reachable else None
            self._former_source, self._source = self._source, None

    def admits(self, source: Address, now: float) -> bool:
        if source != self._source:
            if not self._told or not self._is_better(source, self._told, now):
                return False
            self._source = source
            self.target = self._told if source[0] == self._told[0] and self._told[1] else source
        self._heard_at = now
        return True

    def _is_better(self, source: Address, told: Address, now: float) -> bool:
        is_silent = now > self._heard_at + HEARD_SECONDS
        if self._source is None:
            # Just after a transfer, the telephone that was left may still be sending.
            return source[0] == told[0] or source != self._former_source or is_silent
        if source == told or source[0] == told[0] != self._source[0]:
            return True
        return source[0] == self._source[0] and is_silent  # its NAT has given it another port
