"""Live fetches share an answer only if it is new enough, and is one that each of them may see."""

import pytest
from django.utils import timezone

from kopis.centre.core import alarms
from kopis.centre.incidents import actions as incidents
from kopis.centre.web import sharing
from tests.support.texts import still_clock  # noqa: F401


@pytest.fixture(autouse=True)
def nothing_read_yet(monkeypatch):
    monkeypatch.setattr(sharing, "_readings", {})


@pytest.fixture
def message(wait):
    """Gives the id of a message that the stream sends now."""

    def send():
        sent_at = f"{timezone.now().timestamp():.6f}"
        wait(0.01)
        return sent_at

    return send


def fetch(client, since, part="console-open-incidents", path="/"):
    return client.get(path, headers={"X-Live": part, "X-Live-Since": since}).text


def report(by, place, **where):
    return incidents.open_incident("manual", incidents.Details(place=place, **where), by)


def test_one_reading_serves_one_message_and_no_later_one(rf, message, wait):
    readings = iter(range(10))

    def read(since):
        return sharing.shared(rf.get("/", headers={"X-Live-Since": since}), "key", lambda: next(readings))

    first = message()
    assert [read(first), read(first)] == [0, 0]
    second = message()
    assert [read(second), read(second), read(first)] == [1, 1, 1]
    assert [read(""), read("nan"), read("-1"), read("9" * 400)] == [2, 3, 4, 5]
    wait(3)
    assert read(second) == 6


def test_colleagues_share_a_panel(browse, person, message):
    anna, petr = person(name="anna"), person(name="petr")
    incident, since = report(anna, "Telč"), message()
    assert "Telč" in fetch(browse(anna), since)
    type(incident).objects.update(place="Třešť")
    assert "Telč" in fetch(browse(petr), since)
    assert "Třešť" in fetch(browse(petr), message())


@pytest.mark.parametrize(("part", "path"), [("console-open-incidents", "/"), ("incidents", "/incidents/")])
def test_what_a_user_has_opened_for_another_region_stays_theirs(browse, person, message, part, path):
    anna, petr = person(name="anna"), person(name="petr")
    report(anna, "Žabovřesky", latitude=49.21, longitude=16.58)
    since = message()
    assert "Žabovřesky" in fetch(browse(anna), since, part, path)
    assert "Žabovřesky" not in fetch(browse(petr), since, part, path)


def test_another_territory_or_language_gets_its_own(browse, person, message, settings):
    anna, brno = person(name="anna"), person(name="brno", territory=["CZ064"])
    alarms.begin("link.down", 1, region="CZ063", link="Javořice", cause="")
    asked = message(), "operations-alarms", "/frame/"
    english = fetch(browse(anna), *asked)
    assert "Javořice" in english
    assert "Javořice" not in fetch(browse(brno), *asked)
    (client := browse(anna)).cookies[settings.LANGUAGE_COOKIE_NAME] = "cs"
    assert "Acknowledge" in english
    assert "Acknowledge" not in fetch(client, *asked)
