import pytest

from kopis.centre.callers.queries import incident_of
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.desks.models import Work
from kopis.centre.incidents.models import IncidentType
from kopis.centre.sms import actions, queries
from kopis.centre.sms.actions import sending
from kopis.centre.sms.models import Language, Template
from tests.support.texts import alarms, chat, outgoing, seated, text


@pytest.fixture
def admin(person):
    return person("admin", territory=[])


def test_every_system_reply_fits_one_part():
    assert [len(sending.parts_of(queries.system_reply(purpose))) for purpose in Template.Purpose] == [1] * 4


def test_templates_follow_language_and_classification_and_show_their_use():
    contact = chat(anna := seated("anna"))
    incident, where = incident_of(contact), Template.objects.get(code="KDE")
    actions.reply(contact, "Kde?", anna, templates=[where.pk])

    def offered(*arguments):
        return {one.template.code: one for one in queries.templates_for(incident, *arguments)}

    assert [code for code, one in offered().items() if one.is_used] == ["KDE"]
    assert offered("en")["CO"].text == "What has happened?"
    fire = IncidentType.objects.get(code="fire")
    assert offered("cs", (fire.pk,)).keys() - offered().keys() == {"UVNITR", "VEN"}
    incident.outcome = "information"
    assert not {"JEDEME", "CONFIRMATION"} & offered().keys()


def test_values_are_filled_in_as_plain_text():
    values = {"place": "{name}", "name": "Eva", "address": ""}
    assert queries.fill("{place} {address} {name.__class__}", values) == "{name} {address} {name.__class__}"


def test_a_new_system_reply_replaces_the_old_and_a_missing_one_is_an_alarm(admin):
    template = Template(code="NEW", purpose="confirmation")
    actions.save_template(template, {"": "Přijato."}, admin)
    text()
    assert [message.text for message in outgoing()] == ["Přijato."]
    actions.remove_template(template, admin)
    assert "sms.no_system_reply" in alarms()
    text(number="+420601000002")
    assert (len(outgoing()), Work.objects.count()) == (1, 2)
    actions.save_template(Template(code="NEW", purpose="confirmation"), {"": "Přijato."}, admin)
    assert "sms.no_system_reply" not in alarms()


@pytest.mark.parametrize(
    ("fields", "texts"),
    [
        ({"code": "KDE"}, {"cs": "a"}),
        ({"code": "X"}, {"cs": " "}),
        ({"code": "X"}, {"xx": "a"}),
        ({"code": "X"}, {"cs": "{password}"}),
        ({"code": "X", "outcomes": ["party"]}, {"cs": "a"}),
        ({"code": "X", "purpose": "warning"}, {"": "{name}"}),
        ({"code": "X", "region": "CZ999"}, {"cs": "a"}),
    ],
)
def test_a_faulty_template_is_refused(admin, fields, texts):
    with pytest.raises(Refused):
        actions.save_template(Template(**fields), texts, admin)


def test_a_regional_administrator_keeps_to_their_region(person):
    regional = person("regional-admin")
    actions.save_template(Template(code="JI", region="CZ063"), {"cs": "Jihlava"}, regional)
    national = Template.objects.get(code="KDE")
    national.region = "CZ063"
    with pytest.raises(Forbidden):
        actions.save_template(national, {"cs": "moje"}, regional)
    with pytest.raises(Forbidden):
        actions.set_routes("o2", [], regional)


def test_a_language_in_use_stays(admin):
    with pytest.raises(Refused):
        actions.remove_language(Language.objects.get(code="cs"), admin)
    actions.save_language(vietnamese := Language(code="vi", name="Tiếng Việt"), admin)
    actions.remove_language(vietnamese, admin)
    assert not Language.objects.filter(code="vi")


@pytest.mark.parametrize("routes", [[("nobody", 30)], [("o2", 0)], [("o2", 30)] * 4])
def test_faulty_routes_are_refused(admin, routes):
    with pytest.raises(Refused):
        actions.set_routes("o2", routes, admin)
