"""The repeater's rule. The figures are those measured on MMDVMHost."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kopis.protocols.dmr import ShortData, Slot, air_time, slot_time

ORDER = ShortData(1, 2, True, bytes(50))


def lost(starts):
    slot = Slot()
    return [transfer.is_lost for transfer in [slot.offer(ORDER, start) for start in starts]]


def test_a_message_is_heard_after_two_idle_bursts():
    transfer = Slot().offer(ORDER, 10)
    assert (transfer.ends_at, transfer.heard_at, slot_time(ORDER)) == pytest.approx((10.24, 10.36, 0.36))


def test_messages_that_overlap_are_all_lost():
    assert lost([0] * 5) == [True] * 5
    assert lost([0, 0.1, 0.3, 0.54]) == [True, True, True, False]


def test_messages_back_to_back_overflow_the_queue_and_the_gap_cures_it():
    back_to_back = lost([0.24 * place for place in range(130)])
    assert back_to_back.index(True) == 69
    assert not any(lost([0.36 * place for place in range(10_000)]))


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 300)), max_size=60))
def test_what_comes_out_overlapped_nothing_and_keeps_its_order_and_distance(plan):
    slot, now, offered = Slot(), 0, []
    for pause, size in plan:
        now += pause * 0.05
        message = ShortData(1, 2, True, bytes(size))
        offered.append((now, message, slot.offer(message, now)))
    last_heard = -1
    for place, (start, message, transfer) in enumerate(offered):
        overlaps = any(
            other != place and begins < start + air_time(message) - 0.002 and start < its.ends_at - 0.002
            for other, (begins, _, its) in enumerate(offered)
        )
        if not transfer.is_lost:
            assert not overlaps
            assert transfer.heard_at >= max(start, last_heard) + slot_time(message) - 0.002
            last_heard = transfer.heard_at
        else:
            assert overlaps or transfer.heard_at - transfer.ends_at == pytest.approx(8.28)
