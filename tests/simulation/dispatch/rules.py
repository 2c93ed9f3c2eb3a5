"""What Kopis tells of the vehicles, against where they are. Each rule yields how it is broken."""

from collections import Counter

from tests.simulation.dispatch import story
from tests.simulation.dispatch.crews import AT_WORK

_SHOWN_AS = {"alerted": "called", "contained": "on-scene"}
_A_MINUTE = 61


def the_board_matches_the_truth(world):
    for name, crew in world.crews.items():
        shown = world.shown[name]
        truth = ("unavailable" if crew.is_broken else _SHOWN_AS.get(crew.phase, crew.phase), crew.order)
        if not crew.is_unheard and (shown["status"], shown["incident_id"]) != truth:
            yield f"{name} is {truth}, and shown as {shown['status']} on {shown['incident_id']}"


def no_vehicle_is_in_two_places(world):
    places = Counter(vehicle for sent in world.on_incidents.values() for vehicle in sent)
    yield from (f"{vehicle} is on {count} incidents" for vehicle, count in places.items() if count > 1)


def an_incidents_page_and_the_board_agree(world):
    for name, shown in world.shown.items():
        listed = next((key for key, sent in world.on_incidents.items() if shown["id"] in sent), None)
        if listed != shown["incident_id"]:
            yield f"{name} is listed on {listed}, and shown on {shown['incident_id']}"


def an_urgent_incident_has_a_vehicle_or_an_alarm(world):
    for key, since in world.unserved_since.items():
        if world.now - since > _A_MINUTE and key not in world.alarmed and not world.is_in_doubt:
            yield f"incident {key} has waited {world.now - since:.0f} s"


def an_incident_with_a_vehicle_is_no_alarm(world):
    for name, crew in world.crews.items():
        if crew.phase in AT_WORK and crew.order in world.alarmed and not crew.is_unheard:
            yield f"{name} is {crew.phase} on incident {crew.order}"


def only_free_vehicles_are_proposed(world):
    for name in world.proposed:
        crew = world.crews[name]
        if (crew.is_broken or crew.phase in AT_WORK) and not crew.is_unheard:
            yield f"{name} is {crew.phase}"


def a_free_vehicle_goes_on_with_its_list(world):
    for name in story.VEHICLES:
        if world.lists[name] and world.shown[name]["status"] in ("ready", "at-base", "returning"):
            yield f"{name} is free, and its list has {world.lists[name]}"


RULES = [
    the_board_matches_the_truth,
    no_vehicle_is_in_two_places,
    an_incidents_page_and_the_board_agree,
    an_urgent_incident_has_a_vehicle_or_an_alarm,
    an_incident_with_a_vehicle_is_no_alarm,
    only_free_vehicles_are_proposed,
    a_free_vehicle_goes_on_with_its_list,
]
