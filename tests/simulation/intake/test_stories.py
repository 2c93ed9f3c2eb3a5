"""Each story keeps every rule, and breaks one as soon as its safeguard is taken out."""

import pytest

from kopis.centre.callers import actions as callers
from kopis.centre.callers import queries as fixes
from kopis.centre.callers.actions import lookups
from kopis.centre.console import actions as console
from kopis.centre.desks import actions as desks
from kopis.centre.desks import queries as queue
from kopis.centre.desks.actions import neglect, ownership, presence
from kopis.centre.incidents.actions import handover
from kopis.centre.runtime import webhooks
from kopis.centre.sms import queries as sms
from kopis.centre.sms.actions import joining, watchdog
from tests.simulation.intake.story import (
    SERVICES,
    Acknowledge,
    Aml,
    Blacklist,
    Close,
    Come,
    Detector,
    Finish,
    HangUp,
    Operator,
    Phone,
    Reopen,
    Reply,
    Ring,
    Save,
    Story,
    Take,
    Text,
    Type,
    Vanish,
    Wait,
)
from tests.simulation.intake.world import breaches_of

A, UNLOCATED = Phone("a"), Phone("a", network=None)
VERA = (0, Come("vera"))
CHAT = [VERA, (0, Text("a")), (1, Take("vera"))]
CALL = [VERA, (0, Ring("a")), (1, Take("vera"))]


def nothing(*_, **__):
    return None


def all_services(services, withdrawal, real=webhooks.Asked):
    return real(SERVICES, withdrawal)


def always_silent(last):
    return sms.Silence(sms.Silence.Cause.CALLER, last.at, last.at)


OWNER = "every_emergency_has_an_owner"
# A story, the rule, and the safeguard with what takes its place.
STORIES = {
    "saved_elsewhere": (
        Story([A], [*CHAT, (0, Save("vera", "Znojmo"))]),
        OWNER,
        ownership,
        "_may_act",
        lambda *_: True,
    ),
    "unstaffed_railway": (
        Story([A], [*CHAT, (0, Detector("Znojmo")), (0, Acknowledge("vera"))]),
        OWNER,
        neglect,
        "_review",
        nothing,
    ),
    "gone_before_saving": (
        Story([A], [*CALL, (1, HangUp("a")), (0, Vanish("vera"))]),
        OWNER,
        presence,
        "return_unsaved",
        nothing,
    ),
    "missed_call": (Story([A], [VERA, (0, Ring("a")), (1, HangUp("a"))]), OWNER, desks, "call_back", nothing),
    "only_fire_ticked": (
        Story([A], [*CHAT, (0, Save("vera"))]),
        "only_asked_services_get_personal_data",
        webhooks,
        "Asked",
        all_services,
    ),
    "no_endpoint": (
        Story([A], [*CHAT, (0, Save("vera", services="a"))], ""),
        "an_asked_service_is_told_or_missed_aloud",
        handover,
        "watch",
        nothing,
    ),
    "lost_part": (
        Story([Phone("a", has_one_reference=True)], [(0, Text("a", "xo")), (1, Text("a", "oo"))]),
        "every_text_was_sent_so",
        joining,
        "_apart",
        lambda gathering: [gathering],
    ),
    "refused_reply": (
        Story([A], [*CHAT, (0, Operator("refuses")), (0, Reply("vera"))]),
        "a_failed_reply_is_an_alarm",
        watchdog,
        "report_undelivered",
        nothing,
    ),
    "lost_reply": (
        Story([A], [*CHAT, (0, Operator("loses")), (0, Reply("vera"))]),
        "silent_is_true",
        sms,
        "_silence_after",
        always_silent,
    ),
    "dropped_call_then_text": (
        Story([A], [*CALL, (1, HangUp("a")), (0, Come("vit")), (1, Text("a")), (1, Take("vit"))]),
        "one_emergency_is_one_incident",
        queue,
        "SAME_EMERGENCY",
        -queue.SAME_EMERGENCY,
    ),
    "malice_taken_back": (
        Story([A], [*CHAT, (0, Close("vera", "malicious")), (0, Blacklist("vera")), (0, Reopen("vera"))]),
        "malicious_is_what_was_said",
        callers,
        "learn_from",
        lambda incident, real=callers.learn_from: real(incident) if incident.closed_at else [],
    ),
    "aml_after_the_text": (
        Story([UNLOCATED], [(0, Text("a")), (1, Aml("a"))]),
        "what_is_known_of_the_place_is_used",
        desks,
        "note_located",
        nothing,
    ),
    "coarse_after_fine": (
        Story([A], [(0, Text("a")), (1, Aml("a")), (1, Aml("a", 3000))]),
        "what_is_known_of_the_place_is_used",
        fixes,
        "_COARSER",
        10**6,
    ),
    "home_in_words": (
        Story([Phone("a", home="Tábor")], [(0, Text("a")), (5, Wait())]),
        "what_is_known_of_the_place_is_used",
        lookups,
        "geocode",
        nothing,
    ),
    "closed_while_typing": (
        Story([A], [*CHAT, (0, Type("vera")), (0, Finish("vera")), (0, Close("vera", "information"))]),
        "nothing_typed_is_lost",
        console,
        "_write_down_typing",
        nothing,
    ),
}


@pytest.mark.parametrize(("story", "rule", "owner", "safeguard", "without"), STORIES.values(), ids=STORIES)
def test_the_rules_notice_a_safeguard_that_is_taken_out(monkeypatch, story, rule, owner, safeguard, without):
    assert breaches_of(story) == []
    monkeypatch.setattr(owner, safeguard, without)
    assert rule in {breach.rule for breach in breaches_of(story)}
