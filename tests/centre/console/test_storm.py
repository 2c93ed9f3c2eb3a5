import json

import pytest

from kopis.centre.callout import actions as callout
from kopis.centre.callout import reports
from kopis.centre.console import actions as console
from kopis.centre.console import merging
from kopis.centre.core.errors import Refused
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident, ParentEvent
from tests.support.desk import Desk, words
from tests.support.dispatch import JIHLAVA, MRAKOTIN, state_of, statuses
from tests.support.radio import alarms, hear, story_of

OPEN = "/incidents/open/"


@pytest.fixture
def desk(browse):
    return Desk(browse, number=None)


def listed(desk, query=""):
    return [int(key) for key in desk.get(OPEN + query).xpath("//tbody//input/@value")]


def act(desk, deed, *ticked, **fields):
    return desk.post(f"{OPEN}{deed}/", incident=[one.pk for one in ticked], **fields)


def said(answer):
    return json.loads(answer["HX-Trigger"])["kopis:done"]["value"]


def unserved():
    return [alarm for alarm in alarms() if "has no vehicle" in alarm]


def test_the_state_follows_the_vehicles(saved, send):
    seen = [state_of(fire := saved())]
    send(fire, "121", "131")
    for tones in ("691211", "691212", "691213", "691214"):
        seen.append(hear(tones) and state_of(fire))
    send(fire, "151")  # it has flared up
    assert [*seen, state_of(fire)] == ["waiting", "sent", "on-scene", "contained", "over", "contained"]


def test_one_that_turns_back_leaves_it_waiting_and_one_that_leaves_the_scene_ends_it(saved, send):
    send(tree := saved("technical-tree"), "121")
    hear("691211", "691216")
    assert state_of(tree) == "waiting"
    send(tree, "131")
    hear("691315", "691311", "691315")  # its arrival was lost
    assert state_of(tree) == "over"


def test_the_priority_is_the_subtypes_until_someone_chooses_and_people_in_danger_make_it_urgent(saved):
    kinds = [
        saved(),
        saved("technical-tree"),
        saved(""),
        saved(chosen_priority=3),
        saved("technical-tree", people_in_danger=True),
    ]
    assert [one.priority for one in kinds] == [1, 3, 2, 3, 1]


def test_an_urgent_incident_without_a_vehicle_is_an_alarm_after_a_minute_and_again_if_it_loses_it(
    saved, send, wait, dispatcher
):
    crash, _tree, _illness = saved("traffic-trapped"), saved("technical-tree"), saved("medical-illness")
    wait(58)
    assert unserved() == []
    wait(3)
    assert unserved() == [f"Urgent incident #{crash.pk} has no vehicle: Traffic accident: people trapped"]
    [call] = send(crash, "121")
    assert unserved() == []
    callout.release(call.assignments.get(), dispatcher)
    wait(61)
    assert len(unserved()) == 1
    console.conclude(crash, "cancelled", dispatcher, {})
    assert unserved() == []


def test_a_place_on_a_list_is_no_vehicle(fleet, saved, send, wait, dispatcher):
    send(saved("technical-tree"), "121")
    callout.book(fleet["121"], [saved("traffic-trapped")], dispatcher)
    wait(61)
    assert len(unserved()) == 1


def test_a_grave_incident_among_sixty_trees_is_first_and_no_filter_hides_it(saved, send, desk):
    trees = [saved("technical-tree") for _ in range(60)]
    door, fire, crash = saved("technical-door"), saved(), saved("traffic-trapped", JIHLAVA)
    send(fire, "121")
    send(trees[0], "131")
    act(desk, "postpone", trees[1])
    assert listed(desk) == [one.pk for one in (crash, fire, door, *trees[2:], trees[0], trees[1])]
    assert desk.reads("console-open-incidents", "/").index(f"#{crash.pk} ") < 60
    assert "HZS Telč, CAS 20: called out" in desk.reads(f"incident-{fire.pk}", OPEN)
    assert listed(desk, "?state=sent&priority=3") == [trees[0].pk]
    assert f"#{crash.pk} Traffic accident: people trapped: no vehicle" in desk.reads(
        "console-open", f"{OPEN}?state=sent"
    )
    assert listed(desk, "?text=door&district=CZ0632") == [door.pk]


def test_marks_differ_in_sign_by_type_and_in_shape_by_state(saved, send, browse, dispatcher):
    send(saved(), "121")
    saved("technical-tree")
    saved("traffic-trapped")
    marks = browse(dispatcher).get("/incidents/marks/").json()["marks"]
    assert [mark[1:3] for mark in marks] == [
        ["Tr", "waiting danger"],
        ["Fi", "sent accent"],
        ["Te", "waiting"],
    ]


def test_postponing_ends_with_a_vehicle_or_with_danger_and_is_refused_for_the_urgent(
    saved, send, desk, dispatcher
):
    first, second, fire = saved("technical-tree"), saved("technical-tree"), saved()
    assert f"Done: 2. #{fire.pk}: An urgent incident can't be postponed." == said(
        act(desk, "postpone", first, second, fire)
    )
    [call] = send(first, "121")
    callout.release(call.assignments.get(), dispatcher)
    desk.open(second.pk)
    desk.save(people_in_danger="on")
    assert (state_of(first), state_of(second)) == ("waiting", "waiting")


def test_closing_many_releases_their_vehicles_and_spares_an_urgent_one(fleet, saved, desk):
    trees, crash = [saved("technical-tree") for _ in range(3)], saved("traffic-trapped")
    assert act(desk, f"give/{fleet['121'].pk}", *trees).status_code == 204
    assert said(act(desk, "close", *trees, crash, outcome="emergency")).startswith(
        f"Done: 3. #{crash.pk}: It is urgent"
    )
    assert (listed(desk), statuses(fleet["121"]), fleet["121"].bookings.count()) == ([crash.pk], ["ready"], 0)


def test_merging_keeps_the_graver_of_the_two_with_the_vehicles_the_notes_and_the_timeline(
    fleet, saved, send, desk
):
    send(tree := saved("technical-tree"), "121")
    send(
        crash := saved("traffic-trapped", (49.19, 15.46), needs_ambulance=True, number="+420601000007"), "705"
    )
    incidents.add_note(crash, "Řidič komunikuje", desk.user)
    assert act(desk, "merge", tree, crash).status_code == 204
    hear("697051")
    tree, crash = (Incident.objects.get(pk=one.pk) for one in (tree, crash))
    assert (tree.subtype.code, tree.priority, tree.services) == ("traffic-trapped", 1, ["fire", "ambulance"])
    assert (crash.outcome, crash.merged_into, tree.assignments.filter(released_at=None).count()) == (
        "cancelled",
        tree,
        2,
    )
    assert (tree.position, tree.number) == ((49.19, 15.46), "+420601000007")
    assert "49.18420, 15.45280" in tree.notes.first().text
    assert {"Note: Řidič komunikuje", "SDH Mrákotín, CAS 25: on the way (PJI 705)"} <= set(story_of(tree))


def test_incidents_in_two_villages_are_not_merged(saved, desk):
    tree, crash = saved("technical-tree"), saved("traffic-trapped", MRAKOTIN)
    assert act(desk, "merge", tree, crash).text.startswith(f"#{crash.pk}: It is 5.6 km from #{tree.pk}")
    assert listed(desk) == [crash.pk, tree.pk]


def test_merging_loses_no_word_that_is_meant_for_the_crew(saved, desk):
    first = saved("technical-tree", description="Strom", unit_words="vezměte pilu")
    second = saved(
        "technical-tree", description="Leží tam člověk", unit_words="POZOR dráty", address="za mostem"
    )
    wordy = saved("technical-tree", unit_words="x" * 150)
    assert "too long" in said(act(desk, "merge", first, second, wordy))
    first.refresh_from_db()
    assert (first.description, first.address) == ("Strom · Leží tam člověk", "za mostem")
    assert (first.unit_words, listed(desk)) == ("vezměte pilu · POZOR dráty", [first.pk, wordy.pk])


def test_what_a_colleague_has_given_to_a_vehicle_is_not_given_to_another(fleet, saved, desk):
    trees = [saved("technical-tree") for _ in range(3)]
    act(desk, f"give/{fleet['121'].pk}", *trees[:2])
    assert said(act(desk, f"give/{fleet['131'].pk}", *trees)).endswith(f"#{trees[0].pk}, #{trees[1].pk}.")
    assert [one.incident for one in fleet["131"].assignments.all()] == trees[2:]
    assert "have a vehicle already" in act(desk, f"give/{fleet['151'].pk}", *trees).text


def test_an_incident_that_loses_its_vehicle_keeps_its_place_in_the_list(fleet, saved, send, desk):
    send(first := saved("technical-tree"), "121")
    second = saved("technical-tree")
    reports.set_vehicle(fleet["121"], "unavailable", desk.user)
    assert listed(desk) == [first.pk, second.pk]


def test_an_incident_with_a_caller_on_the_line_is_not_merged_away(browse, saved, configure, dispatcher):
    configure(smpp=[{"name": "o2"}])
    kept, chatting = saved(), Desk(browse)
    chatting.save(description="Hoří", position="49.1842, 15.4528")
    with pytest.raises(Refused, match="still open"):
        merging.merge(chatting.incident, kept, dispatcher)


def test_a_parent_event_gathers_its_kinds_and_counts_by_district(saved, send, desk):
    act(desk, "event", first := saved("technical-tree"), event="Vichřice")
    send(first, "121")
    saved("technical-tree", (49.2149, 15.8817))
    saved()
    page = f"{OPEN}events/{ParentEvent.objects.get().pk}/"
    rows = [words(row.xpath("*"))[:4] for row in desk.get(page).xpath("//tbody/tr | //tfoot/tr")]
    assert rows == [["Jihlava", "1", "", "1"], ["Třebíč", "1", "1", ""], ["Total", "2", "1", "1"]]
    desk.post(f"{page}end/")
    assert saved("technical-tree").parent is None


def test_the_api_sets_the_priority_and_tells_the_state(saved, client, bearer, dispatcher):
    url, headers = f"/api/v1/incidents/{saved('technical-tree').pk}", bearer(dispatcher)
    answers = [
        client.patch(url, {"priority": word}, "application/json", headers=headers).json()
        for word in ("urgent", None)
    ]
    assert [(one["priority"], one["state"], one["statistical_code"]) for one in answers] == [
        ("urgent", "waiting", "52"),
        ("low", "waiting", "52"),
    ]
