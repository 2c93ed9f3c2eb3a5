"""What a console's stream tells it, and when it ends."""

import asyncio
import json
import re
from functools import partial

import pytest
from django.contrib.sessions.models import Session

from kopis.centre.core import alarms
from kopis.centre.core.models import User
from kopis.centre.db import database, live
from kopis.centre.incidents import actions as incidents
from kopis.centre.web import stamp, stream, streamed
from kopis.centre.web.precedence import Precedence


@pytest.fixture
def hear(dispatcher, browse, monkeypatch):
    """`hear(topics, …)` announces each list once the last was told, and gives each message's lines."""
    (client := browse(dispatcher)).get("/")  # loads the views, which declare the panels
    session_key = client.session.session_key

    async def call(function, *arguments, **named):
        """In this thread, since no other sees a test's rows."""
        loop = asyncio.get_running_loop()
        asyncio._set_running_loop(None)
        try:
            return function(*arguments, **named)
        finally:
            asyncio._set_running_loop(loop)

    async def listen(rounds):
        telling = asyncio.create_task(stream.keep_telling(Precedence()))
        events, told = stream.events(dispatcher, session_key), []
        assert (await anext(events)).startswith("retry:")
        assert (await anext(events)).startswith("event: beat")
        await asyncio.sleep(0)
        for steps in rounds:
            for step in steps:
                await call(step) if callable(step) else live.announce(step)
            event = await anext(events, None)
            told.append(event and re.findall("^data: (.*)$", event, re.M))
        telling.cancel()
        await events.aclose()
        return told

    monkeypatch.setattr(database, "call", call)
    monkeypatch.setattr(database, "read", call)
    return lambda *rounds: asyncio.run(listen(rounds))


def html_in(lines, address=""):
    return json.loads(lines[1])["html"].get(address, "") if lines[1:] else ""


def panels_in(lines, address=""):
    return re.findall(r'\sid="([\w-]+)"\s+data-live', html_in(lines, address))


def test_many_changes_make_one_message_without_those_of_others(hear, dispatcher):
    others = ["incidents@CZ064/", f"incidents@{dispatcher.pk + 1}", "_sms.arrived"]
    own = ["queue@CZ063/", "queue@/", "alarms"] * 50
    told = hear([*others, *own], [f"incidents@{dispatcher.pk}"])
    assert [set(lines[0].split()) for lines in told] == [{"queue", "alarms"}, {"incidents"}]


def test_the_frames_panels_come_with_their_topics(hear):
    def fail():
        alarms.begin("link.down", 1, region="CZ063", link="Javořice", cause="")

    first, queue, alarm, other = hear(["journal"], ["queue@/"], [fail, "alarms"], ["journal"])
    assert {"console-queue", "operations-alarms", "warning-rail"} <= set(panels_in(first))
    assert [panels_in(each) for each in (queue, alarm, other)] == [
        ["console-queue"],
        ["operations-alarms"],
        [],
    ]
    assert "Javořice" in html_in(alarm)


def test_the_open_pages_shared_panels_come_too_until_it_is_left(hear, client, dispatcher):
    for place in ("Telč", "Třešť"):
        incidents.open_incident("manual", incidents.Details(place=place), dispatcher)

    def go_to(address):
        return partial(client.get, address, headers={"X-Frame": stamp.for_user(dispatcher)})

    search = "/incidents/?text=telc"
    rounds = ([go_to(address), "incidents"] for address in ("/", search, "/blacklists/"))
    overview, found, neither = hear(*rounds)
    assert panels_in(overview, "/") == ["console-open-incidents"]
    assert ("Telč" in html_in(found, search), "Třešť" in html_in(found, search)) == (True, False)
    assert neither == ["incidents"]


@pytest.mark.parametrize(
    "change", [{"is_active": False}, {"territory": ["CZ064"]}, {"role": "auditor"}, None]
)
def test_no_panel_is_sent_once_the_users_rights_have_changed(hear, change):
    step = partial(User.objects.update, **change) if change else Session.objects.all().delete
    before, after = hear(["queue"], [step, "queue"])
    assert (bool(panels_in(before)), after) == (True, ["queue"])


def test_a_panel_that_fails_is_logged_and_left_to_the_browser(hear, monkeypatch, caplog):
    monkeypatch.setattr(streamed.Console, "changed", lambda *arguments: 1 / 0)
    assert hear(["queue"]) == [["queue"]]
    assert caplog.messages == ["panels can't be sent: ZeroDivisionError"]


@pytest.mark.parametrize("topic", [live.STOPPING, live.MISSED])
def test_it_ends_with_the_node_and_after_a_gap(hear, topic):
    assert hear(["alarms", topic]) == [None]
