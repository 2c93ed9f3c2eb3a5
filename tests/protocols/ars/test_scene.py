from dataclasses import replace

import pytest

from kopis.protocols.ars.scene import Converter, Digital, Net, NetKind, check_plan

COMMANDER = Net(NetKind.COMMANDER, "K", "velitel zásahu", ("velitel úseku 1",))
CENTRE = Net(NetKind.CENTRE, "M+", "PJI 100", ("PJI 121",), has_ctcss=True)
STAFF = Net(NetKind.STAFF, "I", "náčelník štábu", ("štáb", "policie"), has_other_services=True)
SECTION = Net(NetKind.SECTION, "N", "velitel úseku 1", ("strojník",))
FIRST = Converter("PJI 121", Digital.FIRE_SERVICE, "M+")
SECOND = Converter("PJI 151", Digital.ALL_SERVICES, "G+")
PLAN = {
    "commander": COMMANDER,
    "centre": CENTRE,
    "staff": STAFF,
    "section": SECTION,
    "first": FIRST,
    "second": SECOND,
}


def findings(is_over=False, **changes):
    """Each change replaces fields of one part of the sound plan; None takes the part out."""
    parts = [
        replace(part, **changes.get(name, {}))
        for name, part in PLAN.items()
        if changes.get(name, {}) is not None
    ]
    nets = [part for part in parts if isinstance(part, Net)]
    return check_plan(nets, [part for part in parts if part not in nets], "H", is_over=is_over)


def test_a_sound_plan_has_no_findings():
    assert findings() == []


@pytest.mark.parametrize(
    ("changes", "clauses"),
    [
        ({"section": {"frequency": "U"}}, ["43b"]),
        ({"section": {"frequency": "Y"}}, ["43b"]),
        ({"section": {"frequency": "I+"}}, ["40c"]),
        ({"section": {"frequency": "I+", "kind": NetKind.DATA}}, []),
        ({"section": {"frequency": "A"}}, ["35"]),
        ({"section": {"frequency": "Q"}}, ["47"]),
        ({"section": {"frequency": "G+", "has_ctcss": True}}, ["36b, 42a"]),
        ({"section": {"frequency": "H", "has_ctcss": True}}, []),
        ({"section": {"frequency": "F"}}, ["48e"]),
        ({"section": {"frequency": "F", "is_centre_told": True}}, []),
        ({"staff": {"has_ctcss": True}}, ["37f"]),
        ({"commander": {"has_ctcss": True}}, ["38e"]),
        ({"section": {"has_ctcss": True}}, ["39e"]),
        ({"commander": {"has_other_services": True}}, ["38a"]),
        ({"staff": {"frequency": "H"}}, ["92a"]),
        ({"staff": {"control": "strojník"}}, ["93"]),
        ({"commander": {"control": "strojník"}}, ["30c"]),
        ({"section": {"members": ("PJI 521",)}}, ["54, 55"]),
        ({"centre": {"members": ("velitel zásahu",)}}, ["86"]),
        ({"centre": {"frequency": "K", "has_ctcss": False}}, ["38b, 90a"]),
        ({"commander": None}, ["30a", "90b"]),
        ({"centre": None}, ["90a"]),
        ({"commander": {"members": ()}}, ["90b"]),
        ({"section": {"is_monitored": False}}, ["32a"]),
        ({"staff": {"is_monitored": False}}, ["32b"]),
        ({"centre": {"is_monitored": False}}, ["32c"]),
        ({"first": None}, ["41a, 42a"]),
        ({"first": {"is_at_scene": False}}, ["88, annex 12.2"]),
        ({"second": {"is_ordered": False}}, ["annex 12.4"]),
        ({"second": {"digital": Digital.FIRE_SERVICE, "frequency": "M+"}}, ["annex 12.5"]),
        ({"second": {"digital": Digital.DIR_K, "frequency": "N"}}, ["annex 12.7"]),
        ({"is_over": True}, ["88", "88"]),
    ],
)
def test_each_breach_is_found_with_its_clause(changes, clauses):
    assert [finding.clause for finding in findings(**changes) if finding.is_breach] == clauses


@pytest.mark.parametrize(
    ("changes", "clause"),
    [
        ({"section": {"frequency": "K"}}, "95"),
        ({"commander": {"frequency": "H"}}, "89, 97"),
        ({"centre": {"has_ctcss": False}}, "41c"),
        ({"section": {"frequency": "R5", "has_ctcss": True}}, "45a"),
        ({"first": {"frequency": "H"}, "centre": {"frequency": "H"}}, "annex 12.3"),
    ],
)
def test_what_the_commander_may_decide_is_only_advised_against(changes, clause):
    assert [(finding.clause, finding.is_breach) for finding in findings(**changes)] == [(clause, False)]
