import pytest
from django.db import connection, transaction

from kopis.centre.db import rehearsal
from kopis.centre.runtime.models import Deadline, Lease
from tests.support import bounds, postgres

pytestmark = pytest.mark.skipif(bool(postgres.chosen_url()), reason="only SQLite has one lock for all")

PHONES = "name,number\n" + "\n".join(f"Office {n},+420601{n:06}" for n in range(bounds.MOST_STATEMENTS))


@pytest.fixture
def meanwhile(monkeypatch):
    """`meanwhile(change)` makes the change between each rehearsal and the writing of its result."""
    write = rehearsal._Rehearsal.write
    return lambda change: monkeypatch.setattr(
        rehearsal._Rehearsal, "write", lambda own: (change(), write(own))
    )


def leases():
    return list(Lease.objects.order_by("name").values_list("name", "holder", "beat"))


def test_the_real_tables_are_untouched_until_the_work_is_over(django_capture_on_commit_callbacks):
    Lease.objects.bulk_create([Lease("changed"), Lease("gone"), Lease("kept")])

    def work():
        Lease.objects.filter(name="changed").update(beat=1)
        Lease.objects.filter(name="gone").delete()
        Lease.objects.create(name="new")
        transaction.on_commit(leases)
        real = connection.connection.execute("SELECT name, beat FROM main.core_lease ORDER BY name")
        assert list(real) == [("changed", 0), ("gone", 0), ("kept", 0)]

    with django_capture_on_commit_callbacks() as callbacks:
        rehearsal.run(work, is_dry=True)
        rehearsal.run(work, is_dry=False)
    assert leases() == [("changed", "", 1), ("kept", "", 0), ("new", "", 0)]
    assert callbacks == [leases]
    assert not rehearsal._copies()


def test_anothers_change_to_another_column_is_kept(meanwhile):
    Lease.objects.create(name="one")
    meanwhile(lambda: Lease.objects.update(beat=7))
    rehearsal.run(lambda: Lease.objects.update(holder="ours"), is_dry=False)
    assert leases() == [("one", "ours", 7)]


@pytest.mark.parametrize(
    "change",
    [
        lambda: Lease.objects.update(holder="theirs"),
        lambda: Lease.objects.all().delete(),
        lambda: Lease.objects.create(name="two"),
        lambda: Deadline.objects.create(kind="rival", key=1, due_at="2027-01-01T00:00Z"),
    ],
)
def test_a_clashing_change_overtakes_it(meanwhile, change):
    def work():
        Lease.objects.update(holder="ours")
        Lease.objects.create(name="two")

    Lease.objects.create(name="one")
    meanwhile(change)
    with pytest.raises(rehearsal.Overtaken):
        rehearsal.run(work, is_dry=False, rivals=[Deadline])


def test_an_import_of_many_rows_is_written_in_few_statements(load, long_transactions):
    assert load("phones", PHONES).counts["added"] == bounds.MOST_STATEMENTS
    assert not long_transactions


def test_the_suite_notices_a_transaction_that_goes_row_by_row(long_transactions):
    with transaction.atomic():
        for number in range(bounds.MOST_STATEMENTS + 1):
            Lease.objects.create(name=number)
    assert "core_lease" in str(long_transactions.pop())
