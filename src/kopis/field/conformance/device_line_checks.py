"""Checks of how a device treats its line: protocols, framing and transmission errors.

The frames are written out from the standard, so that a mistake in our codec can't excuse one in a device.
"""

from kopis.field.conformance.checks import Checklist, Consent, NotTestable, require
from kopis.field.conformance.device_bench import ANSWER_LIMIT, DeviceBench, Heard, Kind, shown, warns
from kopis.protocols.jsvv import (
    STOP,
    BriefStatus,
    Frame,
    Layer,
    SensorQuery,
    SensorReading,
    Status,
    StatusQuery,
    TransmissionError,
)

CHECKS: Checklist[DeviceBench] = Checklist()
check = CHECKS.check

_QUIET = 0.3


def need_annex_m(bench: DeviceBench) -> None:
    if bench.layer is not Layer.SECOND:
        raise NotTestable("the device does not answer in annex M")


@check("5.2.4", "A poll is answered within 3 s", in_2008="art. 18(2)")
async def answers_in_time(bench: DeviceBench) -> str:
    slowest = 0.0
    for _ in range(5):
        require(await bench.ask(bench.poll), "a poll was not answered")
        slowest = max(slowest, bench.answered_after)
    require(slowest <= ANSWER_LIMIT, f"an answer took {slowest:.2f} s")
    return f"the slowest of 5 answers took {slowest * 1000:.0f} ms"


@check("annex L", "The poll of the first layer gets a status byte", in_2008="art. 18(3)", applies=warns)
async def answers_annex_l(bench: DeviceBench) -> str:
    reply = await bench.ask(StatusQuery(), Layer.FIRST)
    if not reply or (isinstance(reply, Frame) and reply.layer is Layer.SECOND):
        raise NotTestable("the device does not answer in annex L; see 5.2.10")
    require(_holds(reply, BriefStatus), f"the answer was {shown(reply)}")
    return shown(reply)


@check("5.2.10", "Each poll is answered in the protocol that it came in", applies=warns)
async def detects_the_protocol(bench: DeviceBench) -> str:
    for layer in (Layer.SECOND, Layer.FIRST, Layer.SECOND):
        reply = await bench.ask(StatusQuery(), layer)
        require(reply and reply.layer is layer, f"a poll of layer {layer} got {shown(reply)}")
    return "it went from annex M to annex L and back"


@check("4.1.16", "The device does not speak unasked", in_2008="art. 18(2)", applies=warns)
async def keeps_quiet(bench: DeviceBench) -> str:
    await bench.overhear(_QUIET)
    heard = await bench.overhear(1.5)
    require(not heard, f"it said {shown(heard[0] if heard else None)}")
    return "silent for 1.5 s"


@check("annex M, frame", "An order that is carried out is not acknowledged")
async def does_not_acknowledge(bench: DeviceBench) -> str:
    need_annex_m(bench)
    bench.send(STOP)
    errors = [item for item in await bench.overhear(2 * _QUIET) if not _holds(item, Status, SensorReading)]
    require(not errors, f"STOP got {shown(errors[0] if errors else None)}")
    return "STOP got no reply"


@check("annex M, frame", "A frame may come byte by byte, or together with the next")
async def takes_any_split(bench: DeviceBench) -> str:
    need_annex_m(bench)
    poll = bench.encode(bench.poll)
    for byte in poll[:-1]:
        bench.send_raw(bytes([byte]), "part of a poll")
        await bench.overhear(0.05)
    bench.send_raw(poll[-1:], "its end")
    await _expect_a_status(bench, "a poll sent byte by byte")
    bench.send_raw(bench.encode(STOP) + poll, "stop and a poll in one piece")
    await _expect_a_status(bench, "a poll sent straight after STOP")
    return "both were answered"


@check("annex M, frame", "? and % inside DATA neither start nor end a frame")
async def frames_by_length(bench: DeviceBench) -> str:
    need_annex_m(bench)
    query = b"?\x0c\x01%%" if bench.kind is Kind.SENSOR else b"?\x0b\x04\x00%\x00?%"
    bench.send_raw(query, "a query with these bytes in its numbers")
    reply = await bench.hear()
    framing = (TransmissionError.STX, TransmissionError.LEN, TransmissionError.ETX, TransmissionError.TIMEOUT)
    require(not (isinstance(reply, Frame) and reply.content in framing), f"it got {shown(reply)}")
    return f"it got {shown(reply)}"


def _error_check(error: TransmissionError, title: str, frame: bytes, *also: TransmissionError) -> None:
    """`also` are errors that describe the same bytes just as well."""

    @check(f"annex M, error {error.value}", f"{title} is reported, and the next frame served")
    async def reports_the_error(bench: DeviceBench) -> str:
        need_annex_m(bench)
        await bench.ask(bench.poll)
        bench.send_raw(frame, title.lower())
        reply = await bench.hear(2 * ANSWER_LIMIT + 1)  # the device may first wait 3 s for more
        await bench.overhear(_QUIET)
        require(isinstance(reply, Frame) and reply.content in (error, *also), f"it got {shown(reply)}")
        bench.send(bench.poll)
        await _expect_a_status(bench, "the next poll")
        return shown(reply)


_error_check(TransmissionError.STX, "A wrong first byte", b"!\x0a\x00%")
_error_check(TransmissionError.ID, "An unknown ID", b"?\x07\x00%")
_error_check(TransmissionError.LEN, "A wrong length", b"?\x03\x01\x00%", TransmissionError.DATA)
_error_check(TransmissionError.ETX, "A wrong last byte", b"?\x03\x00!", TransmissionError.LEN)
_error_check(TransmissionError.TIMEOUT, "An unfinished frame", b"?\x03", TransmissionError.LEN)


# A device that fails this one may take the code for a sound.
@check("annex M, error 4", "An unknown command is reported", Consent.SOUND, applies=warns)
async def reports_bad_data(bench: DeviceBench) -> str:
    need_annex_m(bench)
    route = b"\x01\x00\x01\x02" if bench.edition >= 2025 else b""
    bench.send_raw(b"?\x01" + bytes([1 + len(route)]) + b"\x7e" + route + b"%", "an activation with code 7E")
    reply = await bench.hear()
    require(isinstance(reply, Frame) and reply.content is TransmissionError.DATA, f"it got {shown(reply)}")
    return shown(reply)


@check("annex M, error 7", "A query for another kind of device is declined")
async def declines_what_it_cannot_do(bench: DeviceBench) -> str:
    need_annex_m(bench)
    reply = await bench.ask(SensorQuery() if warns(bench) else StatusQuery())
    if _holds(reply, Status, SensorReading):
        raise NotTestable("the device answers as both a warning device and a sensor station")
    is_declined = isinstance(reply, Frame) and reply.content is TransmissionError.CANNOT_COMPLY
    require(is_declined, f"it got {shown(reply)}")
    return shown(reply)


async def _expect_a_status(bench: DeviceBench, what: str) -> None:
    reply = await bench.hear()
    require(_holds(reply, Status, SensorReading), f"{what} got {shown(reply)}")


def _holds(heard: Heard | None, *types: type) -> bool:
    return isinstance(heard, Frame) and isinstance(heard.content, types)
