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
    queries_ahead: int = 0
    """How many replies are to come for queries that left before it."""


class Blame:
    """Every query gets one reply, so an error is an order's only when there are more replies than queries.

    An order that is blamed wrongly would be sent again, and might sound twice.
    """

    def __init__(self) -> None:
        self.orders: list[Sent] = []
        self._queries: list[float] = []  # when each unanswered one left
        self._errors: list[TransmissionError] = []
        self._answers_queries = False  # in modes 3 and 5 a device need not

    def awaits_reply(self, now: float) -> bool:
        """A further poll would blur the count."""
        self._forget_old(now)
        return self._owed > 0

    def may_refuse_route(self, now: float) -> bool:
        self._forget_old(now)
        return any(sent.has_route for sent in self.orders)

    def note_order(self, sent: Sent) -> None:
        self._forget_old(sent.at)
        sent.queries_ahead = len(self._queries)
        self.orders.append(sent)

    def note_query(self, now: float) -> None:
        self._forget_old(now)
        self._queries.append(now)

    def see_error(self, error: TransmissionError, now: float) -> list[tuple[Sent, TransmissionError]]:
        self._forget_old(now)
        if not self.orders or (self._owed and self.orders[0].queries_ahead):
            return self.see_answer(now)
        self._errors.append(error)
        return self._decide()

    def see_answer(self, now: float) -> list[tuple[Sent, TransmissionError]]:
        """A reply to the oldest query, readable or not."""
        self._forget_old(now)
        if not self._queries:
            return []
        self._answers_queries = True
        if not self._errors:  # so the orders before that query were taken
            self.orders = [sent for sent in self.orders if sent.queries_ahead]
        self._drop_query()
        return self._decide()

    @property
    def _owed(self) -> int:
        return len(self._queries) if self._answers_queries else 0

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
        while self._queries and now >= self._queries[0] + REPLY_TIME:
            self._drop_query()
            self._answers_queries = bool(self._errors)
            del self._errors[:1]  # it was this query's
        if not self._errors:
            self.orders = [sent for sent in self.orders if now < sent.at + REPLY_TIME]

    def _drop_query(self) -> None:
        del self._queries[0]
        for sent in self.orders:
            sent.queries_ahead = max(0, sent.queries_ahead - 1)
