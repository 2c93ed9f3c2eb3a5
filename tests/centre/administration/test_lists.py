import pytest

from kopis.centre.administration.lists import LISTINGS
from kopis.centre.callers.models import Disability, PhoneEntry
from kopis.centre.callers.queries import name_of
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.incidents import actions as incidents
from kopis.centre.incidents.models import Incident, IncidentType
from kopis.centre.sms import queries
from kopis.centre.sms.models import Language, Route, Template
from tests.support.forms import errors_in, page_of, submit, table_in, values_in
from tests.support.texts import alarms, journal, outgoing, text


def new(slug):
    return f"/administration/{slug}/new/"


def row(slug, key):
    return f"/administration/{slug}/row/{getattr(key, 'pk', key)}/"


def remove(client, slug, key):
    return client.post(f"/administration/{slug}/remove/{getattr(key, 'pk', key)}/")


@pytest.mark.parametrize("listing", LISTINGS, ids=lambda listing: listing.slug)
def test_every_list_leads_to_forms_that_can_be_saved_as_they_are(as_admin, dispatcher, listing):
    PhoneEntry.objects.create(name="Starosta", number="+420601000009")
    url = page_of(as_admin.get(listing.url)).xpath("//main//td/a/@href")[-1]
    before = values_in(as_admin.get(url)) | {"csrfmiddlewaretoken": ""}
    assert submit(as_admin, url, {}).url == listing.url
    assert values_in(as_admin.get(url)) | {"csrfmiddlewaretoken": ""} == before
    assert errors_in(as_admin.post(new(listing.slug)))
    assert as_admin.get(row(listing.slug, 10**30)).status_code == 404


def test_a_supervisor_has_no_part_in_the_administration(browse, supervisor):
    client = browse(supervisor)
    for slug in (listing.slug for listing in LISTINGS):
        answers = [client.get(f"/administration/{slug}/"), client.post(new(slug)), remove(client, slug, 1)]
        assert [answer.status_code for answer in answers] == [403] * 3


def test_a_template_is_offered_by_language_kind_and_classification(as_admin, dispatcher):
    fire, traffic = (IncidentType.objects.get(code=code) for code in ("fire", "traffic"))
    texts = {"text_cs": "Zavřete okna, {name}.", "text_uk": "Зачиніть вікна."}
    bounds = {"outcomes": ["emergency"], "types": [fire.pk]}
    submit(as_admin, new("templates"), {"code": "OKNA", "order": 1, **texts, **bounds})
    incident = incidents.open_incident("manual", incidents.Details(type=fire), dispatcher)
    assert queries.templates_for(incident, "uk")[0].text == "Зачиніть вікна."
    assert queries.templates_for(incident, "cs", (traffic.pk,))[0].template.code != "OKNA"
    assert table_in(as_admin.get("/administration/templates/"))[0]["Used for"] == "Emergency, Fire"
    assert "Template OKNA saved" in journal()


def test_moving_a_system_purpose_warns_first_and_then_holds_at_once(as_admin):
    warned = submit(
        as_admin, new("templates"), {"code": "NOVE", "purpose": "confirmation", "text_": "Máme to."}
    )
    ((box, warning),) = errors_in(warned).items()
    assert warning.startswith("CONFIRMATION is now the confirmation of receipt.")
    assert Template.objects.get(purpose="confirmation").code == "CONFIRMATION"

    assert submit(as_admin, new("templates"), {box: "on", "purpose": "warning"}, warned).status_code == 422
    assert submit(as_admin, new("templates"), {box: "on"}, warned).status_code == 302
    assert Template.objects.get(code="CONFIRMATION").purpose == ""
    text()
    assert [reply.text for reply in outgoing()] == ["Máme to."]


def test_a_missing_system_reply_is_announced(as_admin):
    remove(as_admin, "templates", Template.objects.get(purpose="blacklisted"))
    assert (
        "No template is set as the refusal of a blacklisted"
        in as_admin.get("/administration/templates/").text
    )
    assert alarms() == {"sms.no_system_reply"}


@pytest.mark.parametrize(
    ("slug", "typed", "field", "cause"),
    [
        ("templates", {"code": "KDE", "text_cs": "Kde?"}, "code", "taken"),
        ("templates", {"code": "A", "text_en": " "}, "text_cs", "at least one"),
        ("templates", {"code": "A", "text_de": "Hallo {nmae}"}, "text_de", "{nmae}"),
        ("templates", {"code": "A", "text_cs": "x" * 2001}, "text_cs", "2000"),
        ("templates", {"code": "A", "text_": "{name}", "purpose": "warning"}, "text_", "{name}"),
        (
            "templates",
            {"code": "A", "text_": "a", "text_cs": "b", "purpose": "warning"},
            "purpose",
            "one text",
        ),
        (
            "templates",
            {"code": "A", "text_": "a", "region": "CZ063", "purpose": "warning"},
            "region",
            "country",
        ),
        ("phones", {"name": "<b>Eva</b>", "number": "zavolej"}, "number", "not a phone number"),
        ("types", {"code": "fire", "name_cs": "a", "name_en": "b"}, "code", "taken"),
        ("types", {"code": "x", "name_cs": "a", "name_en": "b", "order": "1" * 30}, "order", "less than"),
        ("languages", {"code": "s k", "name": "slovenčina"}, "code", "valid"),
        ("routes", {"name": "o2", "via_0": "o2"}, "name", "already"),
        ("routes", {"name": "x", "via_0": "o2", "seconds_0": ""}, "seconds_0", "needs a time"),
        ("accounts", {"name": "ADMIN", "regions": "all"}, "name", "taken"),
        ("accounts", {"name": "eva"}, "regions", "Choose either"),
        ("accounts", {"name": "eva", "municipalities": "Telč"}, "municipalities", "six digits"),
    ],
)
def test_a_form_keeps_what_was_typed_and_says_what_is_wrong(as_admin, slug, typed, field, cause):
    entries = len(journal())
    response = submit(as_admin, new(slug), typed)
    assert response.status_code == 422
    assert cause in errors_in(response)[field]
    assert {name: values_in(response)[name][0] for name in typed} == typed
    assert len(journal()) == entries


def test_a_regional_administrator_changes_only_what_is_their_regions(as_regional):
    national = Template.objects.get(code="KDE")
    elsewhere = PhoneEntry.objects.create(name="Praha", number="+420601000009", region="CZ010")
    assert page_of(as_regional.get(row("templates", national))).xpath("//fieldset[@disabled]")
    assert as_regional.post(row("templates", national), {"code": "KDE", "region": "CZ063"}).status_code == 403
    assert remove(as_regional, "templates", national).status_code == 403
    assert remove(as_regional, "phones", elsewhere).status_code == 404
    assert table_in(as_regional.get("/administration/phones/")) == []
    for slug in ("routes", "types", "disabilities", "languages"):
        assert as_regional.post(new(slug)).status_code == 403

    own = {"code": "VYS", "text_cs": "Ahoj"}
    for region in ("", "CZ010"):
        assert "region" in errors_in(submit(as_regional, new("templates"), own | {"region": region}))
    submit(as_regional, new("templates"), own)
    assert Template.objects.get(code="VYS").region == "CZ063"


def test_a_number_in_the_phone_list_names_its_caller_and_is_found_without_accents(as_admin):
    submit(as_admin, new("phones"), {"name": "Žofie Šťastná", "number": "601 000 001"})
    submit(as_admin, new("phones"), {"name": "Jan Malý", "number": "601 000 002"})
    assert name_of(text(number="+420601000001")) == "Žofie Šťastná"
    (found,) = table_in(as_admin.get("/administration/phones/", {"q": "stastna ZOF"}))
    assert found["Number"] == "+420601000001"


def test_routes_are_set_for_each_operator_and_can_be_removed(as_admin):
    submit(
        as_admin, row("routes", "o2"), {"via_0": "vodafone", "seconds_0": 20, "via_2": "o2", "seconds_2": 40}
    )
    listed = table_in(as_admin.get("/administration/routes/"))[0]
    assert list(listed.values()) == ["o2", "vodafone (20 s)", "o2 (40 s)", "—"]
    text()
    assert outgoing()[0].via == "vodafone"
    remove(as_admin, "routes", "o2")
    assert not Route.objects.exists()


def test_disabilities_and_languages_are_added_and_removed(as_admin):
    submit(as_admin, new("disabilities"), {"code": "X1", "name_cs": "afázie"})
    submit(as_admin, new("languages"), {"code": "sk", "name": "slovenčina"})
    assert "text_sk" in values_in(as_admin.get(new("templates")))
    assert remove(as_admin, "languages", Language.objects.get(code="cs")).status_code == 409
    remove(as_admin, "languages", Language.objects.get(code="sk"))
    remove(as_admin, "disabilities", Disability.objects.get(code="X1"))
    assert journal()[-2] == "Language sk removed"
    assert not Disability.objects.filter(code="X1").exists()


def test_a_type_in_use_can_only_be_withdrawn(as_admin, dispatcher):
    fire = IncidentType.objects.get(code="fire")
    for code in ("used", "templated", "spare"):
        submit(as_admin, new("types"), {"code": code, "parent": fire.pk, "name_cs": code, "name_en": code})
    used, templated, spare = fire.subtypes.order_by("-id")[:3][::-1]
    incidents.open_incident(Incident.Source.MANUAL, incidents.Details(fire, used), dispatcher)
    Template.objects.get(code="KDE").types.add(templated)
    statuses = [remove(as_admin, "types", kind).status_code for kind in (fire, used, templated, spare)]
    assert statuses == [409, 409, 409, 302]
    submit(as_admin, row("types", used), {"is_active": [], "code": "renamed"})
    assert not fire.subtypes.get(code="used").is_active


def test_types_keep_their_shape_and_are_the_countrys(admin, person):
    subtype = IncidentType.objects.exclude(parent=None).first()
    with pytest.raises(Forbidden):
        incidents.save_type(subtype, person("regional-admin"))
    with pytest.raises(Refused, match="can't have subtypes"):
        incidents.save_type(IncidentType(code="deep", parent=subtype), admin)
    subtype.parent = None
    with pytest.raises(Refused, match="can't be changed"):
        incidents.save_type(subtype, admin)
