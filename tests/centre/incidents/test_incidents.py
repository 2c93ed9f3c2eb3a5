import json
from dataclasses import replace

import pytest

from kopis.centre.config import Webhook
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.incidents import actions, queries
from kopis.centre.incidents.actions import Details
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.runtime.models import WebhookDelivery

JIHLAVA = {"latitude": 49.3961, "longitude": 15.5912}
PRAGUE = {"latitude": 50.0875, "longitude": 14.4214}


@pytest.fixture
def report(dispatcher):
    def save(by=dispatcher, source=Incident.Source.SMS, **details):
        incident = actions.open_incident(source, Details(), by)
        actions.update(incident, Details(**{"description": "Hoří stodola", **details}), 1, by)
        return incident

    return save


@pytest.fixture
def told(settings):
    """What the ambulance service's system would get next."""
    hook = Webhook(name="zzs", url="http://127.0.0.1:9/", secret="made-up secret of 16+", events=["incident"])
    settings.KOPIS = settings.KOPIS.model_copy(update={"webhook": (hook,)})
    return lambda: [json.loads(row.body) for row in WebhookDelivery.objects.filter(state="waiting")]


def test_other_services_hear_nothing_before_the_first_save(dispatcher, told):
    incident = actions.open_incident(Incident.Source.SMS, Details(), dispatcher)
    actions.add_note(incident, "Asking where", dispatcher)
    actions.conclude(incident, Incident.Outcome.INFORMATION, dispatcher)
    assert told() == []


def test_a_saved_text_emergency_is_handed_over_with_its_prefix(report, told):
    fire, house = IncidentType.objects.get(code="fire"), IncidentType.objects.get(code="fire-house")
    report(type=fire, subtype=house, needs_ambulance=True, **JIHLAVA)
    [record] = told()
    assert record["description"] == "SMS: Hoří stodola"
    assert (record["subtype"]["code"], record["services"], record["region"]) == (
        "fire-house",
        ["ambulance"],
        "CZ063",
    )


def test_only_texts_get_the_prefix(report, told):
    report(source=Incident.Source.CALL)
    assert told()[0]["description"] == "Hoří stodola"


def test_notes_and_a_cancellation_follow_the_incident(report, dispatcher, told):
    incident = report()
    actions.add_note(incident, " Gas bottles inside ", dispatcher)
    actions.conclude(incident, Incident.Outcome.CANCELLED, dispatcher)
    [record] = told()
    assert (record["outcome"], record["notes"][0]["text"]) == ("cancelled", "Gas bottles inside")


def test_a_save_from_an_older_version_is_refused(report, supervisor):
    incident = report()
    with pytest.raises(actions.Outdated):
        actions.update(incident, Details(description="Other"), 1, supervisor)


def test_a_subtype_of_another_type_is_refused(report):
    with pytest.raises(Refused, match="subtype"):
        report(
            type=IncidentType.objects.get(code="leak"), subtype=IncidentType.objects.get(code="fire-house")
        )


def test_an_unsaved_emergency_cannot_be_closed_as_handled(dispatcher):
    with pytest.raises(Refused, match="Save the incident first"):
        actions.conclude(
            actions.open_incident(Incident.Source.MANUAL, Details(), dispatcher), "emergency", dispatcher
        )


def test_a_closed_incident_changes_only_once_it_is_reopened(report, dispatcher):
    actions.conclude(incident := report(), "emergency", dispatcher)
    with pytest.raises(Refused, match="closed"):
        actions.add_note(incident, "Late", dispatcher)
    actions.reopen(incident, dispatcher)
    actions.add_note(incident, "Late", dispatcher)
    assert [entry.kind.split(".")[1] for entry in queries.timeline(incident)] == [
        *("opened", "saved", "closed", "reopened", "noted")
    ]


def test_an_incident_taken_for_another_region_is_that_regions_and_its_takers(report, person, dispatcher):
    incident = report(**PRAGUE)
    there, colleague = person(name="praha", territory=["CZ010"]), person(name="colleague")
    assert [incident in queries.visible_to(user) for user in (there, dispatcher, colleague)] == [
        True,
        True,
        False,
    ]
    actions.update(incident, replace(Details.of(incident), address="Dům 1"), incident.version, dispatcher)
    with pytest.raises(Forbidden):
        actions.add_note(incident, "Not mine", colleague)


def test_related_incidents_are_those_of_the_number_and_the_open_ones_nearby(report, dispatcher):
    same_number = report(number="+420601000001")
    near = report(latitude=49.4051, longitude=15.5912)
    report(latitude=49.4161, longitude=15.5912)
    actions.conclude(report(**JIHLAVA), "emergency", dispatcher)
    related = queries.related(report(number="+420601000001", **JIHLAVA), dispatcher)
    assert [one.incident for one in related] == [same_number, near]
    assert related[1].kilometres == pytest.approx(1.0, abs=0.01)


@pytest.mark.parametrize("text", ["HORI jihlava", "stodol", "601 000 001", "+420601000001", "novakova"])
def test_the_search_minds_neither_case_nor_accents(report, dispatcher, text):
    report(description="Strom na silnici")
    wanted = report(number="+420601000001", caller_name="Nováková", **JIHLAVA)
    assert list(queries.matching(queries.visible_to(dispatcher), text)) == [wanted]


def test_the_search_reads_types_and_notes(report, dispatcher):
    house, other = IncidentType.objects.get(code="fire-house"), report()
    typed = report(type=house.parent, subtype=house, description="U kostela")
    actions.add_note(other, "Plynové láhve", dispatcher)
    actions.update(other, replace(Details.of(other), address="dvůr"), other.version, dispatcher)
    for words, found in (("požár kostela", typed), ("house", typed), ("lahve dvur", other)):
        assert list(queries.matching(Incident.objects.all(), words)) == [found]
