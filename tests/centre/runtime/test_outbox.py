from django.db import transaction

from kopis.centre.core.models import Installation
from kopis.centre.runtime import outbox
from kopis.centre.runtime.models import Lane, Parcel


def thing(key, route="air"):
    row = Installation(pk=key)
    row.route = route
    return row


def claimed(route="air"):
    return [int(parcel.subject.split(":")[1]) for [parcel] in iter(lambda: outbox.claim([route]), [])]


def test_a_stop_overtakes_all_that_waits_and_each_lane_keeps_its_order():
    outbox.put([thing(1), thing(2)], Lane.ROUTINE)
    outbox.put([thing(3), thing(9, "elsewhere")], Lane.WARNING)
    outbox.put([thing(4)], Lane.STOP)
    assert claimed() == [4, 3, 1, 2]


def test_the_parcel_of_a_dead_courier_is_claimed_again(wait):
    outbox.put([thing(1)], Lane.WARNING)
    assert (claimed(), claimed()) == ([1], [])
    wait(outbox.HELD_FOR.total_seconds() + 1)
    assert claimed() == [1]


def test_nothing_leaves_for_an_action_that_failed():
    with transaction.atomic():
        outbox.put([thing(1)], Lane.WARNING)
        transaction.set_rollback(True)
    assert not Parcel.objects.exists()


def test_a_parcel_can_be_withdrawn():
    outbox.put([thing(1), thing(2)], Lane.WARNING)
    outbox.withdraw([thing(1)])
    assert claimed() == [2]
