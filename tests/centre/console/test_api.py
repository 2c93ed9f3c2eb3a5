"""Incidents and the queue, for a system that runs beside Kopis."""

import pytest

from kopis.centre.calls import actions as calls
from kopis.centre.incidents.models import Incident, Note
from tests.support import pdus, texts

TELC = {"description": "Hoří stodola", "latitude": 49.1842, "longitude": 15.4528}
BRNO = {"latitude": 49.1951, "longitude": 16.6068}


@pytest.fixture
def api(client, bearer, person):
    tokens = {}

    def request(method, path, body=None, *, region="CZ063", key=None):
        if region not in tokens:
            tokens[region] = bearer(person(name=region, territory=[region]))
        headers = tokens[region] | ({"Idempotency-Key": key} if key else {})
        return getattr(client, method)(
            f"/api/v1{path}", body, content_type="application/json", headers=headers
        )

    return request


def work(api, region):
    return api("get", "/work", region=region).json()["items"]


def test_an_incident_is_saved_with_all_that_is_given(api):
    more = {"subtype": "fire-house", "services": ["police"], "level": 2, "people_in_danger": True}
    answer = api("post", "/incidents", TELC | more | {"municipality": "588024", "outside_number": "ZZS-7"})
    expected = more | {"type": "fire", "region": "CZ063", "municipality": "588024", "place": "Telč (Jihlava)"}
    assert (answer.status_code, {name: answer.json()[name] for name in expected}) == (201, expected)
    assert answer.json()["warnings"] == ["no endpoint is set for the service police"]
    assert api("get", "/incidents?outside_number=ZZS-7").json()["items"][0]["saved_at"]
    assert work(api, "CZ063") == []


def test_a_patch_changes_only_what_it_names_and_the_place_follows(api):
    key = api("post", "/incidents", TELC | {"subtype": "fire-house", "municipality": "588024"}).json()["id"]
    changed = api("patch", f"/incidents/{key}", {"type": "traffic", "level": "special"}).json()
    assert [changed[name] for name in ("description", "subtype", "municipality")] == [
        "Hoří stodola",
        None,
        "588024",
    ]
    assert api("patch", f"/incidents/{key}", {"version": 2, "description": "x"}).status_code == 409
    moved = api("patch", f"/incidents/{key}", BRNO).json()
    assert (moved["region"], moved["municipality"], moved["place"][:4]) == ("CZ064", None, "Brno")
    assert [(one["kind"], one["incident_id"], one["latitude"]) for one in work(api, "CZ064")] == [
        ("incident", key, 49.1951)
    ]
    assert api("patch", f"/incidents/{key}", BRNO, region="CZ010").status_code == 404


def test_it_can_be_given_to_a_dispatcher_of_the_own_territory(api):
    api("post", "/incidents", TELC | {"enqueue": True})
    assert [one["kind"] for one in work(api, "CZ063")] == ["incident"]


def test_a_repeated_request_makes_nothing_twice(api):
    first, again = (
        api("post", "/incidents", TELC | {"outside_number": "7"}, key="a").json() for _ in range(2)
    )
    notes = [api("post", f"/incidents/{first['id']}/notes", {"text": "Plyn"}, key="b") for _ in range(2)]
    assert (first["id"], notes[0].json(), notes[0].status_code) == (again["id"], notes[1].json(), 201)
    assert api("post", "/incidents", TELC, key="a").status_code == 409
    assert f"#{first['id']}" in api("post", "/incidents", TELC | {"outside_number": "7"}).json()["detail"]
    assert (Incident.objects.count(), Note.objects.count()) == (1, 1)
    assert api("get", f"/incidents/{first['id']}/notes").json()["items"] == [notes[0].json()]


@pytest.mark.parametrize(
    "change",
    [
        {"description": " "},
        {"description": "x" * 2001},
        {"latitude": None},
        {"latitude": 15.4528, "longitude": 49.1842},
        {"type": "požár"},
        {"subtype": "fire"},
        {"services": ["army"]},
        {"level": 4},
        {"municipality": "Telč"},
        {"place": "Znojmo"},
        {"descripton": "x"},
    ],
    ids=str,
)
def test_a_bad_incident_is_refused_whole(api, change):
    assert (api("post", "/incidents", TELC | change).status_code, Incident.objects.count()) == (422, 0)


def test_the_work_has_texts_calls_and_missed_calls_with_what_is_known_of_them(api, person):
    exchange = person("telephony", territory=["CZ063"])
    texts.text()
    texts.arrive(pdus.deliver('A"ML=1;lt=+49.1951;lg=+016.6068;rd=8;pm=G'))
    calls.ring(calls.Line("1", texts.phone(2)), exchange)
    calls.hang_up(calls.Line("2", texts.phone(3)), exchange)
    [text] = work(api, "CZ064")
    assert [text[name] for name in ("kind", "number", "region", "incident_id", "longitude")] == [
        "sms", pdus.PHONE, "CZ064", None, 16.6068
    ]  # fmt: skip
    assert [(one["kind"], one["number"]) for one in work(api, "CZ063")] == [
        ("call", texts.phone(2)),
        ("call-back", texts.phone(3)),
    ]


def test_a_town_that_gives_no_position_is_warned_of_and_a_blank_note_is_a_wrong_request(api):
    saved = api("post", "/incidents", {"description": "Hoří", "place": "Kamenice"}).json()
    assert saved["warnings"] == ["it has no position, so its region is only presumed"]
    assert api("post", f"/incidents/{saved['id']}/notes", {"text": " "}).status_code == 422
