"""`kopis conform device`: find out what is on the line, then try it against every clause for its kind."""

from datetime import UTC, datetime

from kopis.errors import KopisError
from kopis.field.conformance import device_line_checks, device_order_checks, device_status_checks
from kopis.field.conformance.checks import Check, Consent, Failed, NotTestable, run_checks
from kopis.field.conformance.device_bench import DeviceBench, Kind, is_active
from kopis.field.conformance.results import Report
from kopis.protocols.jsvv import (
    RESET,
    STOP,
    BriefStatus,
    Edition,
    FaultySpeakers,
    Frame,
    Layer,
    SensorQuery,
    SensorReading,
    SpeakersQuery,
    Status,
    StatusQuery,
)

CHECKS = [
    *device_line_checks.CHECKS.checks,
    *device_status_checks.CHECKS.checks,
    *device_order_checks.CHECKS.checks,
]


async def examine_device(bench: DeviceBench, port: str) -> Report:
    started_at = datetime.now(UTC)
    await _identify(bench)
    if (
        bench.layer
        and (status := await bench.status())
        and is_active(status)
        and bench.kind is not Kind.SENSOR
    ):
        raise KopisError("the device is carrying out an order, which the test would stop; try again later")
    try:
        results = await run_checks(CHECKS, bench, _run)
    except BaseException:
        # Ctrl-C must not leave a siren sounding, and there is no time to wait for an answer.
        if Consent.SOUND in bench.consents:
            bench.line.write(bench.encode(RESET) + bench.encode(STOP))
        raise
    subject = bench.kind.value if bench.kind else "device"
    return Report(subject, port, bench.edition, started_at, results, bench.abandoned)


async def _identify(bench: DeviceBench) -> None:
    kind = None
    if bench.edition >= Edition.Y2022 and (kind := await _kind_in_annex_m(bench)):
        bench.layer = Layer.SECOND
    else:
        match await bench.ask(StatusQuery(), Layer.FIRST):
            case Frame(content=BriefStatus()):
                bench.layer, kind = Layer.FIRST, Kind.ELECTRONIC
    bench.kind = bench.kind or kind


async def _kind_in_annex_m(bench: DeviceBench) -> Kind | None:
    first = await bench.ask(StatusQuery(), Layer.SECOND)
    if isinstance(first, Frame) and isinstance(first.content, Status):
        match await bench.ask(SpeakersQuery(), Layer.SECOND):
            case Frame(content=FaultySpeakers()):
                return Kind.ADDRESS_SYSTEM
            case _:
                return Kind.ELECTRONIC if first.content.speakers else Kind.PANEL
    match await bench.ask(SensorQuery(), Layer.SECOND):
        case Frame(content=SensorReading()):
            return Kind.SENSOR
        case _ if first and first.layer is Layer.SECOND:
            # It speaks annex M, if badly. The checks will say how.
            return Kind.SENSOR if isinstance(first, Frame) else Kind.ELECTRONIC
        case _:
            return None


async def _run(check: Check[DeviceBench], bench: DeviceBench) -> str:
    if bench.layer is None:
        if check is CHECKS[0]:
            raise Failed("no poll of either protocol got a valid answer; check the cable and the speed")
        raise NotTestable("the device does not answer")
    if Consent.SOUND not in check.needs:
        return await check.run(bench)
    if not bench.can_be_watched:
        raise NotTestable("a poll ends its signal, so it can't be watched")
    try:
        detail = await check.run(bench)
    except (Failed, NotTestable):
        await _silence(bench)
        raise
    await _silence(bench)
    return detail


async def _silence(bench: DeviceBench) -> None:
    if not await bench.bring_to_rest():
        bench.abandoned = "neither RESET nor STOP brings the device to rest; switch it off by hand"
