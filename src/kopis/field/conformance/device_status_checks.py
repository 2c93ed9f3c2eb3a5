"""Silent checks of what a device says about itself, its speakers and its sensors."""

import struct
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from kopis.field.conformance.checks import Checklist, Failed, NotTestable, require
from kopis.field.conformance.device_bench import (
    READY_LIMIT,
    DeviceBench,
    Kind,
    is_active,
    is_at_rest,
    shown,
    sounds,
    warns,
)
from kopis.field.conformance.device_line_checks import need_annex_m
from kopis.protocols.jsvv import (
    RESET,
    TEST,
    BriefStatus,
    FaultySpeakers,
    Frame,
    Layer,
    Request,
    SensorQuery,
    SensorReading,
    SpeakersQuery,
    Status,
    StatusQuery,
    ValueType,
)
from kopis.protocols.jsvv.words import describe_health

CHECKS: Checklist[DeviceBench] = Checklist()
check = CHECKS.check

_Content = TypeVar("_Content")
_FIRST_CREDIBLE_TIME = datetime(2020, 1, 1, tzinfo=UTC)


def _has_speakers(bench: DeviceBench) -> bool:
    return bench.kind is Kind.ADDRESS_SYSTEM


def _measures(bench: DeviceBench) -> bool:
    return bench.kind is Kind.SENSOR


@check("annex M, reply 1", "At rest the status has LEN 13 and zeros in places 5 to 8", applies=warns)
async def idle_status(bench: DeviceBench) -> str:
    await bench.status()  # a STOP or RESET may still be waiting to be shown
    _, data = await _reply(bench, StatusQuery(), Status, or_fail=True)
    require(len(data) == 13, f"LEN is {len(data)}")
    require(data[0] < 0x10, "the reserved bits 4 to 7 of the state are not zero")
    require(not any(data[9:]), f"places 5 to 8 hold {data[9:].hex(' ')}")
    return "as prescribed"


@check("5.4.14", "The battery's voltage and the counts of speakers are credible", applies=warns)
async def credible_status(bench: DeviceBench) -> str:
    status, data = await _reply(bench, StatusQuery(), Status)
    (volts,) = struct.unpack(">f", data[1:5].ljust(4, b"\0"))
    require(1 <= volts <= 1000, f"the voltage reads {volts:g} V; is the FLOAT big-endian?")
    require(status.speakers or not sounds(bench), "it says that it has no speakers")
    require(status.faulty_speakers <= status.speakers, "more speakers are faulty than are connected")
    return f"{status.battery_volts:g} V, {status.faulty_speakers} of {status.speakers} speakers faulty"


@check(
    "5.4.17",
    "A faulty acoustic head shows as a fault of the audio path",
    applies=lambda b: b.kind is Kind.ELECTRONIC,
)
async def audio_path(bench: DeviceBench) -> str:
    status, _ = await _reply(bench, StatusQuery(), Status)
    if not status.faulty_speakers:
        raise NotTestable("no head is faulty; disconnect one and test again")
    require(not status.health.audio_ok, f"{status.faulty_speakers} heads are faulty, yet the path is good")
    return f"{status.faulty_speakers} heads faulty, and the path too"


@check(
    "annex L, faults",
    "Both protocols report the same faults, though the audio bit is inverted",
    applies=warns,
)
async def same_health(bench: DeviceBench) -> str:
    status, _ = await _reply(bench, StatusQuery(), Status)
    brief, _ = await _reply(bench, StatusQuery(), BriefStatus, layer=Layer.FIRST)
    in_l, in_m = describe_health(brief.health), describe_health(status.health)
    require(in_l == in_m, f"annex L says {in_l}; annex M says {in_m}")
    return in_m


@check("2.5.4.1.12", "TEST is silent and over within 60 s", in_2008="art. 8(1)")
async def silent_test(bench: DeviceBench) -> str:
    bench.send(TEST)
    began = bench.clock()
    await bench.overhear(0.5)
    while (status := await bench.status()) is None or not is_at_rest(status):
        if status and status.order and is_active(status):
            await bench.bring_to_rest()
            raise Failed(f"it started {status.order}")
        require(bench.clock() - began <= READY_LIMIT, "it was not at rest after 60 s")
        await bench.overhear(0.25)
    return f"at rest after {bench.clock() - began:.1f} s"


@check("2.5.4.1.11", "After RESET the device is ready within 60 s", in_2008="art. 12(k)")
async def ready_after_reset(bench: DeviceBench) -> str:
    bench.send(RESET)
    took = await bench.watch(is_at_rest, READY_LIMIT)
    require(took is not None, "it was not at rest after 60 s")
    return f"at rest after {took:.1f} s"


@check("5.6.26", "Faulty speakers are listed in rising order, ten at a time", applies=_has_speakers)
async def lists_speakers(bench: DeviceBench) -> str:
    status, _ = await _reply(bench, StatusQuery(), Status)
    listed: list[int] = []
    for first in range(1, min(status.faulty_speakers, 30) + 2, 10):
        reply, _ = await _reply(bench, SpeakersQuery(first, first + 9), FaultySpeakers, or_fail=True)
        listed += reply.addresses
    require(listed == sorted(set(listed)), f"the list is {listed}")
    expected = min(status.faulty_speakers, 40)
    require(
        len(listed) == expected, f"the status counts {status.faulty_speakers}, but {len(listed)} are listed"
    )
    return f"{len(listed)} listed"


@check(
    None,
    "Places with no faulty speaker are filled with zeros",
    in_2025="annex M, reply 2",
    applies=_has_speakers,
)
async def fills_with_zeros(bench: DeviceBench) -> str:
    reply, _ = await _reply(bench, SpeakersQuery(65001, 65005), FaultySpeakers)
    # The annex calls the count the difference of the indices, yet has 1 to 10 ask for ten.
    require(reply.empty_places in (4, 5), f"5 places were asked for, and {reply.empty_places} zeros came")
    return f"{reply.empty_places} zeros"


@check("5.6.27", "The list bears the UNIX time of the last check", applies=_has_speakers)
async def dates_the_list(bench: DeviceBench) -> str:
    reply, _ = await _reply(bench, SpeakersQuery(0, 0), FaultySpeakers)
    return _credible(reply.checked_at)


@check("5.9.8", "A reading has its sensor, state, value, unit and UNIX time", applies=_measures)
async def reading(bench: DeviceBench) -> str:
    first, data = await _reply(bench, SensorQuery(), SensorReading, or_fail=True)
    require(data[1] < 0x08, "the reserved bits 3 to 7 of the state are not zero")
    require(b"\0" not in data[-12:-8], "the unit is filled up with zeros, not spaces")
    again, _ = await _reply(bench, SensorQuery(first.sensor), SensorReading, or_fail=True)
    require(again.sensor == first.sensor, f"sensor {first.sensor} was asked for, and {again.sensor} answered")
    return f"sensor {first.sensor}, {_credible(first.measured_at)}"


@check("5.9.10", "The value has one of the six types", applies=_measures)
async def value_type(bench: DeviceBench) -> str:
    first, _ = await _reply(bench, SensorQuery(), SensorReading)
    if first.value_type is ValueType.PROPRIETARY and bench.edition < 2025:
        raise NotTestable("the value is proprietary, which annex M of 2022 allows and this clause does not")
    require(first.value_type is not ValueType.PROPRIETARY, "the value is proprietary")
    return first.value_type.name


_HANDS = "needs a person at the device"
CHECKS.out_of_reach("5.4.11", "The local panel asks for a password", _HANDS, warns)
CHECKS.out_of_reach("5.4.12", "The STOP button stops everything", _HANDS, sounds)
CHECKS.out_of_reach("5.4.13", "Opening the cabinet is reported", _HANDS, warns)
CHECKS.out_of_reach("5.4.16", "With a flat battery it switches off", "needs an adjustable supply", warns)
CHECKS.out_of_reach(
    "5.4.8", "Gongs and signals have the pitches of annexes E and F", "needs a microphone", sounds
)
CHECKS.out_of_reach(
    "5.9.6", "A crossed limit is sent within 10 s", "needs a change of the quantity", _measures
)
CHECKS.out_of_reach("5.9.12", "With a flat battery it switches off", "needs an adjustable supply", _measures)


async def _reply(
    bench: DeviceBench,
    request: Request,
    expected: type[_Content],
    *,
    layer: Layer = Layer.SECOND,
    or_fail: bool = False,
) -> tuple[_Content, bytes]:
    """The reply and its DATA block."""
    need_annex_m(bench)
    heard = await bench.ask(request, layer)
    if not isinstance(heard, Frame) or not isinstance(heard.content, expected):
        raise (Failed if or_fail else NotTestable)(f"the answer was {shown(heard)}")
    return heard.content, heard.raw[3:-1]


def _credible(moment: datetime) -> str:
    is_credible = _FIRST_CREDIBLE_TIME <= moment <= datetime.now(UTC) + timedelta(days=2)
    require(is_credible, f"the time reads {moment:%Y-%m-%d %H:%M} UTC")
    return f"{moment:%Y-%m-%d %H:%M:%S} UTC"
