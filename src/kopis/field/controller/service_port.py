"""The controller's side of annex N."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from kopis.field.controller.controller import Controller
from kopis.field.controller.effects import Effect, Keep
from kopis.field.controller.store import Store
from kopis.protocols.jsvv.service import (
    Addresses,
    Ask,
    AskEvents,
    BadValue,
    Checksum,
    Clock,
    Configuration,
    Event,
    Events,
    Greeting,
    Keys,
    KeySet,
    Layer1Settings,
    LineReader,
    Log,
    Outcome,
    Pages,
    Refusal,
    Reply,
    Setting,
    Visit,
    checksum,
    decode_request,
    encode_reply,
)


class ServicePort:
    """`carry_out` does a step's effects, so that nothing is confirmed before it is stored."""

    def __init__(
        self, controller: Controller, store: Store, carry_out: Callable[[Iterable[Effect]], None]
    ) -> None:
        self._controller = controller
        self._store = store
        self._carry_out = carry_out
        self.lines = LineReader()

    def serve(self, line: bytes | None, now: float) -> Iterator[bytes]:
        """The reply to one of `lines`. A long one comes in pieces, so that an order can go between them."""
        self._carry_out(self._controller.tick(now))
        try:
            if line is None:
                raise BadValue("The line is too long.")
            if isinstance(request := decode_request(line), AskEvents):
                yield from self._events(request.count)
            else:
                yield encode_reply(self._reply_to(request, line, now), self._controller.edition)
        except BadValue as error:
            yield encode_reply(Refusal(str(error)))

    def _events(self, count: int) -> Iterator[bytes]:
        yield (name := encode_reply(Events(())).rstrip())
        for batch in self._store.event_batches(count):
            yield encode_reply(Events(batch)).removeprefix(name).rstrip()
        yield b"\n"

    def _reply_to(self, request: Visit | Ask | Setting, line: bytes, now: float) -> Reply:
        match request:
            case Visit():
                return self._greet(request)
            case Ask():
                return self._answer(request, now)
            case _:
                self._carry_out(self._set(request, now))
                if not self._store.working:
                    return Refusal("The memory is faulty: the setting holds only until the next start.")
                return Checksum(checksum(line))

    def _greet(self, visit: Visit) -> Greeting:
        # A tool repeats INIT until it is answered, which must not push the earlier visits out.
        if self._store.visits()[:1] != (visit,):
            event = Event(self._controller.details.time, f"Service visit by {visit.operator}")
            self._carry_out([Keep(visit), Keep(event)])
        visits = self._store.visits()
        return Greeting(self._controller.settings.addresses.individual, self._store.working, visits)

    def _set(self, setting: Setting, now: float) -> list[Effect]:
        settings = self._controller.settings
        match setting:
            case Clock(time):
                return self._controller.set_clock(time, now)
            case Keys():
                settings = replace(settings, keys=setting, active_keys=KeySet.PRIMARY)
            case Addresses():
                settings = replace(settings, addresses=setting)
            case Configuration():
                settings = replace(settings, configuration=setting)
            case Layer1Settings():
                settings = replace(settings, layer1=setting)
        return self._controller.change(settings, now)

    def _answer(self, ask: Ask, now: float) -> Reply:
        controller = self._controller
        match ask:
            case Ask.PING:
                return Outcome(ask)
            case Ask.ADDRESSES:
                return controller.settings.addresses
            case Ask.CONFIGURATION:
                return controller.settings.configuration
            case Ask.LAYER1:
                return controller.settings.layer1
            case Ask.LOG:
                return Log(controller.records)
            case Ask.PAGES:
                return Pages(self._store.pages())
            case Ask.DIAGNOSTICS:
                return controller.diagnostics
            case Ask.DETAILS:
                return controller.details
            case Ask.FACTORY_RESET | Ask.LOG_RESET:
                reset = controller.erase_log if ask is Ask.LOG_RESET else controller.reset_to_factory
                self._carry_out(reset(now))
                return Outcome(ask, self._store.working)
