"""Rules for incoming alarms, and for officials."""

from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from kopis.centre.callout.models import CallOut
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.messaging.models import IncomingMessage
from kopis.centre.places.queries import locate
from kopis.centre.setup import actions as setup
from kopis.centre.triggers.models import Trigger
from kopis.centre.web.kinds import KIND
from tests.support.dispatch import JIHLAVA, MRAKOTIN
from tests.support.radio import alarms, story_of
from tests.support.village import GATEWAY, PHONES, carry, hear, path_in

CENTRE = "+420601000950"
ALARM = "KOPIS POZAR / Mrakotin / c.p. 12 / hori stodola"
RULE = {
    "name": "KOPIS",
    "senders": "601 000 950, @kopis.example",
    "pattern": "KOPIS {type} / {place} / {address} / {description}",
}
MAYOR, DEPUTY = "+420601000301", "deputy@town.example"


@pytest.fixture
def admin(browse, person):
    return browse(person("admin", territory=[]))


@pytest.fixture
def rule(volunteers, admin):
    assert (
        admin.post("/incoming-alarms/new/", RULE | {"unit": volunteers.pk, "sample": ALARM}).status_code
        == 302
    )


def fates():
    return list(IncomingMessage.objects.order_by("id").values_list("fate", flat=True))


def test_a_rule_is_tried_on_its_sample_and_must_fit_it(volunteers, admin):
    tried = admin.post(
        "/incoming-alarms/new/", RULE | {"sample": ALARM, "try": 1, "unit": volunteers.pk}
    ).text
    assert all(
        words in tried.partition('id="tried"')[2]
        for words in ("Fire", "Mrákotín (Jihlava)", "49.1", "hori stodola")
    )
    assert "does not fit" in admin.post("/incoming-alarms/new/", RULE | {"sample": "Zkouška"}).text
    assert "does not fit" not in admin.post("/incoming-alarms/new/", RULE | {"try": 1}).text
    assert "no field" in admin.post("/incoming-alarms/new/", RULE | {"pattern": "{obec}"}).text
    assert not Trigger.objects.exists()


def test_an_alarm_becomes_an_incident_and_a_call_out_once(rule, wait):
    hear(CENTRE, ALARM)
    hear("opis@kopis.example", ALARM, medium="mail")
    wait(1)
    incident = Incident.objects.get()
    assert (incident.type.code, incident.place, incident.description) == ("fire", "Mrákotín (Jihlava)", ALARM)
    assert (fates(), incident.work.get().state, CallOut.objects.get().author) == (
        ["rule"] * 2,
        "waiting",
        None,
    )
    assert "hori stodola" in carry()[PHONES["Adam"]]


def test_what_does_not_match_goes_to_a_person_as_it_came(rule, wait, browse, dispatcher):
    hear("+420601000951", ALARM)
    hear("opis@notkopis.example", ALARM, medium="mail")
    hear(CENTRE, "<b>Zkouška</b> sirén")
    wait(1)
    assert (fates(), carry(), CallOut.objects.count()) == (["person"] * 3, {}, 0)
    desk, last = browse(dispatcher), Incident.objects.latest("id")
    assert desk.post(f"/work/{last.work.get().pk}/take/").status_code < 400
    assert "&lt;b&gt;Zkouška&lt;/b&gt; sirén" in desk.get(f"/incidents/{last.pk}/").text


def test_an_old_alarm_calls_nobody_out_and_says_so(rule, wait):
    hear(CENTRE, ALARM, sent_at=timezone.now() - timedelta(hours=2))
    wait(1)
    assert (carry(), Incident.objects.get().work.count()) == ({}, 1)
    assert "An alarm came 120 min late, so “KOPIS” has called nobody out." in alarms()


def test_a_second_alarm_always_reaches_the_crew(rule, wait):
    hear(CENTRE, ALARM)
    wait(60)
    carry()
    hear(CENTRE, "KOPIS NEHODA / Telc / / dve auta")
    wait(1)
    assert carry()[PHONES["Adam"]].startswith("ANOTHER ALARM")
    wait(3600)  # nobody has pressed a status, and nobody has closed the first
    hear(CENTRE, "KOPIS POZAR / Lhota u Nikde / / les")
    wait(1)
    text = carry()[PHONES["Adam"]]
    assert (text.startswith("CALL-OUT"), "Lhota u Nikde" in text, Incident.objects.latest("id").position) == (
        True,
        True,
        None,
    )


def test_no_text_passes_for_the_fire_panel(volunteers, admin, configure, wait):
    configure(sms_gateway=[GATEWAY], contact=[{"name": "EPS", "pin": "gpio:17"}])
    fire = IncidentType.objects.get(code="fire-detector")
    admin.post(
        "/incoming-alarms/new/",
        {"name": "EPS", "senders": "eps", "type": fire.pk, "place": "Mrákotín", "unit": volunteers.pk},
    )
    hear("EPS", "poplach")
    hear("EPS", "The contact EPS signals an alarm.", link="EPS", medium="contact")
    wait(1)
    assert (fates(), CallOut.objects.get().incident.subtype) == (["person", "rule"], fire)


@pytest.fixture
def officials(linked, admin):
    fields = {"name": "Starosta", "level": "1", "minutes": 5, "places": "mrakotin (Jihlava)"}
    fields |= {
        "people": f"Jan Novák, 601 000 301\n\nEva Malá {DEPUTY}",
        "types": IncidentType.objects.get(code="fire").pk,
    }
    assert "neither a mobile" in admin.post("/officials/new/", fields | {"people": "Jan Novák"}).text
    assert admin.post("/officials/new/", fields).status_code == 302
    return fields


def test_an_official_is_told_by_type_place_and_level_and_once(officials, admin, saved, dispatcher, wait):
    admin.post(
        "/officials/new/", officials | {"name": "Hejtman", "level": "2", "people": "601000302", "places": ""}
    )
    saved("technical-tree", MRAKOTIN)
    saved("fire-house", JIHLAVA)
    fire = saved("fire-house", MRAKOTIN)
    wait(1)
    texts = carry()
    assert (list(texts), "Nováková" in texts[MAYOR] + Client().get(path_in(texts[MAYOR])).text) == (
        [MAYOR],
        False,
    )
    incidents.raise_level(fire, "1", dispatcher)
    wait(1)
    assert list(carry()) == ["+420601000302"]
    Client(enforce_csrf_checks=True).post(path_in(texts[MAYOR]))
    hear("+420601000302", "OK")
    wait(600)
    assert [line for line in story_of(fire) if "acknowledged" in line] == [
        "Starosta: Jan Novák has acknowledged",
        "Hejtman: Hejtman has acknowledged",
    ]
    assert carry("mail") == {}


def test_the_next_is_told_if_no_acknowledgement_comes(officials, saved, wait):
    fire = saved("fire-house", MRAKOTIN)
    wait(290)
    link = path_in(carry()[MAYOR])
    Client().get(link)
    assert carry("mail") == {}
    wait(20)
    assert list(carry("mail", cause="no such user", is_refused=True)) == [DEPUTY]
    wait(11)
    silent = f"Starosta: nobody has acknowledged incident #{fire.pk}. Telephone them."
    assert silent in alarms()
    Client().post(link)
    assert silent not in alarms()


def test_a_panel_alarms_again_once_the_crew_is_home_and_the_mayor_hears_of_it(
    volunteers, admin, officials, configure, wait
):
    configure(sms_gateway=[GATEWAY], contact=[{"name": "EPS", "pin": "gpio:17"}])
    KIND.set("plant", by=COMMAND_LINE)
    admin.post("/incoming-alarms/new/", {"name": "EPS", "senders": "EPS", "unit": volunteers.pk})

    def trip():
        hear("EPS", "The contact EPS signals an alarm.", link="EPS", medium="contact")
        wait(1)
        return carry()

    texts = trip()
    assert (MAYOR in texts, "Mrákotín" in texts[PHONES["Adam"]], trip()) == (True, True, {})
    for status in ("on-the-way", "at-base"):
        Client().post(
            f"{path_in(texts[PHONES['Adam']])}/status",
            {"vehicle": volunteers.vehicles.first().pk, "status": status},
        )
    assert trip()[PHONES["Adam"]].startswith("CALL-OUT")
    assert (Incident.objects.count(), Work.objects.count()) == (2, 0)


@pytest.mark.parametrize(
    ("written", "where"),
    [
        ("Lhota / č. 3", "Lhota, č. 3"),
        ("Telc / č. 3", "Telč (Jihlava), č. 3 (the position is only the town's)"),
    ],
)
def test_a_place_is_never_more_certain_than_the_map(rule, wait, written, where):
    hear(CENTRE, f"KOPIS POZAR / {written} / kůlna")
    incident = Incident.objects.get()
    assert (incident.where, incident.position is None) == (where, "Lhota" in written)


def test_a_village_that_was_added_by_its_position_is_found_and_named(rule):
    setup.add_village("Řásná", "49.2222, 15.3917")
    hear(CENTRE, "KOPIS POZAR / Rasna / / les")
    assert locate(*Incident.objects.get().position).place == Incident.objects.get().place == "Řásná (Jihlava)"
