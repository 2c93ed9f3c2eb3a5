"""Checks that make a device sound or show a warning. Where any sound will do, they use those of a test."""

from collections.abc import Iterable

from kopis.field.conformance.checks import Checklist, Consent, Failed, NotTestable, require
from kopis.field.conformance.device_bench import (
    NEXT_ORDER_LIMIT,
    READY_LIMIT,
    START_LIMIT,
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
    STOP,
    TEST,
    Command,
    Gong,
    Layer,
    LiveInput,
    Message,
    Order,
    Signal,
    Source,
    Status,
    wording_of,
)

CHECKS: Checklist[DeviceBench] = Checklist()
check = CHECKS.check
SOUND, LONG = Consent.SOUND, Consent.LONG

_STOP_LIMIT = 15.0  # 2025, 2.5.4.1.10
_TOLERANCE = 3.0
_LONGEST_MESSAGE = 60.0
_PANEL_SAMPLE = "ZKOUŠKA PANELU? Příliš žluťoučký kůň úpěl ďábelské ódy na 100 %. ".ljust(128, "-")


def _is_panel(bench: DeviceBench) -> bool:
    return bench.kind is Kind.PANEL


@check("2.5.10.4", "An activation starts within 3 s", SOUND, applies=warns)
async def starts_in_time(bench: DeviceBench) -> str:
    bench.send(order := bench.fresh(Signal.TEST_TONE))
    took = await bench.watch(bench.doing(order), START_LIMIT)
    require(took is not None, "it had not started after 3 s; was the same order given in the last 5 minutes?")
    return f"started within {took:.1f} s"


@check("5.4.14.3", "The status names JSVV as the source", SOUND, applies=warns)
async def names_the_source(bench: DeviceBench) -> str:
    need_annex_m(bench)
    await bench.start(Message.TEST_NOTICE)
    status = await bench.status()
    require(status and status.source is Source.JSVV, f"the source is {status and status.source.name}")
    return "JSVV"


@check(
    "2.5.10.1.4",
    "A poll is answered during a signal, and does not end it",
    SOUND,
    in_2008="art. 18(6)",
    applies=sounds,
)
async def answers_while_sounding(bench: DeviceBench) -> str:
    bench.send(order := bench.fresh(Signal.TEST_TONE))
    await bench.overhear(START_LIMIT)
    if not (status := await bench.status()):
        raise Failed("a poll was not answered")
    if not bench.doing(order)(status) and await bench.watch(bench.doing(order), NEXT_ORDER_LIMIT) is None:
        raise NotTestable(f"the device did not report starting {order}")
    try:
        await _goes_on(bench, order, "polls")
    except Failed:
        bench.can_be_watched = False
        raise
    return "it went on sounding"


@check("2.5.4.1.10", "STOP ends a signal within 15 s", SOUND, in_2008="art. 12(k)", applies=warns)
async def stops(bench: DeviceBench) -> str:
    await bench.start(Signal.TEST_TONE)
    bench.send(STOP)
    took = await bench.watch(lambda status: not is_active(status), _STOP_LIMIT)
    require(took is not None, "it was still active 15 s after STOP")
    return f"stopped within {took:.1f} s"


@check("5.4.1", "Each of the three signals starts", SOUND, in_2008="art. 4", applies=sounds)
async def signals(bench: DeviceBench) -> str:
    return await _each_starts(bench, Signal)


@check("5.4.3", "Each prescribed message starts", SOUND, in_2008="art. 7(2)", applies=sounds)
async def messages(bench: DeviceBench) -> str:
    last = 20 if bench.layer is Layer.SECOND else 7  # annex L can't tell the later ones apart
    return await _each_starts(bench, (m for m in Message if wording_of(m) and m.value <= last))


@check("5.4.7", "Each live input can be connected", SOUND, in_2008="art. 6(1)", applies=sounds)
async def live_inputs(bench: DeviceBench) -> str:
    required = [live for live in LiveInput if live is not LiveInput.SECONDARY_AUDIO]
    return await _each_starts(bench, required if bench.layer is Layer.SECOND else [LiveInput.RADIO])


@check("5.4.2", "Code 04 sounds the fire alarm too", SOUND, applies=sounds)
async def second_fire_alarm(bench: DeviceBench) -> str:
    need_annex_m(bench)
    frame = bench.encode(Order.activation(Signal.FIRE_ALARM, *[Gong.CLOSING] * 3))
    bench.send_raw(frame[:3] + b"\x04" + frame[4:], "the fire alarm by its second code")
    took = await bench.watch(lambda status: status.command is Signal.FIRE_ALARM, NEXT_ORDER_LIMIT)
    require(took is not None, "the device did not report the fire alarm")
    return "it does"


@check(
    "annex K",
    "44 sounds the fire alarm, which the status byte shows as 0100",
    SOUND,
    in_2008="art. 16(2)",
    applies=sounds,
)
async def first_layer_orders(bench: DeviceBench) -> str:
    if not await bench.status(Layer.FIRST):
        raise NotTestable("the device does not answer in annex L")
    bench.send(bench.fresh(Signal.FIRE_ALARM), Layer.FIRST)
    took = await bench.watch(
        lambda status: status.command is Signal.FIRE_ALARM, NEXT_ORDER_LIMIT, Layer.FIRST
    )
    require(took is not None, "the status byte did not show the fire alarm")
    return "it does"


@check("2.5.4.2", "The commands of an order run in turn, and the status counts them", SOUND, applies=sounds)
async def runs_in_turn(bench: DeviceBench) -> str:
    need_annex_m(bench)
    order = await bench.start(Gong.OPENING, Message.TEST_NOTICE, Gong.CLOSING)
    steps: list[int] = []

    def is_over(status: Status) -> bool:
        if status.order == order and status.step not in steps:
            steps.append(status.step)
        return status.order != order

    await bench.watch(is_over, 2 * _LONGEST_MESSAGE)
    # A slow line may miss a gong, but not the message between them.
    require(2 in steps and steps == sorted(steps) and set(steps) <= {1, 2, 3}, f"the steps were {steps}")
    return f"steps {steps}"


@check("2.5.10.2.2", "A warning interrupts a radio broadcast", SOUND, applies=sounds)
async def warning_interrupts(bench: DeviceBench) -> str:
    await bench.start(LiveInput.RADIO)
    bench.send(warning := bench.fresh(Message.TEST_NOTICE))
    took = await bench.watch(bench.doing(warning), _STOP_LIMIT)
    require(took is not None, "the warning had not started after 15 s")
    return f"started within {took:.1f} s"


@check("2.5.10.2.3", "A warning waits for another, and follows within 30 s", SOUND, applies=sounds)
async def warning_waits(bench: DeviceBench) -> str:
    first = await bench.start(Gong.OPENING, Message.TEST_NOTICE_EN)
    bench.send(second := bench.fresh(Signal.TEST_TONE))
    await _goes_on(bench, first, "a second warning")
    await bench.watch(lambda status: not bench.doing(first)(status), _LONGEST_MESSAGE)
    took = await bench.watch(bench.doing(second), NEXT_ORDER_LIMIT)
    require(took is not None, "the second warning did not follow")
    return f"followed within {took:.1f} s"


@check("2.5.10.2.4", "A repeat of the running order is ignored", SOUND, applies=sounds)
async def repeat_is_ignored(bench: DeviceBench) -> str:
    need_annex_m(bench)
    order = await bench.start(Gong.OPENING, Message.TEST_NOTICE_DE)
    if await bench.watch(lambda status: status.step == 2, NEXT_ORDER_LIMIT) is None:
        raise NotTestable("the status does not count the commands")
    bench.send(order)
    # Whether it is restarted or queued, a repeat shows as a return to the first command.
    restarted = await bench.watch(lambda status: status.step == 1, _LONGEST_MESSAGE)
    require(restarted is None, "the repeat was carried out")
    return "nothing followed in 60 s"


@check("2.5.10.3", "A radio broadcast and TEST wait for a warning", SOUND, applies=sounds)
async def lesser_orders_wait(bench: DeviceBench) -> str:
    warning = await bench.start(Signal.TEST_TONE)
    bench.send(bench.fresh(LiveInput.RADIO))
    await _goes_on(bench, warning, "a radio broadcast")
    bench.send(TEST)
    await _goes_on(bench, warning, "TEST")
    return "the warning went on"


@check("2.5.10.1.2", "RESET ends a signal and empties the queue", SOUND, applies=sounds)
async def reset_empties_the_queue(bench: DeviceBench) -> str:
    await bench.start(Signal.TEST_TONE)
    bench.send(bench.fresh(Signal.TEST_TONE))
    bench.send(RESET)
    require(await bench.watch(is_at_rest, READY_LIMIT) is not None, "it was not at rest 60 s after RESET")
    require(await bench.watch(is_active, NEXT_ORDER_LIMIT) is None, "the waiting order was carried out")
    return "nothing followed in 30 s"


@check(
    None,
    "Three orders wait in the queue, and STOP leaves them there",
    SOUND,
    in_2025="5.4.19",
    applies=sounds,
)
async def queue_holds_three(bench: DeviceBench) -> str:
    need_annex_m(bench)
    running = await bench.start(Signal.TEST_TONE)
    waiting = [bench.fresh(Signal.TEST_TONE) for _ in range(3)]
    for order in waiting:
        bench.send(order)
    await _goes_on(bench, running, "three more orders", is_the_point=False)
    for number, order in enumerate(waiting, start=1):
        await _stop_current(bench, running)
        require(
            await bench.watch(bench.doing(order), NEXT_ORDER_LIMIT) is not None, f"order {number} was lost"
        )
        running = order
    return "all three followed in order"


@check("annex E", "The signals last 140, 140 and 60 s", SOUND, LONG, in_2008="art. 23(4)", applies=sounds)
async def signal_lengths(bench: DeviceBench) -> str:
    lengths = []
    for signal in Signal:
        await bench.start(signal)
        lengths.append(await _lasts(bench, signal, signal.seconds))
        await bench.bring_to_rest()
    return ", ".join(f"{length:.0f} s" for length in lengths)


@check("5.4.9", "Live sound ends by itself after 10 minutes", SOUND, LONG, applies=sounds)
async def live_sound_ends(bench: DeviceBench) -> str:
    await bench.start(LiveInput.RADIO)
    return f"ended after {await _lasts(bench, LiveInput.RADIO, 600):.0f} s"


@check("5.7.5", "A text of 128 characters in Windows-1250 is accepted", SOUND, applies=_is_panel)
async def takes_a_text(bench: DeviceBench) -> str:
    need_annex_m(bench)
    bench.send(Order.panel_text(_PANEL_SAMPLE))
    heard = await bench.overhear(START_LIMIT)
    require(not heard, f"it got {shown(heard[0] if heard else None)}")
    return f"no error; the panel should have shown: {_PANEL_SAMPLE}"


@check(None, "A warning is shown for 180 s", SOUND, LONG, in_2025="5.7.8", applies=_is_panel)
async def shows_for_three_minutes(bench: DeviceBench) -> str:
    await bench.start(Message.TEST_NOTICE)
    took = await bench.watch(lambda status: not is_active(status), 180 + _TOLERANCE)
    require(took is not None, "it was still shown after 180 s")
    require(took and took >= 180 - _TOLERANCE, f"it was shown for {took:.0f} s")
    return f"shown for {took:.0f} s"


async def _each_starts(bench: DeviceBench, commands: Iterable[Command]) -> str:
    count = 0
    for command in commands:
        await bench.start(command, is_the_point=True)
        await bench.bring_to_rest()
        count += 1
    return f"all {count} started"


async def _goes_on(bench: DeviceBench, order: Order, despite: str, is_the_point: bool = True) -> None:
    if await bench.watch(lambda status: not bench.doing(order)(status), START_LIMIT + 1) is not None:
        require(not is_the_point, f"{order} was ended by {despite}")
        raise NotTestable(f"{order} was ended by {despite}")


async def _stop_current(bench: DeviceBench, order: Order) -> None:
    bench.send(STOP)
    if await bench.watch(lambda status: not bench.doing(order)(status), _STOP_LIMIT) is None:
        raise NotTestable("STOP did not end the running order")


async def _lasts(bench: DeviceBench, command: Command, seconds: float) -> float:
    took = await bench.watch(lambda status: status.command is not command, seconds + _TOLERANCE)
    name = command.name.lower().replace("_", " ")
    require(took is not None, f"the {name} was still on after {seconds + _TOLERANCE:.0f} s")
    require(took and took >= seconds - 2 * _TOLERANCE, f"the {name} ended after {took:.0f} s")
    return took or 0.0
