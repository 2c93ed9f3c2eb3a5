"""Orders in words, their queue, and their translation between the protocols."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols.jsvv import (
    PRESETS,
    RESET,
    STOP,
    TEST,
    Activity,
    BriefStatus,
    Edition,
    Health,
    InvalidOrder,
    Layer,
    Message,
    Order,
    OrderQueue,
    Priority,
    RequestParser,
    Source,
    Status,
    Verdict,
    encode_request,
    full_status,
    panel_text_for,
    translate,
    wording_of,
)
from tests.support.jsvv import orders

FLOOD, FIRE = PRESETS["flood-wave"].order, PRESETS["fire-alarm"].order
RADIO = Order.parse("gong:opening live:radio")


def running(order, **options):
    queue = OrderQueue(**options)
    queue.offer(order, 0, "first")
    queue.start_next()
    return queue


@given(orders)
def test_an_order_reads_back_from_its_words(order):
    assert Order.parse(str(order)) == order


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("", "1 to 4 commands"),
        ("gong:opening " * 5, "1 to 4 commands"),
        ("signal:fire", "did you mean signal:fire-alarm"),
        ("stop gong:opening", "by itself"),
        ("text:" + "a" * 256, "1 to 255"),
        ("text:Внимание", "Windows-1250"),
        ("text:\x1b[2J", "control character"),
    ],
)
def test_wrong_words_are_refused_with_the_cause(words, complaint):
    with pytest.raises(InvalidOrder, match=complaint):
        Order.parse(words)


def test_a_signal_or_a_stored_message_makes_an_order_a_warning():
    priorities = [
        order.priority for order in (STOP, RESET, FLOOD, Order.parse("live:radio message:8"), RADIO, TEST)
    ]
    assert priorities == [Priority.P1] * 2 + [Priority.P2] * 2 + [Priority.P3] * 2


def test_a_warning_interrupts_a_broadcast_but_waits_for_a_warning():
    queue = running(RADIO)
    assert queue.offer(FLOOD, 1, None) is Verdict.INTERRUPTS
    assert queue.start_next().order == FLOOD
    assert [queue.offer(order, 2, None) for order in (TEST, FIRE)] == [Verdict.QUEUED] * 2
    assert queue.start_next() is None
    assert [queued.order for queued in queue.waiting] == [FIRE, TEST]


def test_stop_keeps_the_queue_and_reset_empties_it():
    queue = running(FLOOD)
    queue.offer(FIRE, 1, None)
    queue.offer(RADIO, 1, None)
    queue.offer(STOP, 2, None)
    assert queue.start_next().order == FIRE
    queue.offer(RESET, 3, None)
    assert (queue.current, queue.start_next()) == (None, None)


def test_a_repeat_is_blocked_for_the_blocking_time_even_after_reset():
    queue = running(FLOOD, blocking_time=30)
    assert [queue.offer(RESET, now, None) for now in (1, 2)] == [Verdict.STOPS] * 2
    assert queue.offer(FLOOD, 29.9, "another address") is Verdict.BLOCKED
    assert queue.offer(FLOOD, 30, "another address") is Verdict.QUEUED


def test_a_warning_makes_room_in_a_full_queue():
    queue = running(FLOOD, capacity=1)
    verdicts = [queue.offer(order, 1, None) for order in (RADIO, TEST, FIRE)]
    assert verdicts == [Verdict.QUEUED, Verdict.FULL, Verdict.QUEUED]
    assert [queued.order for queued in queue.waiting] == [FIRE]


@given(st.lists(st.tuples(orders | st.just(FLOOD), st.integers(0, 100), st.booleans()), max_size=25))
def test_the_queue_stays_sorted_and_bounded_and_never_accepts_a_repeat(steps):
    queue, now, accepted = OrderQueue(capacity=3), 0, {}
    for order, pause, finishes in steps:
        now += pause
        if queue.offer(order, now, None) in (Verdict.QUEUED, Verdict.INTERRUPTS) and order != TEST:
            assert now - accepted.get(order, -180) >= 180
            accepted[order] = now
        if finishes:
            queue.finish()
        queue.start_next()
        ranks = [(queued.order.priority, queued.received_at) for queued in queue.waiting]
        assert ranks == sorted(ranks)
        assert len(ranks) <= 3
        assert all(queue.current.order.priority <= priority for priority, _ in ranks)


@pytest.mark.parametrize(
    ("received", "passed_on"),
    [
        (b"?22;44;4488GG99%", b"?\x01\x04\x03\x0a\x12\x0b%"),
        (b"?22;44;5566IILL%", b"?\x01\x04\x05\x06\x40\x41%"),
        (b"?22;44;3377HHKK%", None),
        (b"?00%", b"?\x04\x00%"),
        (b"?\x01\x02\x03\x04%", b"?22;22;4444%"),
        (b"?\x01\x03\x0a\x1b\x1c%", b"?22;22;88YY%"),
        (b"?\x01\x04\x07\x08\x30\x1f%", None),
        (b"?\x02\x01a%", None),
    ],
)
def test_orders_are_translated_as_annex_s_says(received, passed_on):
    [frame] = RequestParser().feed(received)
    other = Layer.SECOND if frame.layer is Layer.FIRST else Layer.FIRST
    order = translate(frame.content, other)
    assert (order and encode_request(order, other, Edition.Y2022)) == passed_on


def test_what_annex_l_cannot_say_is_filled_with_zeros():
    health = Health(mains_ok=False)
    expected = Status(health, 0.0, 0, 0, Order.parse("signal:fire-alarm"), 1, Source.JSVV)
    assert full_status(BriefStatus(health, Activity.FIRE_ALARM)) == expected
    assert full_status(BriefStatus(health, Activity.STARTED_LOCALLY)) == Status(health, source=Source.LOCAL)


def test_message_6_and_the_panel_texts_differ_by_edition():
    assert [wording_of(Message.END_OF_WARNING, edition).text[:14] for edition in Edition] == [
        "Konec poplachu",
        "Konec varování",
        "Konec poplachu",
    ]
    assert "připravte se na evakuaci" in panel_text_for(FLOOD, Edition.Y2025)
    assert "zahajte ochranná opatření" in panel_text_for(FLOOD, Edition.Y2022)
    assert panel_text_for(RADIO) == "Věnujte pozornost probíhajícímu hlášení!"
    assert panel_text_for(TEST) == "TEST ZAŘÍZENÍ"


def test_annex_h_leaves_nine_of_its_twenty_messages_to_the_regions():
    assert [message.value for message in Message if not wording_of(message)] == [
        8,
        9,
        10,
        11,
        12,
        17,
        18,
        19,
        20,
    ]
