"""One evening of a running centre: over its real links where it can, and else by its actions."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.utils import timezone

import kopis
from kopis.centre.console import actions as console
from kopis.centre.core import accounts
from kopis.centre.core.models import Role, User
from kopis.centre.desks.actions.presence import report_presence
from kopis.centre.desks.models import Work
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.radio.actions.calls import call_radio
from kopis.centre.radio.models import Radio, Recording
from kopis.centre.radio_logs import actions as logs
from kopis.centre.radio_logs.actions.books import centre_key
from kopis.centre.sms.actions.conversations import reply
from kopis.protocols.ars import logbook
from tests.release import surface
from tests.support.commands import wait_until
from tests.support.pdus import SUBMIT_SM, deliver, part, receipt
from tests.support.tones import pause, pcm

EXAMPLES = Path(kopis.__file__).parents[2] / "docs" / "examples"
PASSWORD, PASSPHRASE = "made-up for tests", "a made-up passphrase"
PEOPLE = {"desk1": "dispatcher", "chief": "supervisor", "officer": "radio-officer", "mayor": "dispatcher"}
PATHS = [
    *("/alarms", "/alarms?active=false", "/desks", "/incidents", "/incidents/1/timeline"),
    *("/incidents/1/call-outs", "/incidents/1/nearest-units", "/incidents/2/timeline"),
    *("/places/at?lat=49.1842&lon=15.4528", "/places/search?q=Příkladná 5", "/sms/messages"),
    *("/radio/statuses", "/radio/sequences", "/radio/waiting", "/units", "/railway/alarms"),
    *("/warnings", "/warnings/1", "/warnings/1/deliveries", "/sirens", "/sirens/1/readings"),
    *("/siren-jobs/1", "/siren-tests", "/cap/alerts", "/cap/feed"),
]


def add_accounts():
    """Returns a token of each role."""
    for name, role in PEOPLE.items():
        accounts.add_user(name, role, ["CZ063"], PASSWORD, by=None)
    return {role: accounts.add_token(f"api-{role}", role, by=None) for role in Role.values}


def live(node, world):
    """Returns what the tests must know."""
    people = {user.username: user for user in User.objects.all()}
    _a_text(node, world.smsc.accept(), people["desk1"])
    _the_radio(node, world.radio, people["desk1"])
    _the_machines(node)
    _the_warnings(node)
    _the_logs(people["officer"], people["chief"])
    headers, alert = wait_until(lambda: next((one for one in world.posts if one[1][:1] == b"<"), None))
    identifier = re.search(r"<identifier>(.*?)<", alert.decode())[1]
    return {
        "password": PASSWORD,
        "passphrase": PASSPHRASE,
        "centre_key": logbook.fingerprint(logbook.public_key(centre_key())),
        "paths": [*PATHS, f"/cap/messages/{identifier}"],
        "metrics": surface.metrics(node.api("GET", "/metrics").text),
        "webhook_headers": sorted(name for name in headers if name.startswith(("kopis-", "webhook-"))),
    }


def _post(node, path, role, **options):
    answer = node.api("POST", path, role, **options)
    assert answer.is_success, f"{path}: {answer.text}"


def _a_text(node, bind, dispatcher):
    bind.deliver(deliver("Hoří stodola"))
    bind.deliver(deliver('A"ML=1;lt=+49.18420;lg=+015.45280;rd=12;lc=68;pm=G'))
    bind.answer(bind.expect(SUBMIT_SM), b"1\0")
    for body in (receipt("1"), part("Second ", 1, 2), part("text", 2, 2)):
        bind.deliver(body)
    work = wait_until(Work.objects.first)
    report_presence(dispatcher)
    console.take(work, dispatcher)
    reply(work.contact, "Jedeme k vám.", dispatcher, templates=[1])
    bind.answer(bind.expect(SUBMIT_SM), b"2\0")
    incident, subtype = Incident.objects.get(), IncidentType.objects.exclude(parent=None).first()
    details = replace(
        incidents.Details.of(incident),
        type=subtype.parent,
        subtype=subtype,
        description="Hoří stodola",
        latitude=49.1842,
        longitude=15.4528,
        needs_fire=True,
    )
    incidents.update(incident, details, incident.version, dispatcher)
    incidents.add_note(incident, "Uvnitř je seno.", dispatcher)
    _post(node, "/incidents/1/call-outs", "dispatcher", json={"units": [1]})


def _the_radio(node, radio, dispatcher):
    radio.accept()
    radio.send("691212", "695217", gap=1)
    radio.line.sendall(pcm(pause(10)))  # this ends the recording
    call_radio("PJI 121", dispatcher)
    wait_until(lambda: node.items("/radio/statuses") and Recording.objects.filter(is_own=False).exists())


def _the_machines(node):
    _post(node, "/railway/alarms", "railway", content=(EXAMPLES / "railway-alarm.xml").read_bytes())
    alert = (EXAMPLES / "cap-alert.xml").read_text("utf-8").replace(">Test<", ">Actual<")
    alert = re.sub(r"(?<=<sent>)[^<]+", datetime.now(UTC).isoformat(timespec="seconds"), alert)
    _post(node, "/cap/alerts", "cap", content=alert.encode())
    call = {"call_id": "1", "event": "ringing", "number": "+420601000002", "service_number": "112"}
    _post(node, "/calls/events", "telephony", json=call | {"region": "CZ063"})


def _the_warnings(node):
    _post(node, "/warnings", "dispatcher", json={"preset": "general-warning", "devices": [1]})
    wait_until(lambda: node.items("/warnings")[0]["state"] == "sent")
    _post(node, "/warnings", "dispatcher", json={"preset": "general-warning", "regions": ["CZ063"]})
    due_at = (timezone.now() + timedelta(days=1)).isoformat()
    _post(node, "/siren-tests", "admin", json={"region": "CZ063", "kind": "silent", "due_at": due_at})


def _the_logs(officer, chief):
    logs.make_key("Radim Příkladný", PASSPHRASE, officer)
    logs.make_key("Věra Vzorová", PASSPHRASE, chief)
    message = logs.Message(timezone.now(), "PJI 100", "PJI 121", "Výjezd", "", Recording.objects.first())
    logs.correct(logs.write(message, "CZ063", "KOPIS Jihlava", officer), "Výjezd k požáru", officer)
    radio = Radio.objects.get(call_sign="PJI 521")
    handover = logs.hand_over(radio, chief, "KOPIS Jihlava", "v pořádku", "", officer, PASSPHRASE)
    logs.accept(handover, "", chief, PASSPHRASE)
