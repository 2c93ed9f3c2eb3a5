"""Every emergency is with someone who may act on it, in a queue that such a person sees, or an alarm."""

import pytest

from kopis.centre.callers import actions as callers
from kopis.centre.callers.queries import standing
from kopis.centre.callout.actions import call_out
from kopis.centre.calls import actions as calls
from kopis.centre.core import alarms
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import Alarm
from kopis.centre.desks import actions as desks
from kopis.centre.desks import parameters
from kopis.centre.desks.actions.neglect import MOST_NAMED
from kopis.centre.desks.models import Work
from kopis.centre.incidents.models import Incident
from kopis.centre.railway import actions as railway
from kopis.centre.units.models import Unit
from tests.support import texts
from tests.support.desk import Desk, words
from tests.support.machines import railway_alarm
from tests.support.pdus import PHONE
from tests.support.texts import still_clock  # noqa: F401

BRNO = {"description": "Hoří", "place": "Brno", "position": "49.19510, 16.60680"}
TABOR = {"place": "Tábor", "position": "49.41440, 14.65780"}


@pytest.fixture
def jana(browse, desk):
    """In Brno, and there only after the text has gone to Vysočina."""
    return Desk(browse, "jana", None, "CZ064")


@pytest.fixture
def exchange(person):
    return person("telephony", territory=[])


@pytest.fixture
def detector_in_brno(person):
    sender = person("railway", territory=[])
    return lambda: railway.receive(railway_alarm(Latitude="49.1906", Longitude="16.6128"), "", sender)


def sounding(user):
    return [str(alarm) for alarm in alarms.by_urgency(user).filter(acknowledged_at=None)]


def acknowledge_all(user):
    for alarm in alarms.active(user):
        alarms.acknowledge(alarm, user)


def open_kinds():
    return sorted(Work.objects.exclude(state="done").values_list("kind", flat=True))


def test_an_incident_saved_in_another_territory_is_work_there_and_its_author_sees_who_took_it(desk, jana):
    desk.save(**BRNO)
    assert "It is in the queue (Jihomoravský kraj)" in desk.reads("console-work")
    assert jana.queue()[0].startswith("Brno Incident from outside")
    jana.take()
    assert (jana.incident, "desk has passed this on" in jana.reads("console-work")) == (desk.incident, True)
    jana.press("Seen, free my desk")
    assert desk.reads("console-work").startswith("Taken by jana (Jihomoravský kraj)")
    desk.save(description="Hoří střecha")
    assert open_kinds() == ["sms"]


def test_calling_out_its_own_units_is_taking_it(desk, jana, load):
    load("units", "name,kind,latitude,longitude\nHZS Brno,HZS,49.2,16.6\nHZS Telč,HZS,49.18,15.45\n")
    desk.save(**BRNO)
    call_out([Unit.objects.get(name="HZS Telč")], desk.incident, desk.user)
    assert open_kinds() == ["incident", "sms"]
    call_out([Unit.objects.get(name="HZS Brno")], desk.incident, jana.user)
    assert (open_kinds(), "Taken by jana" in desk.reads("console-work")) == (["sms"], True)


def test_the_work_follows_an_incident_that_is_moved_again(desk, jana):
    desk.save(**BRNO)
    jana.take()
    desk.save(**TABOR)
    assert list(Work.objects.filter(kind="incident").values_list("region", "state").order_by("id")) == [
        ("CZ064", "done"),
        ("CZ031", "waiting"),
    ]
    desk.save(place="Telč", position="49.18420, 15.45280")
    assert open_kinds() == ["sms"]


def test_the_callers_open_incident_in_another_territory_is_offered_while_they_are_on_the_line(browse):
    jana = Desk(browse, "jana", PHONE, "CZ064")
    jana.save(**BRNO)
    texts.actions.end(jana.contact, jana.user)
    vera, stranger = Desk(browse, "vera"), Desk(browse, "vit", texts.phone(2))
    assert browse(vera.user).get(jana.url).status_code == 404
    assert "Jihomoravský kraj" in vera.reads("console-related")
    move = f"/work/{texts.work_of(stranger.contact).pk}/move/"
    assert stranger.post(move, incident=jana.incident.pk).status_code == 404
    assert vera.press("Move the caller here")["HX-Redirect"] == jana.url
    assert vera.get(jana.url).xpath("//*[@id='id_text']")


def test_a_railway_alarm_of_an_unstaffed_region_is_offered_elsewhere_and_then_waits_aloud(
    browse, detector_in_brno
):
    vera = Desk(browse, "vera", None)
    detector_in_brno()
    vera.take()
    vera.save()
    assert (open_kinds(), vera.queue()) == (["incident"], ["Nothing waits"])
    assert sounding(vera.user) == [
        "An emergency is waiting, and no dispatcher is ready for work "
        f"(Incident from outside #{vera.incident.pk}, Jihomoravský kraj)"
    ]


def test_a_railway_alarm_stays_in_a_region_that_is_only_busy(browse, detector_in_brno):
    jana, vera = Desk(browse, "jana", PHONE, "CZ064"), Desk(browse, "vera", None)
    detector_in_brno()
    assert (len(jana.queue()), "Výpravní" in "".join(vera.queue())) == (2, False)


def test_an_acknowledged_alarm_hides_no_later_one(desk, detector_in_brno, wait):
    detector_in_brno()
    wait(31)
    assert "Railway detector #" in sounding(desk.user)[0]
    acknowledge_all(desk.user)
    texts.text(number=texts.phone(2))
    wait(31)
    [alarm] = sounding(desk.user)
    assert alarm.startswith("An emergency has waited in the queue for over 30 s (Text ")


def test_a_flood_is_one_alarm_a_region_that_comes_again(desk, detector_in_brno, wait):
    for serial in range(2, 3 * MOST_NAMED):
        texts.text(number=texts.phone(serial))
    detector_in_brno()
    wait(32)
    assert sorted("more than 10" in alarm for alarm in sounding(desk.user)) == [False, True]
    acknowledge_all(desk.user)
    wait(301)
    assert ["more than 10" in alarm for alarm in sounding(desk.user)] == [True]


def test_the_rail_has_the_gravest_and_newest_first_and_counts_all(desk):
    alarms.notify("console.unanswered", 1, name="older")
    alarms.notify("console.unanswered", 2, name="newer")
    for key in range(40):
        alarms.notify("sms.late_part", key, operator=f"o{key}")
    alarms.acknowledge(Alarm.objects.latest("id"), desk.user)
    rail = desk.get("/").get_element_by_id("operations-alarms")
    rows = words(rail.xpath(".//li"))
    assert ["newer" in rows[0], "older" in rows[1], "o38" in rows[2]] == [True] * 3
    assert (words(rail.xpath(".//h2/a")), rail.xpath(".//@data-beyond")) == (["Alarms (41)"], ["11"])


def test_an_unsaved_incident_returns_to_the_queue_when_its_dispatcher_has_gone(browse, exchange):
    vera, line = Desk(browse, "vera", None), calls.Line("1", PHONE)
    calls.answer(line, "vera", exchange)
    desks.leave(vera.user)
    assert open_kinds() == ["call"]
    calls.hang_up(line, exchange)
    vit = Desk(browse, "vit", None)
    vit.take()
    assert (vit.incident.number, "left before saving" in vit.reads("console-work")) == (PHONE, True)
    vit.save(description="Hoří")
    assert open_kinds() == []


def test_a_missed_call_is_work_until_the_caller_is_reached(browse, exchange):
    for call_id in "12":
        calls.hang_up(calls.Line(call_id, PHONE), exchange)
    vera = Desk(browse, "vera", None)
    assert [row.startswith(f"{PHONE} Missed call") for row in vera.queue()] == [True]
    vera.take()
    assert ("Call them back" in vera.reads("console-work"), vera.incident.ties.count()) == (True, 2)
    Desk(browse, "vit", None)
    calls.answer(calls.Line("3", PHONE), "vit", exchange)
    assert (open_kinds(), Incident.objects.count()) == (["call"], 1)


def test_a_call_back_that_has_its_incident_waits_beside_the_callers_text(browse, exchange):
    calls.hang_up(calls.Line("1", PHONE), exchange)
    (vera := Desk(browse, "vera", None)).take()
    desks.leave(vera.user)
    texts.text()
    assert sorted(open_kinds()) == ["call-back", "sms"]


def test_a_text_stands_for_a_missed_call_and_a_hidden_number_leaves_nothing_to_do(browse, exchange):
    calls.hang_up(calls.Line("1", ""), exchange)
    calls.hang_up(calls.Line("2", PHONE), exchange)
    vera = Desk(browse, "vera")
    assert (open_kinds(), vera.incident.ties.count()) == (["sms"], 2)


@pytest.mark.parametrize("is_paused", [False, True])
def test_a_text_after_a_dropped_call_goes_on_with_its_incident(browse, exchange, is_paused):
    vit, vera, line = Desk(browse, "vit", None), Desk(browse, "vera", None), calls.Line("1", PHONE)
    calls.answer(line, "vera", exchange)
    calls.hang_up(line, exchange)
    desks.set_paused(is_paused, vera.user)
    contact = texts.text()
    if is_paused:
        vit.take()
    assert (texts.holder_of(contact), Incident.objects.count()) == ((vit if is_paused else vera).user, 1)


def test_whoever_answers_a_call_gets_its_numbers_waiting_text(browse, exchange):
    parameters.SMS_PERCENT.set(0, by=COMMAND_LINE)
    vera, contact = Desk(browse, "vera", None), texts.text()
    calls.answer(calls.Line("1", PHONE), "vera", exchange)
    assert (texts.may_write(contact, vera.user), Incident.objects.count()) == (True, 1)


def test_refused_texts_are_listed_and_reopening_takes_back_the_malice(desk, supervisor):
    desk.close("malicious")
    callers.blacklist(PHONE, "sms", 2, supervisor)
    for _ in range(3):
        texts.text("Tajná slova")
    listed = desk.reads("contacts", "/contacts/")
    assert (listed.count("refused"), listed.count("incoming"), "Tajná" in listed) == (1, 4, False)
    desk.press("Reopen")
    assert (standing(PHONE).malicious_texts, standing(PHONE).sms_level) == (0, 0)
    assert not texts.text().is_refused


def test_an_emergency_is_not_closed_before_its_territory_and_its_services_have_it(desk):
    desk.save(description="Hoří", position="49.1951, 16.6068", needs_ambulance="on")
    assert "another territory's (Jihomoravský kraj)" in desk.close("emergency").text
    desk.save(position="49.1842, 15.4528")
    assert "Not told yet: Ambulance" in desk.close("emergency").text
    desk.press("I have told them")
    assert desk.close("emergency").status_code == 200


def test_the_queue_is_listed_by_age_whatever_the_kind_and_in_each_readers_language(browse, exchange, client):
    brno = Desk(browse, "brno", texts.phone(7), "CZ064")
    brno.save(description="Hoří", position="49.1842, 15.4528")
    calls.hang_up(calls.Line("1", PHONE), exchange)
    vera = Desk(browse, "vera", None)
    desks.set_paused(True, vera.user)
    for language, label in (("cs", "Zmeškaný hovor"), ("en", "Missed call")):
        client.cookies["django_language"] = language
        assert [("Telč" in row, label in row) for row in vera.queue()[:2]] == [(True, False), (False, True)]
