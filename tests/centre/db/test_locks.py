import pytest
from django.db import connection, transaction

from kopis.centre.db.locks import Lock, OutOfOrder, lock
from tests.support.outside import ROOT


@transaction.atomic
def take(*locks):
    for name in locks:
        lock(name)
    return connection.held_locks


def test_locks_are_taken_in_their_order_and_one_that_is_held_may_be_taken_again():
    assert take(*Lock, Lock.DESKS) == set(Lock)


def test_a_lock_after_one_of_a_later_rank_is_a_fault_on_any_database():
    with pytest.raises(OutOfOrder, match="DESKS is taken after INCIDENT, ORDERS"):
        take(Lock.INCIDENT, Lock.ORDERS, Lock.DESKS)


def test_a_running_centre_logs_the_fault_and_goes_on(settings, caplog):
    settings.LOCK_ORDER_IS_FATAL = False
    assert take(Lock.ORDERS, Lock.DESKS) == {Lock.ORDERS, Lock.DESKS}
    assert caplog.messages == ["DESKS is taken after ORDERS"]


def test_the_architecture_page_names_the_locks_in_their_order():
    table = (ROOT / "docs" / "architecture.md").read_text().partition("| Lock |")[2].partition("\n\n")[0]
    named = [name for row in table.splitlines()[2:] for name in row.split("|")[1].replace("`", "").split(",")]
    assert [name.strip() for name in named] == [name.name for name in Lock]
