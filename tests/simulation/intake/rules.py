"""What must hold at every instant. Each rule compares the world with what the centre tells."""

import json
import math
import re
from typing import NamedTuple

from tests.simulation.intake.dispatchers import NOTICED_AFTER
from tests.simulation.intake.outside import number_of
from tests.simulation.intake.story import SERVICES, TOWNS, TWO_TOWNS
from tests.simulation.intake.told import seconds

# The manual's figures.
T1, ROUTING, PATIENCE, REPEATS_WITHIN, HAND_OVER = 10, 5, 30, 10, 60
_GAP = "[…]"
_PART = re.compile(r"<\d+\.\d+>")
_RULES = []


class Breach(NamedTuple):
    rule: str
    detail: str


def breaches(world, told):
    return [Breach(each.__name__, detail) for each in _RULES for detail in each(world, told)]


def rule(function):
    _RULES.append(function)
    return function


@rule
def nothing_fails(world, told):
    yield from world.faults


@rule
def every_sign_is_listed(world, told):
    """In "Calls and texts", also if it was refused."""
    listed = "".join(message.text for message in told.messages if message.contact_id)
    for part in world.smsc.parts:
        if part.stored_at and part.stored_at[0] < world.now - 2 * T1 - 1 and part.words not in listed:
            yield f"the part {part.words} is in no conversation"
    for call in _new_calls(world):
        if not _contact_of(call, told):
            yield f"the call from {call.number} on line {call.line} has left no trace"


@rule
def every_emergency_has_an_owner(world, told):
    for contact in told.contacts.values():
        is_routed = contact.channel == "call" or seconds(contact.began_at) < world.now - T1 - ROUTING - 1
        if contact.is_refused and contact.number in world.barred:
            continue
        incident = told.incident_of(contact)
        if is_routed and not incident and not _is_owned(told.open_work_for(contact), world, told):
            yield f"the {contact.channel} from {contact.number} is with nobody"
        if incident and incident.closed_at and incident.pk not in world.closed:
            yield f"the {contact.channel} from {contact.number} is in an incident that nobody closed"
    for incident in told.incidents.values():
        if not incident.closed_at and not _has_owner(incident, world, told):
            yield f"the {'saved' if incident.saved_at else 'unsaved'} incident has no owner"


@rule
def neglect_is_heard(world, told):
    """An alarm that somebody has acknowledged can't stand for what came after it."""
    for work in told.work:
        if work.state in ("waiting", "offered") and seconds(work.queued_at) < world.now - PATIENCE - T1 - 6:
            lasting = [one for one in told.alarms if one.kind.startswith("desks.") and not one.cleared_at]
            if not any(not one.acknowledged_at or one.acknowledged_at > work.queued_at for one in lasting):
                yield f"the {work.kind} has waited, and no alarm has sounded for it"


@rule
def every_text_was_sent_so(world, told):
    parts = {part.words: part for part in world.smsc.parts}
    for message in told.messages:
        shown = [parts[words] for words in _PART.findall(message.text)]
        if len({tuple(part.of) for part in shown}) > 1 and not _cannot_be_told_apart(shown, world):
            yield f"{message.text} was never sent"
        elif shown and len(shown) < len(shown[0].of) and (_GAP not in message.text or message.complete):
            yield f"{message.text} is shown as whole"


@rule
def no_text_leaves_its_incident(world, told):
    for incident in told.incidents.values():
        shown = set(_PART.findall(told.chat_of(incident)))
        if gone := world.shown.get(incident.pk, set()) - shown:
            yield f"{sorted(gone)} has left its chat"
        world.shown[incident.pk] = shown


@rule
def delivered_is_true(world, told):
    for message in told.messages:
        answer = world.smsc.answers.get(message.text)
        if message.author_id and message.state == "delivered" and not _is_past(answer.arrived_at, world):
            yield f"{message.text} has not arrived"
    for incident in _saved(told):
        for service, state in told.deliveries_of(incident).items():
            records = [one for _at, name, one in world.servers.received if name == service]
            if state == "delivered" and (incident.pk, incident.version) not in map(_version_of, records):
                yield f"the {service} service lacks the latest version"


@rule
def answered_is_true(world, told):
    for call in _new_calls(world):
        contact = _contact_of(call, told)
        work = [work for work in told.work if contact and work.contact_id == contact.pk]
        if work and work[0].taken_at and not call.is_answered:
            yield f"nobody answered the call from {call.number}"


@rule
def silent_is_true(world, told):
    for contact in told.contacts.values():
        replies = [one for one in told.messages if one.contact_id == contact.pk and one.author_id]
        if not replies or contact.ended_at or not told.says_silent(contact):
            continue
        answer = world.smsc.answers.get(max(replies, key=lambda one: one.at).text)
        if not answer or not _is_past(answer.arrived_at, world):
            yield f"{contact.number} has not got the reply"
        elif any(
            p.number == contact.number and p.stored_at[:1] > [answer.arrived_at] for p in world.smsc.parts
        ):
            yield f"{contact.number} has written since"


@rule
def a_failed_reply_is_an_alarm(world, told):
    replies = {message.text for message in told.messages if message.author_id}
    for answer in world.smsc.answers.values():
        if answer.words in replies and _is_past(answer.failed_at, world, by=1):
            alarms = [one for one in told.alarms if one.kind.startswith("sms.") and "late" not in one.kind]
            if not any(seconds(one.raised_at) >= answer.failed_at or not one.cleared_at for one in alarms):
                yield f"{answer.words} has failed in silence"


@rule
def only_asked_services_get_personal_data(world, told):
    for at, service, record in world.servers.received:
        ticks = [
            (when, save.services) for when, key, save in world.saves if key == record["id"] and when <= at
        ]
        current = [services for when, services in ticks if when > at - 0.2] + [ticks[-1][1]]
        earlier = [services for when, services in ticks if when <= at - 0.2][-1:]  # it was on its way
        is_personal = any(word in json.dumps(record) for word in ("4206", "Cvi", "Ho\\u0159", "<typed"))
        if is_personal and service[0] not in "".join(current + earlier):
            yield f"the {service} service has a record that nobody meant for it"


@rule
def an_asked_service_is_told_or_missed_aloud(world, told):
    for incident in _saved(told):
        saved_at = max((at for at, key, _save in world.saves if key == incident.pk), default=world.now)
        for service in SERVICES:
            is_ours = service == "fire" and "f" not in world.story.endpoints
            if not getattr(incident, f"needs_{service}") or is_ours or incident.closed_at:
                continue
            got = [one for _at, name, one in world.servers.received if name == service and "caller" in one]
            raised = [one.facts for one in told.alarms if one.facts.get("service") == service]
            is_known = incident.pk in [one["id"] for one in got] + [facts["incident"] for facts in raised]
            if not is_known and told.deliveries_of(incident).get(service) in (None, "delivered"):
                yield f"the page does not say that the {service} service knows nothing"
            elif not is_known and saved_at < world.now - HAND_OVER - 1 and incident.pk not in world.reopened:
                yield f"no alarm says that the {service} service knows nothing"


@rule
def one_emergency_is_one_incident(world, told):
    """Only a call beside an open chat gets an incident of its own (4.3.5.1)."""
    unsaved = [one for one in told.incidents.values() if not one.saved_at and not one.closed_at]
    for number in {one.number for one in unsaved} - {""}:
        own = [one for one in unsaved if one.number == number and one.pk not in world.reopened]
        for later in own[1:]:
            contacts = [told.contacts[tie.contact_id] for tie in told.ties if tie.incident_id == own[0].pk]
            if later.source == "sms" and not any(_is_chat_at(one, later.opened_at) for one in contacts):
                yield f"a text from {number} has opened a second unsaved incident"
    for incident in unsaved:
        ties = [tie for tie in told.ties if tie.incident_id == incident.pk]
        if ties and all(tie.frozen_at for tie in ties) and incident.pk not in world.reopened:
            yield "an unsaved incident is left without its caller"


@rule
def the_callers_open_incident_is_offered(world, told):
    for one in world.dispatchers.values():
        here = told.incidents.get(one.screen)
        if (
            not here
            or here.closed_at
            or not any(w.is_held_by(one.user) and w.contact_id for w in told.open_work_for(here))
        ):
            continue
        live = {tie.incident_id for tie in told.ties if not tie.frozen_at}
        others = {other for other in _saved(told) if other.number == here.number and other.pk in live} - {
            here
        }
        if (others := {other for other in others if not other.closed_at}) and others - set(one.related(here)):
            yield f"{one.name} is not offered the caller's incident"


@rule
def no_place_is_made_up(world, told):
    for incident in told.incidents.values():
        towns = [save.town for _at, key, save in world.saves if key == incident.pk and save.town]
        towns += [event.town for _at, key, event in world.detections if key == incident.pk]
        if towns[-1:] == [TWO_TOWNS] and incident.position and TWO_TOWNS in incident.place:
            yield f"{TWO_TOWNS} has become one of them"
        numbers = {
            told.contacts[tie.contact_id].number for tie in told.ties if tie.incident_id == incident.pk
        }
        phones = [phone for phone in world.phones.values() if number_of(phone) in numbers]
        named = [*towns, *(town for phone in phones for town in (phone.town, phone.home))]
        is_filed = incident.closed_at or incident.pk in world.reopened  # under its dispatcher's region
        if not is_filed and incident.region not in {
            "",
            *(TOWNS[town].region for town in named if town in TOWNS),
        }:
            yield f"nothing says that the incident is in {incident.region}"


@rule
def what_is_known_of_the_place_is_used(world, told):
    for phone in world.phones.values():
        for contact in [one for one in told.contacts.values() if one.number == number_of(phone)]:
            work = next((work for work in told.work if work.contact_id == contact.pk), None)
            if not work or contact.ended_at:
                continue
            fixes = [
                m
                for at, number, m in world.fixes
                if number == contact.number and at > seconds(contact.began_at)
            ]
            if fixes and min(fixes) < 100 and not work.taken_at and not work.region:
                yield f"AML has not given {contact.number} its region"
            if fixes and (shown := told.fix_shown(contact)) and shown.radius > min(fixes):
                yield f"a fix of {shown.radius:.0f} m has displaced one of {min(fixes)} m"
            is_placed = any(fix.contact_id == contact.pk and fix.source == "register" for fix in told.fixes)
            if contact.is_registered and not is_placed:
                yield f"the home in {phone.home} is not on the map"


@rule
def malicious_is_what_was_said(world, told):
    for contact in told.contacts.values():
        incident = told.incident_of(contact)
        if contact.is_malicious and not (incident and world.closed.get(incident.pk) == "malicious"):
            yield f"{contact.number} counts as malicious"


@rule
def only_a_fire_is_typed_as_one(world, told):
    for key in {key for _at, key, _event in world.detections}:
        is_fire = any(own == key and "Porucha" not in event.words for _at, own, event in world.detections)
        if is_fire != bool(told.incidents[key].type_id):
            yield f"the railway's incident is {'not ' * is_fire}typed as a fire"


@rule
def nothing_typed_is_lost(world, told):
    """A draft counts while its incident is open, and its author is there or somebody else will come to it."""
    if not world.typed:
        return
    kept = ""
    for incident in told.incidents.values():
        shown, drafts = told.typing_of(incident)
        kept += shown
        for name, words in () if incident.closed_at else drafts.items():
            author, everyone = world.dispatchers[name], world.dispatchers.values()
            is_met = any(incident.pk in one.met and one is not author for one in everyone)
            kept += words if _is_there(author, world) or is_met or told.open_work_for(incident) else ""
    yield from (f"{words} is lost" for words in world.typed if words not in kept)


def _has_owner(incident, world, told):
    """Once it is saved, only its own region can act on it. What that region has seen stays on its list."""
    work, everyone = told.open_work_for(incident), world.dispatchers.values()
    if incident.saved_at:
        locals_ = [one for one in everyone if incident.region in ("", one.region)]
        return any(incident.pk in one.met for one in locals_) or _is_owned(work, world, told, locals_)
    is_with = any(
        _is_there(one, world) and incident.pk in one.met and told.sees(one, incident) for one in everyone
    )
    return is_with or _is_owned(work, world, told)


def _is_owned(work, world, told, able=None):
    for one in work:
        for dispatcher in world.dispatchers.values() if able is None else able:
            if one.is_held_by(dispatcher.user) and (one.kind == "call" or _is_there(dispatcher, world)):
                return True
            is_ready = _is_there(dispatcher, world) and not dispatcher.is_paused
            if one.state != "taken" and is_ready and one in told.queue_of(dispatcher):
                return True
        present = [each.region for each in world.dispatchers.values() if each.is_present]
        if any(alarm.region in ("", *present) for alarm in told.alarms_naming(one)):
            return True
    return False


def _is_there(dispatcher, world):
    """Or has gone so lately that the centre can't know."""
    return dispatcher.is_present or bool(
        dispatcher.gone_at and world.now < dispatcher.gone_at + NOTICED_AFTER + 1
    )


def _cannot_be_told_apart(shown, world):
    """The manual's limit. The parts came within T1, and two losses hide each other or one has yet to show."""
    marks = (shown[0].number, shown[0].reference, len(shown[0].of))
    namesakes = [part for part in world.smsc.parts if (part.number, part.reference, len(part.of)) == marks]
    for start in (at for part in shown for at in part.stored_at):
        came = [min((at for at in part.stored_at if at >= start), default=math.inf) for part in shown]
        if (end := max(came)) <= start + T1 + 0.1:
            sent = [part.sent_at for part in shown]
            missing = [
                part for part in namesakes if part.is_missing and min(sent) <= part.sent_at <= max(sent) + T1
            ]
            if len(missing) > 1 or world.now < end + 2 * T1 + 2:
                return True
    return False


def _new_calls(world):
    """Without those that look like a repeated report of the call before."""
    for call in world.calls:
        same = [one for one in world.calls if (one.number, one.line) == (call.number, call.line)]
        if not any(
            one is not call and 0 <= call.began_at - (one.ended_at or world.now + 1) <= REPEATS_WITHIN
            for one in same
        ):
            yield call


def _contact_of(call, told):
    calls = [one for one in told.contacts.values() if one.channel == "call" and one.number == call.number]
    return next((one for one in calls if abs(seconds(one.began_at) - call.began_at) < 0.1), None)


def _is_chat_at(contact, moment):
    return contact.channel == "sms" and contact.began_at <= moment <= (contact.ended_at or moment)


def _is_past(at, world, by=0):
    return at is not None and at <= world.now - by


def _saved(told):
    return [incident for incident in told.incidents.values() if incident.saved_at]


def _version_of(record):
    return record["id"], record["version"]
