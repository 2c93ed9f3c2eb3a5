import pytest

from kopis.centre.core import alarms
from kopis.centre.core.errors import Forbidden
from kopis.centre.core.models import Alarm, JournalEntry


def link_down(cause="refused", region=""):
    alarms.begin("link.down", 1, region=region, link="SMPP o2", cause=cause)


def test_a_lasting_alarm_is_raised_once_and_stays_until_its_cause_is_gone(dispatcher):
    link_down()
    link_down("timed out")
    alarms.acknowledge(Alarm.objects.get(), dispatcher)
    assert [str(alarm) for alarm in alarms.active(dispatcher)] == ["SMPP o2 is down: timed out"]
    alarms.clear("link.down", 1)
    assert not alarms.active(dispatcher)
    kinds = (
        JournalEntry.objects.filter(kind__startswith="alarm").order_by("id").values_list("kind", flat=True)
    )
    assert list(kinds) == ["alarm.raised", "alarm.acknowledged", "alarm.cleared"]


def test_an_alarm_of_an_event_is_cleared_by_its_acknowledgement(browse, dispatcher):
    alarms.notify("account.locked_out", name="desk")
    assert browse(dispatcher).post(f"/alarms/{Alarm.objects.get().pk}/acknowledge/").status_code == 204
    assert not alarms.active(dispatcher)


def test_another_regions_alarm_is_neither_seen_nor_acknowledged(dispatcher):
    link_down(region="CZ010")
    assert not alarms.active(dispatcher)
    with pytest.raises(Forbidden):
        alarms.acknowledge(Alarm.objects.get(), dispatcher)
