"""What is turned away before it is read, so that a flood delays no real call."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic

from kopis._tolerance import tolerated
from kopis.ports.sip._links import Link
from kopis.protocols.sip.messages import Headers
from kopis.protocols.sip.responses import refusal_of

_MOST_BUCKETS = 4096
_TO_TAG = re.compile(rb"\n(?:to|t)[ \t]*+:[^\n]*;[ \t]*+tag", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Limits:
    """Requests other than INVITE and BYE may fill only half of the `transactions` and `handlers`."""

    connections: int = 800  # below the 1,024 open files that a process usually gets
    transactions: int = 10_000  # each is remembered for 32 s after its answer
    handlers: int = 2_000
    options_a_second: int = 50  # from one host; as many again inside dialogs
    refusals_a_second: int = 20  # to all strangers together, and to each trusted host


class Gate:
    def __init__(self, is_trusted: Callable[[str], bool], limits: Limits) -> None:
        self.is_trusted, self.limits = is_trusted, limits
        self.refused: Counter[str] = Counter()
        self._buckets: dict[tuple[str, str], tuple[float, float]] = {}

    def admits(self, data: bytes, link: Link, is_awaited: bool) -> bool:
        """A host that Kopis has just asked something may answer, though it may not ask."""
        host = link.peer.host
        if not (self.is_trusted(host) or (is_awaited and data.startswith(b"SIP/"))):
            self.refuse(data, link, 403, "stranger")
            return False
        if data.startswith(b"OPTIONS "):
            kind = "OPTIONS in a dialog" if _TO_TAG.search(data, 0, 4096) else "OPTIONS"
            if not self._is_within(self.limits.options_a_second, kind, host):
                # In silence, for a 503 would turn the trunk's calls away too.
                self.refused["too many OPTIONS"] += 1
                return False
        return True

    def refuse(self, data: bytes, link: Link, status: int, cause: str, headers: Headers = ()) -> None:
        """Counts it, and answers without keeping any state."""
        self.refused[cause] += 1
        host = "" if cause == "stranger" else link.peer.host
        if self._is_within(self.limits.refusals_a_second, cause, host) and (
            response := refusal_of(data, status, headers)
        ):
            with tolerated("Refusing a SIP request", OSError):
                link.send(bytes(response))

    def _is_within(self, rate: int, kind: str, host: str) -> bool:
        """A token bucket that holds two seconds' worth."""
        if len(self._buckets) > _MOST_BUCKETS:
            self._buckets.clear()
        now = monotonic()
        tokens, counted_at = self._buckets.get((kind, host), (2 * rate, now))
        tokens = min(2 * rate, tokens + (now - counted_at) * rate)
        self._buckets[kind, host] = (tokens - (tokens >= 1), now)
        return tokens >= 1
