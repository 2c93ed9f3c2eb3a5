import json
import re
from datetime import timedelta
from html import unescape

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from kopis.centre.cap.actions import publishing
from kopis.centre.core import parameters
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Refused
from kopis.centre.incidents.queries import visible_to
from kopis.centre.messaging.models import OutgoingMessage
from kopis.centre.places.home import presume
from kopis.centre.residents import actions
from kopis.centre.residents.actions import mailings
from kopis.centre.residents.actions.notices import Notice
from kopis.centre.residents.models import Mailing, Resident
from kopis.centre.residents.parameters import CODES_AN_HOUR
from kopis.centre.runtime.models import Parcel
from kopis.centre.warning import actions as warnings
from kopis.centre.warning.actions.network import networks
from kopis.centre.warning.levels import devices_of
from kopis.centre.warning.request import Request
from kopis.protocols.jsvv import Layer
from tests.support.dispatch import JIHLAVA, TELC
from tests.support.radio import alarms
from tests.support.village import GATEWAY, carry, hear, path_in

ANNA, BOB, CYRIL, DITA = "+420601000201", "+420601000202", "cyril@town.example", "+420601000204"
RESIDENTS = """telefon;obec;ulice;lat;lon;souhlas
601 000 201;Telč;Nádražní 5;49.1842;15.4528;1. 11. 2026
601000202;telc;Polní 7;49.1950;15.4700;2026-11-01
Cyril@Town.example;Telč (Jihlava);nádražní 9;;;2026-11-01
601000204;Jihlava;;;;2026-11-01
"""
TOWN = {"preset": "flood-wave", "places": ["Telč (Jihlava)"]}


@pytest.fixture
def residents(linked, load):
    load("residents", RESIDENTS)


@pytest.fixture
def public():
    parameters.change({"residents.public_page": True, "residents.subscribing": True}, by=COMMAND_LINE)


def delivered(**outcome):
    while actions.queue_next():
        pass
    return carry(**outcome) | carry("mail", **outcome)


def state_of(warning):
    warning.refresh_from_db()
    return warning.state


def test_a_warning_with_no_siren_is_previewed_sent_proved_and_ended(
    residents, client, bearer, dispatcher, wait
):
    def api(path, body=None):
        return client.post(
            f"/api/v1/warnings{path}", body or {}, "application/json", headers=bearer(dispatcher)
        ).json()

    shown = api("/preview", TOWN)
    assert (shown["sirens"], shown["residents"], shown["residents_parts"], shown["needs_approval"]) == (
        0,
        3,
        2,
        False,
    )
    sent = api("", TOWN)
    texts = delivered()
    assert (sent["state"], set(texts)) == ("sending", {ANNA, BOB, CYRIL})
    assert texts[ANNA].startswith("WARNING: Flood wave. Prepare to evacuate")
    wait(3)
    proof = client.get(f"/api/v1/warnings/{sent['id']}", headers=bearer(dispatcher)).json()
    assert (proof["state"], proof["residents"], proof["where"]) == ("sent", {"sent": 3}, "Telč (Jihlava)")
    assert api(f"/{sent['id']}/end")["in_force"] is False
    assert {text[:14] for text in delivered().values()} == {"End of warning"}


def test_an_area_picks_its_residents_and_those_known_by_their_town_alone(residents, dispatcher):
    circle = {"latitude": 49.195, "longitude": 15.47, "radius_m": 500}
    warnings.send(Request(preset="general-warning", circle=circle), dispatcher)
    assert set(delivered()) == {BOB, CYRIL}
    with pytest.raises(Refused, match="no warning device"):
        warnings.send(Request(**TOWN, residents=False), dispatcher)
    with pytest.raises(Refused, match="no warning device"):
        warnings.send(Request(**TOWN | {"preset": "siren-test"}), dispatcher)


def test_residents_wait_for_the_same_approval_as_the_sirens(residents, load, dispatcher, supervisor, browse):
    networks.enrol("layer 1", "CZ063", Layer.FIRST, 63)
    load("sirens", "name;kind;lat;lon;pocsag_address\nRadnice;electronic;49.184;15.453;1001")
    warning = warnings.send(Request(preset="general-warning", regions=["CZ063"]), dispatcher)
    assert (warning.state, warning.sirens, delivered()) == ("awaiting-approval", 1, {})
    assert "<strong>4</strong>" in browse(supervisor).get(f"/warning/orders/{warning.pk}/").text
    warnings.approve(warning, supervisor)
    assert len(delivered()) == 4


def test_stop_withdraws_what_waits_and_tells_only_those_who_got_it(residents, dispatcher, wait):
    warning = warnings.send(Request(**TOWN), dispatcher)
    actions.queue_next()
    carry("mail")
    warnings.stop(warning, dispatcher)
    texts = delivered()
    wait(3)
    assert (state_of(warning), list(texts)) == ("stopped", [CYRIL])
    assert texts[CYRIL].startswith("The warning has been stopped")


def test_nobody_is_told_it_is_over_while_another_warning_holds(residents, dispatcher):
    first = warnings.send(Request(**TOWN), dispatcher)
    warnings.send(
        Request(preset="chemical-accident", circle={"latitude": 49.195, "longitude": 15.47, "radius_m": 100}),
        dispatcher,
    )
    delivered()
    warnings.end(first, dispatcher)
    assert set(delivered()) == {ANNA, CYRIL}


def test_a_warning_that_reaches_nobody_says_so(residents, dispatcher, wait):
    warning = warnings.send(Request(**TOWN), dispatcher)
    delivered(cause="no credit", is_refused=True)
    wait(3)
    assert (state_of(warning), alarms()) == ("not-sent", ["WARNING: Flood wave did not reach 3 residents."])


def test_queueing_goes_on_where_it_was_cut_off(residents, dispatcher, monkeypatch):
    monkeypatch.setattr(mailings, "_BATCH", 2)
    warnings.send(Request(**TOWN), dispatcher)
    stale = Mailing.objects.get()
    actions.queue_next()
    mailings._queue_some(stale)  # as another node would
    delivered()
    assert sorted(OutgoingMessage.objects.values_list("address", flat=True)) == [ANNA, BOB, CYRIL]


def test_loudspeakers_are_started_stopped_and_never_late(linked, configure, dispatcher, wait):
    near = {"name": "telc", "relay": "gpio:17", "latitude": TELC[0], "longitude": TELC[1]}
    configure(
        address_system=[near, near | {"name": "jihlava", "latitude": JIHLAVA[0], "longitude": JIHLAVA[1]}]
    )
    warning = warnings.send(Request(**TOWN), dispatcher)
    assert (list(carry("telc")), carry("jihlava")) == (["telc"], {})
    warnings.stop(warning, dispatcher)
    assert Parcel.objects.get().lane == 0
    carry("telc")
    late = warnings.send(Request(**TOWN), dispatcher)
    delivered()
    wait(130)
    assert (carry("telc"), state_of(late)) == ({}, "not-sent")
    assert "WARNING: Flood wave did not reach the loudspeakers telc." in alarms()


def test_a_notice_is_shown_first_and_goes_behind_a_warning(residents, browse, dispatcher, supervisor):
    desk = browse(dispatcher)
    form = {"words": "No water on Tuesday", "places": ["Telč (Jihlava)"], "streets": ["Nádražní"]}
    form |= {"until": timezone.localdate() + timedelta(days=1), "key": "one"}

    def confirmed(fields):
        shown = desk.post("/notices/new/", fields).text
        return fields | {"send": unescape(re.search(r'name="send"\s+value="([^"]+)"', shown)[1])}

    assert "must not begin like" in desk.post("/notices/new/", form | {"words": "Varování: neteče voda"}).text
    assert desk.post("/notices/new/", confirmed(form) | {"words": "Changed since"}).status_code == 200
    assert [desk.post("/notices/new/", confirmed(form)).status_code for _ in range(2)] == [302, 302]
    actions.queue_next()
    warnings.send(Request(**TOWN), dispatcher)
    actions.queue_next()
    order = Parcel.objects.filter(route="messaging:gateway/bulk").order_by("lane", "id")
    texts = [OutgoingMessage.objects.get(pk=one.subject.partition(":")[2]).text for one in order]
    assert [text.partition(":")[0] for text in texts] == ["WARNING", "WARNING", "Notice"]
    delivered()
    desk.post(
        "/notices/new/",
        confirmed(form | {"places": ["Telč (Jihlava)", "Jihlava (Jihlava)"], "streets": [], "key": "two"}),
    )
    approval = f"/notices/{Mailing.objects.latest('id').pk}/approve/"
    assert (desk.post(approval).status_code, delivered()) == (403, {})
    browse(supervisor).post(approval)
    assert len(delivered()) == 4


def apply(address="601 000 209", client="192.0.2.1", **fields):
    form = {"address": address, "town": "Telč", "house": "Polní 3", "consent": "on"} | fields
    return Client(enforce_csrf_checks=True).post("/public/subscribe/", form, REMOTE_ADDR=client)


def test_a_resident_subscribes_with_a_code_and_leaves_by_link_or_word(linked, public, residents, client):
    assert apply(consent="").status_code == 422
    address = apply(house="<i>Polní</i> 3").url
    [(phone, text)] = carry().items()
    assert (Resident.objects.filter(address=phone).exists(), "Polní" in text) == (False, False)
    assert client.post(address, {"code": "abc"}).status_code == 422
    client.post(address, {"code": text[:6]})
    assert Resident.objects.get(address=phone).consent.startswith("I agree")
    leave = path_in(carry()[phone])
    client.get(leave)
    assert Resident.objects.count() == 5
    Client(enforce_csrf_checks=True).post(leave, {"List-Unsubscribe": "One-Click"})
    hear(ANNA, "Stop.")
    assert sorted(Resident.objects.values_list("address", flat=True)) == [BOB, DITA, CYRIL]


def test_the_form_is_no_way_to_write_to_strangers(linked, public, client, wait):
    CODES_AN_HOUR.set(8, by=COMMAND_LINE)

    def accepted(answers):
        return sum(answer.status_code == 302 for answer in answers)

    assert accepted([apply("+447700900123")]) == 0
    assert accepted(apply(client=f"192.0.2.{at}") for at in range(4)) == 2
    assert accepted(apply(f"60100030{at}", f"2001:db8::{at}") for at in range(7)) == 5
    answers = [apply(f"60100040{at}", f"198.51.100.{at}") for at in range(3)]
    assert accepted(answers) == 1
    code = carry()["+420601000400"][:6]
    for guess in ("a", "b", "c", "d", "e", code):
        client.post(answers[0].url, {"code": guess})
    assert (Resident.objects.count(), alarms()) == (
        0,
        ["The form for subscribing has sent its codes for this hour."],
    )


def test_the_public_page_shows_what_is_in_force_in_both_languages(linked, public, client, dispatcher):
    assert "Žádné naše varování" in client.get("/public/").text
    warning = warnings.send(Request(**TOWN), dispatcher)
    publishing.publish_next()
    czech, english = client.get("/public/"), client.get("/public/en/").text
    assert ("Nebezpečí zátopové vlny" in czech.text, "Prepare to evacuate" in english) == (True, True)
    assert ("Telč" in english, 'data-rings="[[[49.1' in english, "dispatcher" in english) == (
        True,
        True,
        False,
    )
    assert (state_of(warning), czech.cookies) == ("sent", {})
    warnings.end(warning, dispatcher)
    publishing.publish_next()
    assert "No warning" in client.get("/public/en/").text


def test_a_mayor_has_their_town_without_ruian(configure, load, person, saved, browse):
    configure(sms_gateway=[GATEWAY])
    before = saved("fire-house", TELC)
    load(
        "sirens",
        "name;kind;lat;lon;pocsag_address;municipality\nRadnice;electronic;49.184;15.453;1001;588024",
    )
    mayor = person("supervisor", "mayor", ["588024"])
    after, _elsewhere = saved("fire-house", (49.187, 15.455)), saved("fire-house", JIHLAVA)
    assert set(visible_to(mayor)) == {before, after}
    (south, west), (north, east) = browse(mayor).get("/map/base/").json()["home"]
    assert (south < TELC[0] < north < south + 0.1, west < TELC[1] < east) == (True, True)
    load("residents", RESIDENTS)
    networks.enrol("layer 1", "CZ063", Layer.FIRST, 63)
    warnings.send(Request(preset="flood-wave", municipalities=["588024"]), mayor)
    assert set(delivered()) == {ANNA, BOB}


def test_stop_for_an_area_stops_a_warning_that_has_no_siren(residents, dispatcher, browse):
    desk, warning = browse(dispatcher), warnings.send(Request(**TOWN), dispatcher)
    with pytest.raises(Refused, match="on its own page"):
        warnings.send(Request(**TOWN | {"preset": "end-of-warning"}), dispatcher)
    circle = {"latitude": TELC[0], "longitude": TELC[1], "radius_m": 3000}
    statuses = [
        desk.post(reverse("warning-stop-selection"), {"request": json.dumps(wanted)}).status_code
        for wanted in ({"places": ["Jihlava (Jihlava)"]}, {"circle": circle})
    ]
    assert (statuses, state_of(warning), delivered()) == ([409, 204], "stopped", {})


def test_a_town_halls_list_and_a_street_however_it_is_written(linked, load, dispatcher):
    rows = [
        "601000201;anna@town.example;Telč;Hradecká;5",
        "601000201;;Telč;Hradecká;5",
        ";bob@town.example;Telč;ul. hradecka;20",
        "601000203;;Telč;Polní;1",
    ]
    load(
        "residents",
        "\n".join(["Telefon;E-mail;Obec;Ulice;Číslo popisné;Souhlas", *(f"{one};1.12.2026" for one in rows)]),
    )
    notice = Notice(
        "Nepoteče voda", ["Telč (Jihlava)"], ["Hradecká"], timezone.now() + timedelta(days=1), False
    )
    actions.send_notice(notice, "key", dispatcher)
    assert set(delivered()) == {ANNA, "anna@town.example", "bob@town.example"}
    assert Resident.objects.get(address=ANNA).house == "Hradecká 5"


def test_sirens_that_name_their_town_become_its_mayors(load, person):
    load(
        "sirens", "name;kind;lat;lon;pocsag_address;municipality\nRadnice;electronic;49.184;15.453;1001;Telč"
    )
    mayor = person("supervisor", "mayor", ["588024"])
    presume("588024", [TELC])
    assert [device.name for device in devices_of(mayor)] == ["Radnice"]
