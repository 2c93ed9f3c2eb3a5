import json
import re
from datetime import UTC, datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from shapely import Point
from shapely.geometry import shape

from kopis.centre.cap import actions
from kopis.centre.cap.marks import marks_of
from kopis.centre.cap.models import Hazard, Message
from kopis.centre.cap.outlines import Outlines
from kopis.centre.config import CapFeed
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.core.models import Alarm
from kopis.centre.runtime.models import Parcel
from kopis.centre.warning.models import Device, PublicWarning
from kopis.centre.warning.planning.choice import choose
from kopis.centre.warning.request import Request
from kopis.geo.orps import ORPS
from tests.support.machines import NO_WARNING, alert, in_hours, info
from tests.support.outside import sample

JIHLAVA, TELC, TREBIC, BRNO = "6105", "6112", "6113", "6203"
START, END = in_hours(2), in_hours(6)


def receive(body, by=COMMAND_LINE):
    return actions.receive(body, "test", by)


def in_force():
    return list(Hazard.objects.filter(ended_at=None).order_by("id"))


def unacknowledged():
    return [str(hazard) for hazard in in_force() if not hazard.acknowledged_at]


def alarms():
    return [str(alarm) for alarm in Alarm.objects.filter(kind__startswith="cap", cleared_at=None)]


def test_a_warning_is_one_item_in_each_region_with_its_translation(client, bearer, person, dispatcher):
    places = {"orps": [JIHLAVA, TELC, "1100"], "expires": END}
    body = alert(NO_WARNING, info(**places), info("Wind", language="en-GB", **places))
    answer = client.post("/api/v1/cap/alerts", body, "text/xml", headers=bearer(person("cap", territory=[])))

    assert answer.json()["new"] == 2
    assert {hazard.where for hazard in in_force()} == {"Kraj Vysočina: Jihlava, Telč", "Hlavní město Praha"}
    [item] = client.get("/api/v1/cap/alerts", headers=bearer(dispatcher)).json()["items"]
    assert (item["orps"], item["texts"]["cs"]["event"], item["texts"]["en"]["event"]) == (
        [JIHLAVA, TELC],
        "Vítr",
        "Wind",
    )


def test_the_weather_services_own_chain(monkeypatch):
    def events(region):
        return sorted({str(hazard) for hazard in in_force() if hazard.region == region})

    monkeypatch.setattr(timezone, "now", lambda: datetime(2021, 5, 10, 9, 20, tzinfo=UTC))
    receive(sample("cap/chmi-vitr.xml").read_bytes())
    assert sum(len(hazard.orps) for hazard in in_force()) == 28 + 11 + 61
    assert events("CZ063") == ["Strong Wind"]

    monkeypatch.setattr(timezone, "now", lambda: datetime(2021, 5, 11, 10, 46, tzinfo=UTC))
    receive(sample("cap/chmi-bourky.xml").read_bytes())
    assert sum(len(hazard.orps) for hazard in in_force()) == 96 + 91 + 13 + 4 + 8 + 10
    assert "Flood Alert" in events("CZ032")

    # A month on, and the bulletins between never came. The flood, which has no `expires`, is over.
    monkeypatch.setattr(timezone, "now", lambda: datetime(2021, 6, 16, 10, tzinfo=UTC))
    receive(sample("cap/chmi-vyhled_nebezpecnych_jevu-vysoke_teploty.xml").read_bytes())
    assert {str(hazard) for hazard in in_force()} == {"High Temperatures", "Hazardous Phenomena Outlook"}


@pytest.mark.parametrize("name", ["canada-signed.xml", "dwd.xml", "nws-polygons-added.xml"])
def test_what_lies_abroad_is_kept_and_troubles_nobody(name):
    receive(body := sample(f"cap/{name}").read_bytes())
    assert (Message.objects.get().body, Hazard.objects.count(), alarms()) == (body, 0, [])


def test_a_shape_is_cut_by_region_and_what_has_no_place_goes_to_all():
    bow_tie = "<polygon>49.1,15.4 49.3,16.7 49.1,16.7 49.3,15.4 49.1,15.4</polygon>"
    receive(alert(info(orps=[], area=bow_tie), info("Kouř", orps=[], area="<circle>49.4,15.59 2</circle>")))
    receive(alert(info("Cosi", orps=["9999"])))
    found = {(str(hazard), hazard.region) for hazard in in_force()}
    assert found >= {("Vítr", "CZ063"), ("Vítr", "CZ064"), ("Kouř", "CZ063"), ("Cosi", "")}


def test_a_shape_on_a_doubtful_border_goes_to_both_regions():
    longitude, latitude = Outlines().regions["CZ010"].buffer(-0.01).exterior.coords[0]
    receive(alert(info(orps=[], area=f"<circle>{latitude},{longitude} 0.2</circle>")))
    assert {hazard.region for hazard in in_force()} == {"CZ010", "CZ020"}


@pytest.mark.parametrize(
    ("change", "is_news"),
    [
        ({}, False),
        ({"orps": [TELC]}, False),
        ({"expires": in_hours(5)}, False),
        ({"onset": in_hours(3)}, False),
        ({"orps": [JIHLAVA, TREBIC]}, True),
        ({"severity": "Severe"}, True),
        ({"expires": in_hours(7)}, True),
        ({"expires": None}, True),
        ({"onset": in_hours(1)}, True),
        ({"instruction": "Odejděte."}, True),
    ],
)
def test_only_news_alarms_again(dispatcher, change, is_news):
    facts = {"orps": [JIHLAVA, TELC], "onset": START, "expires": END}
    receive(first := alert(info(**facts)))
    actions.acknowledge(in_force(), dispatcher)

    receipt = receive(alert(info(**facts | change), after=first))
    assert (len(in_force()), bool(unacknowledged())) == (1, is_news)
    assert (receipt.new, receipt.unchanged, receipt.ended) == (is_news, not is_news, is_news)


def test_a_running_warning_is_unchanged_though_its_onset_moves_and_its_blocks_split(dispatcher):
    receive(first := alert(info(orps=[JIHLAVA, TELC], onset=in_hours(-0.5))))
    actions.acknowledge(in_force(), dispatcher)
    receive(alert(info(orps=[TELC], onset=in_hours(-0.1)), info(onset=in_hours(-0.2)), after=first))
    assert ([hazard.orps for hazard in in_force()], unacknowledged()) == ([[TELC], [JIHLAVA]], [])


def test_a_shape_alarms_again_only_if_it_grows(dispatcher):
    def smoke(radius):
        return info(orps=[], area=f"<circle>49.4,15.59 {radius}</circle>")

    receive(first := alert(smoke(3)))
    assert receive(second := alert(smoke(2), after=first)).new == 0
    assert receive(alert(smoke(4), after=second)).new == 1


def test_the_same_message_again_changes_nothing():
    receive(body := alert(info()))
    assert (receive(body).duplicate, Hazard.objects.count(), Message.objects.count()) == (True, 1, 1)


def test_a_cancel_ends_its_own_alert_and_only_in_its_own_status():
    receive(first := alert(info()))
    receive(alert(info("Mráz")))
    receive(alert(after=first, msgType="Cancel", status="Test"))
    assert unacknowledged() == ["Vítr", "Mráz"]
    receive(alert(info(), after=first, msgType="Cancel"))
    assert (unacknowledged(), Hazard.objects.earliest("id").ending) == (["Mráz"], "cancelled")


def test_an_alert_that_comes_after_its_cancel_is_not_raised():
    first = alert(info())
    receive(alert(after=first, msgType="Cancel"))
    assert (receive(first).outdated, in_force()) == (True, [])


def test_bulletins_may_be_missed_or_come_late():
    events = ("Vítr", "Déšť", "Sníh", "Mráz")
    first, _missed, late, last = (alert(NO_WARNING, info(event), msgType="Update") for event in events)
    for bulletin in (first, last, late):
        receive(bulletin)
    assert unacknowledged() == ["Mráz"]


def test_a_bulletin_from_the_future_does_not_block_those_after_it(wait):
    receive(alert(NO_WARNING, msgType="Update", sent=in_hours(1000)))
    wait(3600)
    assert receive(alert(NO_WARNING, info(), msgType="Update", sent=in_hours(0.9))).new == 1


def test_a_warning_expires_by_itself(wait):
    receive(alert(info(expires=in_hours(1)), info("Povodeň"), info("Včera", expires=in_hours(-1))))
    assert unacknowledged() == ["Vítr", "Povodeň"]
    wait(3601)
    assert unacknowledged() == ["Povodeň"]


def test_an_unacknowledged_severe_warning_escalates_however_it_is_updated(wait, dispatcher):
    receive(first := alert(info("Bouřky", "Severe"), info()))
    receive(alert(info("Cvičná", "Extreme"), status="Exercise"))
    wait(290)
    receive(alert(info("Bouřky", "Severe", [JIHLAVA, TELC]), info(), after=first))
    assert alarms() == []
    wait(11)
    assert alarms() == ["Nobody has acknowledged a severe alert: Bouřky (Kraj Vysočina)"]
    actions.acknowledge(in_force(), dispatcher)
    assert alarms() == []


def test_a_stale_feed_is_an_alarm_until_it_has_news(wait):
    feed = CapFeed(name="meteo", url="http://127.0.0.1/", stale_hours=2)
    actions.watch_feed(feed, "a", timezone.now() - timedelta(hours=1))
    assert alarms() == []
    wait(3601)
    actions.watch_feed(feed, "a", timezone.now())
    assert re.match("The feed meteo has had nothing new since", *alarms())
    actions.watch_feed(feed, "b", timezone.now())
    assert alarms() == []


def test_what_cannot_be_read_is_kept_answered_and_raised(client, bearer, supervisor):
    answer = client.post("/api/v1/cap/alerts", b"<html/>", "text/xml", headers=bearer(supervisor))
    message = Message.objects.get()
    assert (answer.status_code, message.body) == (422, b"<html/>")
    assert answer.json()["detail"] == "not a CAP message: its root is <html>, not <alert>"
    assert alarms() == [f"CAP message {message.pk} from supervisor can't be read"]


def test_a_regions_file_counts_in_that_region_alone(browse, supervisor):
    body = alert(info(orps=[JIHLAVA, BRNO]))
    page = browse(supervisor).post(
        "/alerts/messages/upload/", {"file": SimpleUploadedFile("a.xml", body)}, follow=True
    )
    assert "Warnings: 1 new" in page.text
    assert [hazard.region for hazard in in_force()] == ["CZ063"]
    receive(body)
    assert [hazard.region for hazard in in_force()] == ["CZ063", "CZ064"]


def test_another_region_neither_sees_nor_acknowledges_it(browse, person):
    receive(alert(info("Vichr", "Severe")))
    [hazard], stranger = in_force(), person(territory=["CZ010"])
    desk = browse(stranger)
    assert "Vichr" not in desk.get("/alerts/").text
    assert desk.get(f"/alerts/{hazard.pk}/").status_code == 404
    with pytest.raises(Forbidden):
        actions.acknowledge([hazard], stranger)


def test_issuers_words_stay_text_on_every_page(browse, supervisor):
    receive(alert(info("&lt;b&gt;Vichr", "Severe"), identifier="&lt;b&gt;Vichr"))
    for path in ("/", "/alerts/", f"/alerts/{in_force()[0].pk}/", "/alerts/messages/"):
        page = browse(supervisor).get(path).text
        assert "&lt;b&gt;Vichr" in page
        assert "<b>Vichr" not in page


def test_each_orp_is_drawn_in_the_tone_of_its_gravest_warning():
    receive(alert(info(orps=[JIHLAVA, TELC]), info("Bouřky", "Severe")))
    areas = {mark["kind"]: shape(mark["area"]) for mark in json.loads(marks_of(in_force()))}
    towns = {"Jihlava": Point(15.59, 49.4), "Telč": Point(15.45, 49.18), "Třebíč": Point(15.88, 49.21)}
    drawn = {(kind, name) for kind in areas for name, town in towns.items() if areas[kind].contains(town)}
    assert drawn == {("danger", "Jihlava"), ("warn", "Telč")}


def test_every_orp_has_an_outline_before_any_import():
    outlines = Outlines()
    assert [orp.name for code, orp in ORPS.items() if not outlines.of_orps([code])] == []


@pytest.mark.parametrize("knows_orps", [False, True])
def test_one_action_makes_a_draft_and_nothing_sounds(sirens, browse, dispatcher, knows_orps):
    for name, code in {"Telč": TELC, "Jihlava": JIHLAVA}.items():
        Device.objects.filter(name=name).update(orp=code if knows_orps else "")
    receive(alert(info("Povodeň", "Extreme", [TELC], instruction="Odejděte od řeky.")))
    answers = [browse(dispatcher).post(f"/alerts/{in_force()[0].pk}/draft/") for _ in range(2)]

    draft = PublicWarning.objects.get()
    assert {answer.url for answer in answers} == {f"/warning/?follows={draft.pk}"}
    assert (draft.state, Parcel.objects.count(), unacknowledged()) == ("draft", 0, [])
    request = Request(**draft.request)
    assert (request.headline, request.instruction) == ("Povodeň", "Odejděte od řeky.")
    assert [device.id for device in choose(request, dispatcher).devices] == [sirens["Telč"]]
    assert bool(request.orps) == knows_orps


@pytest.mark.parametrize("header", [{"status": "Exercise"}, {"status": "Test"}, {}])
def test_only_an_actual_alert_in_force_can_become_a_warning(dispatcher, header):
    receive(alert(info(expires=END if header else in_hours(-1)), **header))
    with pytest.raises(Refused, match="Actual" if header else "no longer"):
        actions.draft_warning(Hazard.objects.get(), dispatcher)


def test_a_warning_without_an_end_can_be_put_away_once_it_is_read(dispatcher):
    receive(alert(info()))
    with pytest.raises(Refused):
        actions.dismiss(hazard := in_force()[0], dispatcher)
    actions.acknowledge([hazard], dispatcher)
    actions.dismiss(hazard, dispatcher)
    assert in_force() == []


@pytest.mark.parametrize("kinds", [("Alert", "Update"), ("Update", "Alert"), ("Alert", "Alert")])
def test_a_bulletin_may_be_an_alert_and_a_missed_one_leaves_no_flood_in_force(kinds):
    receive(alert(NO_WARNING, info("Povodňová pohotovost"), msgType=kinds[0]))
    assert [hazard.expires for hazard in in_force()] == [None]
    receive(alert(NO_WARNING, msgType=kinds[1]))
    assert in_force() == []


def test_the_bulletin_on_drought_and_that_on_the_weather_end_nothing_of_each_other():
    def bulletin(event, heading, serial):
        return alert(info(event), NO_WARNING, identifier=f"2.49.0.0.203.0.CZ.2701.{heading}_OKPR_{serial}")

    weather, drought = bulletin("Vítr", "XOCZ50", 1), bulletin("Sucho", "XOCZ70", 1)
    for message in (drought, weather):  # the earlier one comes last, and is not outdated
        receive(message)
    receive(bulletin("Bouřky", "XOCZ50", 2))
    assert [str(hazard) for hazard in in_force()] == ["Sucho", "Bouřky"]
    hours = [CapFeed(name="a", url=f"https://a.example/XOCZ{kind}_OKPR.xml").stale_hours for kind in (50, 70)]
    assert hours[0] < 48 < 7 * 24 < hours[1]


def test_meteoalarms_green_is_no_warning_and_its_codes_are_placed():
    def warning(event, severity, level):
        code = f"<geocode><valueName>EMMA_ID</valueName><value>CZ0{TELC}</value></geocode>"
        parameter = f"<valueName>awareness_level</valueName><value>{level}</value>"
        return info(event, severity, (), code).replace("<area>", f"<parameter>{parameter}</parameter><area>")

    green = warning("Nic", "Minor", "1; green; Minor")
    receive(alert(warning("Vítr", "Moderate", "2; yellow; Moderate"), green))
    receive(alert(green))
    assert [(str(one), one.region, one.orps) for one in in_force()] == [("Vítr", "CZ063", [TELC])]
