"""Which frame a transmission error is about. Annex M's errors name none, and a good order gets no reply."""

from dataclasses import dataclass

from kopis.protocols.jsvv import Order, Route, TransmissionError

REPLY_TIME = 3.3  # the 3 s of 5.2.4, and the longest frame


@dataclass(eq=False, slots=True)
class Sent:
    order: Order
    route: Route
    has_route: bool
    """It left as an activation of 2025, which an older device refuses."""
    resends: int
    at: float
    is_wanted: bool = True
    """No later order has taken its place."""
    follows_query: bool = False
    """The next reply may be to a query that left before it."""


class Blame:
    """Every query gets one reply, so an error is an order's only when there are more replies than queries.

    An order that is blamed wrongly would be sent again, and might sound twice.
    """

    def __init__(self) -> None:
        self.orders: list[Sent] = []
        self._errors: list[TransmissionError] = []
        self._owed = 0
        self._owed_since = 0.0
        self._answers_queries = False  # in modes 3 and 5 a device need not

    def is_undecided(self, now: float) -> bool:
        """A further query would blur the count."""
        self._forget_old(now)
        return bool(self._errors)

    def note_order(self, sent: Sent) -> None:
        self._forget_old(sent.at)
        sent.follows_query = self._owed > 0
        self.orders.append(sent)

    def note_query(self, now: float) -> None:
        self._forget_old(now)
        if self._answers_queries:
            self._owed_since = self._owed_since if self._owed else now
            self._owed += 1

    def see_error(self, error: TransmissionError, now: float) -> list[tuple[Sent, TransmissionError]]:
        self._forget_old(now)
        if not self.orders:
            self._answers_queries = True
            self._owed, self._errors = 0, []
            return []
        self._errors.append(error)
        return self._decide()

    def see_answer(self, now: float) -> list[tuple[Sent, TransmissionError]]:
        """Anything but an error, readable or not."""
        self._forget_old(now)
        self._answers_queries = True
        if self._errors:
            self._owed -= 1
            return self._decide()
        if self._owed:
            self.orders = [sent for sent in self.orders if sent.follows_query]
            for sent in self.orders:
                sent.follows_query = False
        self._owed = 0
        return []

    def _decide(self) -> list[tuple[Sent, TransmissionError]]:
        verdicts = []
        while len(self._errors) > self._owed:
            error = self._errors.pop(0)
            if self.orders:
                # A device that refuses one route refuses them all, in their order.
                with_route = (sent for sent in self.orders if sent.has_route)
                is_understood = error is TransmissionError.CANNOT_COMPLY
                sent = self.orders[-1] if is_understood else next(with_route, self.orders[-1])
                self.orders.remove(sent)
                verdicts.append((sent, error))
        return verdicts

    def _forget_old(self, now: float) -> None:
        self.orders = [sent for sent in self.orders if now < sent.at + REPLY_TIME]
        if self._owed and now >= self._owed_since + REPLY_TIME:
            self._answers_queries = bool(self._errors)
            self._owed, self._errors = 0, []
