"""Walks every route with every role: nobody reads or acts outside their rights or their territory."""

import re
from collections import defaultdict
from datetime import timedelta

import pytest
from django.db import transaction
from django.test import Client
from django.urls import get_resolver
from django.utils import timezone
from ninja.openapi.schema import OpenAPISchema

from kopis.centre.callers import actions as callers
from kopis.centre.callout.actions import call_out
from kopis.centre.cap import actions as cap
from kopis.centre.cap.models import Hazard
from kopis.centre.cap.models import Message as CapMessage
from kopis.centre.console import actions as console
from kopis.centre.core import alarms
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.models import Alarm, JournalEntry, Role
from kopis.centre.core.rights import PEOPLE, RIGHTS
from kopis.centre.desks import queries as desks
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Booking
from kopis.centre.officials.models import Rule
from kopis.centre.residents.models import Mailing, Resident
from kopis.centre.residents.parameters import IS_PUBLIC, MAY_SUBSCRIBE
from kopis.centre.shifts.models import ShiftChange, StandingNote
from kopis.centre.site.api import api
from kopis.centre.telephone.models import Room
from kopis.centre.units.actions import save_unit, save_vehicle
from kopis.centre.units.models import Unit, Vehicle
from kopis.centre.web.bearer import Bearer
from tests.support import machines, texts
from tests.support.texts import connected  # noqa: F401

PUBLIC = {"healthz", "login/", "login/code/", "login/provider/", "login/return/", "logout/", "language/"}
PUBLISHED = {f"approved-types/{rest}" for rest in ("", "<int:application_id>/", "photos/<int:document_id>/")}
# A station's screen has a key in place of an account.
PUBLISHED |= {
    f"station/{rest}"
    for rest in ("", "orders/", "map/base/", "map/tiles/<slug:token>/<int:level>/<int:x>/<int:y>")
}
# So have a gateway and whoever holds a personal link. The public's pages are off by default.
VISITED = ("a/", "m/", "n/", "r/", "gateway/", "public/")
SECRET = "Tajemstvi"
JIHLAVA = (49.3961, 15.5912)
_PARAMETER = re.compile(r"<(?:\w+:)?(\w+)>|\{(?:\w+:)?(\w+)\}")


def _walk(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + str(pattern.pattern)
        if not hasattr(pattern, "url_patterns"):
            yield route, pattern.callback
        elif not route.startswith("api/"):
            yield from _walk(pattern.url_patterns, route)


def pages():
    """Method, route and right."""
    own = [
        (route, view)
        for route, view in _walk(get_resolver().url_patterns)
        if route not in PUBLIC | PUBLISHED and not route.startswith(VISITED)
    ]
    return [
        (method, f"/{route}", view.right)
        for route, view in own
        for method in view.methods
        if method != "HEAD"
    ]


def operations():
    for _prefix, router in api._routers:
        for route, view in router.path_operations.items():
            for operation in view.operations:
                if route.startswith("/railway/schema."):  # published, and the same everywhere
                    continue
                [bearer] = operation.auth_callbacks or [router.auth]
                assert isinstance(bearer, Bearer), route
                yield operation.methods[0], f"/api/v1{route}", bearer.right


def filled(route, keys):
    return _PARAMETER.sub(lambda found: str(keys.get(found[1] or found[2], 1)), route)


@pytest.fixture
def vysocina():
    """One of each thing in Vysočina, all marked, by the names that routes give their keys."""
    owner = texts.seated(f"{SECRET}-desk")
    abuser = texts.chat(owner, SECRET, texts.phone(2))
    console.conclude(desks.incident_of(texts.work_of(abuser)), "malicious", owner, {abuser.pk: 1})
    entry = callers.blacklist(abuser.number, "sms", 1, owner)
    contact = texts.chat(owner, SECRET)
    incident = desks.incident_of(work := texts.work_of(contact))
    details = incidents.Details(description=SECRET, address=SECRET, latitude=JIHLAVA[0], longitude=JIHLAVA[1])
    console.save(incident, details, incident.version, owner)
    unit = Unit(name=SECRET, kind=Unit.Kind.VOLUNTEER, latitude=JIHLAVA[0], longitude=JIHLAVA[1])
    save_unit(unit, by=COMMAND_LINE)
    save_vehicle(vehicle := Vehicle(unit=unit, name=SECRET), by=COMMAND_LINE)
    [call] = call_out([vehicle], incident, owner)
    tomorrow, of_owner = timezone.now() + timedelta(days=1), {"region": "CZ063"}
    warner = texts.seated(f"{SECRET}-chief", role="supervisor")
    cap.receive(machines.alert(machines.info(SECRET)), SECRET, warner)
    alarms.notify("account.locked_out", region="CZ063", name=SECRET)
    return {
        "region": "CZ063",
        "incident_id": incident.pk,
        "contact_id": contact.pk,
        "work_id": work.pk,
        "message_id": CapMessage.objects.get().pk,
        "hazard_id": CapMessage.objects.get().hazards.get().pk,
        "room_id": (room := Room.objects.create(contact=contact, **of_owner)).pk,
        "leg_id": room.legs.create(role="caller", state="up", label=SECRET).pk,
        "entry_id": entry.pk,
        "unit_id": unit.pk,
        "assignment_id": call.assignments.get().pk,
        "call_out_id": call.pk,
        "vehicle_id": vehicle.pk,
        "booking_id": Booking.objects.create(vehicle=vehicle, incident=incident, order=1, author=owner).pk,
        "member_id": unit.members.create(name=SECRET, phone="+420601000101").pk,
        "screen_id": unit.screens.create(name=SECRET, digest=SECRET).pk,
        "event_id": incidents.begin_event(SECRET, "CZ063", owner).pk,
        "note_id": StandingNote.objects.create(text=SECRET, until=tomorrow, **of_owner, author=owner).pk,
        "change_id": ShiftChange.objects.create(giver=owner, taker=owner, taken_at=tomorrow, **of_owner).pk,
        "alarm_id": Alarm.objects.get(kind="account.locked_out").pk,
        "user_id": owner.pk,
        "rule_id": Rule.objects.create(name=SECRET, people=[], **of_owner).pk,
        "resident_id": Resident.objects.create(address=SECRET, latitude=49.4, longitude=15.6, **of_owner).pk,
        "mailing_id": Mailing.objects.create(
            kind="notice", text=SECRET, audience={}, until=tomorrow, **of_owner
        ).pk,
    }


@pytest.fixture
def visit(client, browse, bearer):
    """Every answer that this user gets, each from an unchanged database, with what it journalled."""

    def walk(user, keys, wanted=lambda right: True):
        headers = bearer(user)
        browse(user)
        for method, route, right in [*pages(), *operations()]:
            if not wanted(right):
                continue
            if route == "/events/" and user.role in RIGHTS[right]:
                continue  # it never ends, and carries only the names of topics
            last = JournalEntry.objects.latest("id").pk
            with transaction.atomic():
                body = ("{}", "application/json") if route.startswith("/api/") else ()
                response = client.generic(method, filled(route, keys), *body, headers=headers)
                written = list(JournalEntry.objects.filter(pk__gt=last))
                transaction.set_rollback(True)
            yield route, right, response, written

    return walk


def test_every_route_turns_a_stranger_away(client):
    for method, route, _right in pages():
        assert client.generic(method, filled(route, {"region": "CZ063"})).url.startswith("/login/"), route
    for method, route, _right in operations():
        assert client.generic(method, filled(route, {})).status_code == 401, route


def test_a_visitors_route_gives_nothing_without_its_key(client, vysocina):
    routes = [route for route, _view in _walk(get_resolver().url_patterns) if route.startswith(VISITED)]
    for route in routes:
        answers = {client.generic(method, filled(f"/{route}", {})).status_code for method in ("GET", "POST")}
        assert answers - {405} == {404}, route
    assert len(routes) > len(VISITED)


@pytest.mark.parametrize("role", Role.values)
def test_a_role_is_refused_every_route_that_is_not_its_own(visit, person, vysocina, role):
    for route, _right, response, written in visit(
        person(role), vysocina, lambda right: role not in RIGHTS[right]
    ):
        assert (response.status_code, written) == (403, []), route


@pytest.mark.parametrize(
    ("role", "territory"), [*((role, "CZ010") for role in sorted(PEOPLE)), ("admin", "554782")]
)
def test_nobody_reads_or_changes_another_territory(visit, person, vysocina, role, territory):
    user, breaches = person(role, territory=[territory]), []
    for route, _right, response, written in visit(user, vysocina, lambda right: role in RIGHTS[right]):
        names_a_thing = {found[1] or found[2] for found in _PARAMETER.finditer(route)} & vysocina.keys()
        is_read = SECRET.encode() in response.getvalue() or (names_a_thing and response.status_code < 400)
        if response.status_code >= 500 or is_read or any(entry.region == "CZ063" for entry in written):
            breaches.append(route)
    assert breaches == []


def test_a_personal_link_and_the_public_pages_reach_nothing_of_others(client, vysocina, person):
    """The link is a member's in Brno, and every key that it sends is one of Vysočina's."""
    for parameter in (IS_PUBLIC, MAY_SUBSCRIBE):
        parameter.set(True, by=COMMAND_LINE)
    Mailing.objects.update(text="A notice is for everybody.")
    Hazard.objects.all().delete()
    brno, where = person(territory=["CZ064"]), {"latitude": 49.1951, "longitude": 16.6068}
    incident = incidents.open_incident("manual", incidents.Details(), brno)
    console.save(incident, incidents.Details(description="Brno", **where), incident.version, brno)
    save_unit(unit := Unit(name="Brno", kind=Unit.Kind.VOLUNTEER, **where), by=COMMAND_LINE)
    member = unit.members.create(name="Brňan", phone="+420601000102", token="own")
    [call] = call_out([unit], incident, brno)
    call.summonses.update_or_create(member=member, defaults={"token": "own"})
    fields = {"vehicle": vysocina["vehicle_id"], "status": "on-scene", "answer": "coming", **where}
    last, reached = JournalEntry.objects.latest("id").pk, set()
    for route in (route for route, _view in _walk(get_resolver().url_patterns) if route.startswith(VISITED)):
        for answer in (
            ask(filled(f"/{route}", {"token": "own"}), fields) for ask in (client.get, client.post)
        ):
            assert answer.status_code < 500, route
            assert SECRET.encode() not in answer.getvalue(), route
            reached |= {route} if answer.status_code == 200 else set()
    assert {"a/<slug:token>", "m/<slug:token>", "public/"} <= reached
    assert not JournalEntry.objects.filter(pk__gt=last, region="CZ063").exists()
    assert Vehicle.objects.get(pk=vysocina["vehicle_id"]).status == "called"


def test_no_name_in_the_apis_description_stands_for_two_things(monkeypatch):
    seen, add = defaultdict(set), OpenAPISchema.add_schema_definitions

    def note(self, definitions):
        for name, one in definitions.items():
            seen[name].add(str(one.get("enum") or list(one.get("properties", ()))))
        add(self, definitions)

    monkeypatch.setattr(OpenAPISchema, "add_schema_definitions", note)
    described = api.get_openapi_schema(path_prefix="/api/v1/")["components"]["schemas"]
    assert {name: meanings for name, meanings in seen.items() if len(meanings) > 1} == {}
    assert "wrap-up" in described["DeskOut"]["properties"]["state"]["enum"]


def test_the_same_walk_does_reach_the_users_own_territory(visit, person, vysocina):
    answers = list(visit(person("regional-admin"), vysocina))
    read = {route for route, _right, response, _written in answers if SECRET.encode() in response.getvalue()}
    changed = {route for route, _right, _response, written in answers if written}
    assert {"/", "/incidents/<int:incident_id>/", "/journal/", "/api/v1/sms/messages", "/units/"} <= read
    assert {"/alarms/<int:alarm_id>/acknowledge/", "/blacklists/<int:entry_id>/lift/"} <= changed


@pytest.mark.parametrize(("headers", "kind"), [({}, "text/html"), ({"HX-Request": "true"}, "text/plain")])
def test_a_form_without_its_token_is_refused_in_words(person, headers, kind):
    person(password="made-up for tests")
    browser = Client(enforce_csrf_checks=True, headers=headers)
    answer = browser.post("/login/", {"username": "dispatcher", "password": "made-up for tests"})
    assert (answer.status_code, answer["Content-Type"].split(";")[0]) == (403, kind)
    assert "the page is out of date" in answer.text
    assert "sessionid" not in browser.cookies
