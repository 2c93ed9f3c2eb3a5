"""Checks of how a controller treats its device, which the tester plays on a second line."""

from collections.abc import Callable
from itertools import islice, pairwise, product

from kopis.field.conformance.checks import Checklist, Consent, NotTestable, require
from kopis.field.conformance.controller_bench import CHANGE_LIMIT, ControllerBench, quoted
from kopis.field.conformance.controller_service_checks import split_log
from kopis.field.devices import Fault
from kopis.protocols.jsvv import Edition, Message, Order
from kopis.protocols.jsvv.words import printable

CHECKS: Checklist[ControllerBench] = Checklist()
check = CHECKS.check
WRITE = Consent.WRITE

_SIREN, _ROTARY, _SENSOR_STATION = "1", "4", "5"
_POLL_IN_L, _POLL_IN_M, _SENSOR_POLL = b"?%", b"?\x0a\x00%", b"?\x0c\x01"
_NOTICE_LIMIT = 15.0  # three repeats of a poll, 3 s to act (4.3.19), and as much again to spare
_LOCAL_AND_CABINET = "1000000010000000"
_COUNT, _STATE = -8, -3  # places in a record, from its end, where the editions agree


@check("4.1.16", "At rest it sends only polls, at the set period and in the set protocol")
async def polls(bench: ControllerBench) -> str:
    _need_the_line(bench)
    settings = await bench.settings()
    if settings["kind"] in ("0", _ROTARY):
        raise NotTestable("the controller is set to no device that can be polled")
    in_annex_m = _SENSOR_POLL if settings["kind"] == _SENSOR_STATION else _POLL_IN_M
    return await _expect_polls(
        bench, in_annex_m if settings["protocol"] == "2" else _POLL_IN_L, int(settings["poll"])
    )


@check("4.3.32", "A new period of polling holds within 3 s", WRITE)
async def changes_the_period(bench: ControllerBench) -> str:
    await _play_a_siren(bench, poll=60)
    await bench.wait(1)
    await bench.change(poll=1)
    require(await _polls_within(bench, CHANGE_LIMIT + 1), "no poll came within 3 s and one period")
    return await _expect_polls(bench, b"?", 1)


@check("4.3.22", "Set to annex M, it polls a siren with ID A and a sensor station with ID C", WRITE)
async def polls_in_annex_m(bench: ControllerBench) -> str:
    for kind, poll in ((_SIREN, _POLL_IN_M), (_SENSOR_STATION, _SENSOR_POLL)):
        await _play_a_siren(bench, kind=kind)
        await _expect_to_turn_to(bench, poll)
    return "it does"


@check("4.3.26", "Set to the first layer's protocol, it polls with ?%", WRITE)
async def polls_in_annex_l(bench: ControllerBench) -> str:
    await _play_a_siren(bench, protocol=1)
    await _expect_to_turn_to(bench, _POLL_IN_L)
    return "it does"


@check("4.3.16.1", "The diagnosis says whether the device answers", WRITE)
async def notices_silence(bench: ControllerBench) -> str:
    await _play_a_polled_siren(bench)
    for is_cut, digit in ((False, "1"), (True, "0"), (False, "1")):
        bench.siren.set_fault(Fault.LINE_CUT, is_cut, bench.now())

        async def says_so(digit: str = digit) -> bool:
            return (await bench.read("READ_DIAG")).startswith(digit)

        how = "silent" if is_cut else "answering"
        require(await bench.comes_true(says_so, 60), f"D1 was not {digit} after 60 s of the device {how}")
    return "D1 went from 1 to 0 and back"


@check("4.1.6.1", "A local activation is logged, with its commands", WRITE)
async def logs_a_local_start(bench: ControllerBench) -> str:
    await _play_a_polled_siren(bench, reports=_LOCAL_AND_CABINET)
    record = await _logged(bench, bench.siren.press_button, lambda record: record[_COUNT] != "0")
    # The button starts the fire alarm with its message.
    require(
        [code.lstrip("0") for code in record[_COUNT:_STATE]] == ["4", "3", "A", "12", "B"],
        f"it logged {_shown(record)}",
    )
    if bench.edition >= Edition.Y2025:
        require(record[3] == "3", f"the way of activation in {_shown(record)} is not 3")
    return _shown(record)


@check("4.1.6.2", "An open cabinet is logged", WRITE)
async def logs_a_fault(bench: ControllerBench) -> str:
    await _play_a_polled_siren(bench, reports=_LOCAL_AND_CABINET)

    def open_the_cabinet(now: float) -> None:
        bench.siren.set_fault(Fault.CABINET_OPEN, True, now)

    return _shown(await _logged(bench, open_the_cabinet, lambda record: record[_STATE].startswith("0")))


@check("4.1.7.1", "The log keeps the last 250 records", Consent.ERASE, Consent.LONG)
async def keeps_250_records(bench: ControllerBench) -> str:
    await _play_a_polled_siren(bench, reports="0" * 16)
    for messages in islice(product(Message, repeat=2), 255):
        bench.siren.press_stop(bench.now())
        bench.siren.from_remote_terminal(Order.activation(*messages), bench.now())
        await bench.wait(_NOTICE_LIMIT, polls=3)  # the first shows the STOP
    records = await _log(bench)
    require(len(records) == 250, f"after 255 activations it holds {len(records)} records")
    # The last order was messages 13 and 15.
    require(
        any(record[_COUNT:][:3] == ["2", "18", "1A"] for record in records), "the last activation is missing"
    )
    return "250 of 255"


_RADIO = "needs the radio of layer 2, whose official protocol is classified"
CHECKS.out_of_reach("2.5.10", "Orders are queued by their priority", _RADIO)
CHECKS.out_of_reach("4.1.17", "Only orders for its own addresses are carried out", _RADIO)
CHECKS.out_of_reach("4.3.2", "Messages are encrypted", _RADIO)
CHECKS.out_of_reach("4.3.19", "Reports are sent within 3 s, and repeated", _RADIO)
CHECKS.out_of_reach("4.3.20", "A flapping state is reported once", _RADIO)
CHECKS.out_of_reach("4.3.21", "An order reaches the device within 3 s", _RADIO)
CHECKS.out_of_reach("4.3.28", "The fire alarm is 44 in annex K and 03 in annex M", _RADIO)
CHECKS.out_of_reach(
    "5.2.6", "The relay keeps the rhythm of each signal", "needs a radio and a probe on the relay"
)


def _need_the_line(bench: ControllerBench) -> None:
    if not bench.device_line:
        raise NotTestable("needs --device-port, with the tester in the device's place")


async def _play_a_siren(bench: ControllerBench, **settings: object) -> None:
    _need_the_line(bench)
    await bench.change(**{"kind": _SIREN, "poll": 1, "protocol": 2, "mode": 1, **settings})


async def _play_a_polled_siren(bench: ControllerBench, **settings: object) -> None:
    await _play_a_siren(bench, **settings)
    if not await _polls_within(bench, 65):  # the old period may have to run out
        raise NotTestable("the controller does not poll")


async def _polls_within(bench: ControllerBench, seconds: float, count: int = 1) -> list[tuple[float, bytes]]:
    before = len(bench.requests)
    await bench.wait(seconds, polls=count)
    return [(moment, item.raw) for moment, item in bench.requests[before:]]


async def _expect_polls(bench: ControllerBench, poll: bytes, period: int) -> str:
    heard = await _polls_within(bench, 2 * period + CHANGE_LIMIT, count=2)
    require(len(heard) >= 2, f"{len(heard)} polls came in two periods of {period} s")
    for _, raw in heard:
        require(raw.startswith(poll), f"it sent {printable(raw)}")
    for (earlier, _), (later, _) in pairwise(heard):
        # The standard gives no tolerance. This one allows for the tester's own host.
        require(
            abs(later - earlier - period) <= 0.75 + period / 10,
            f"the period is {later - earlier:.1f} s, not {period}",
        )
    return f"{printable(heard[0][1])} every {heard[1][0] - heard[0][0]:.1f} s"


async def _expect_to_turn_to(bench: ControllerBench, poll: bytes) -> None:
    deadline = None
    while heard := await _polls_within(bench, 65):
        moment, raw = heard[-1]
        if raw.startswith(poll):
            return
        deadline = deadline or moment + CHANGE_LIMIT
        require(moment <= deadline, f"it goes on sending {printable(raw)}")
    raise NotTestable("the controller does not poll")


async def _log(bench: ControllerBench) -> list[list[str]]:
    records = split_log(await bench.read("READ_LOG"), bench.edition)
    if any(len(record) != (13 if bench.edition >= Edition.Y2025 else 12) for record in records):
        raise NotTestable("the answer to READ_LOG can't be read")
    return records


async def _logged(
    bench: ControllerBench, cause: Callable[[float], object], fits: Callable[[list[str]], bool]
) -> list[str]:
    """The new record that `cause` brings about. A full log renumbers, so numbers are not compared."""
    old = [record[1:] for record in await _log(bench)]
    cause(bench.now())
    new: list[list[str]] = []

    async def has_come() -> bool:
        new[:] = [record for record in await _log(bench) if record[1:] not in old and fits(record)]
        return bool(new)

    require(await bench.comes_true(has_come, _NOTICE_LIMIT), "no such record had come after 15 s")
    return new[0]


def _shown(record: list[str]) -> str:
    return quoted(",".join(record))
