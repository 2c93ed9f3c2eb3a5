import json

import pytest
from lxml import html

from kopis.centre.incidents import actions
from kopis.centre.incidents.models import Incident, IncidentType


@pytest.fixture
def incident(dispatcher):
    return actions.open_incident(Incident.Source.MANUAL, actions.Details(), dispatcher)


class Form:
    """The form as one browser holds it."""

    def __init__(self, browse, user, incident):
        self.client, self.url = lambda: browse(user), f"/incidents/{incident.pk}/"
        self._show(self.client().get(self.url))

    def save(self, **typed):
        return self._show(self.client().post(f"{self.url}save/", self.values | typed))

    def _show(self, response):
        form = html.fromstring(response.text).get_element_by_id("console-form")
        self.values = {name: value.strip() for name, value in form.form_values()}
        self.errors = {
            node.get("id").removeprefix("id_").removesuffix("_error"): node.text_content()
            for node in form.find_class("errorlist")
        }
        return response.status_code


def stored(incident, *names):
    return Incident.objects.values_list(*names).get(pk=incident.pk)


def test_two_peoples_changes_to_different_fields_both_stay(browse, dispatcher, supervisor, incident):
    first, second = Form(browse, dispatcher, incident), Form(browse, supervisor, incident)
    assert first.save(description="Hoří", needs_police="on") == 200
    assert second.save(address="U kostela") == 200
    assert stored(incident, "description", "needs_police", "address") == ("Hoří", True, "U kostela")
    assert second.values["description"] == "Hoří"


def test_a_clash_shows_the_colleagues_words_and_a_second_save_decides(
    browse, dispatcher, supervisor, incident
):
    first, second = Form(browse, dispatcher, incident), Form(browse, supervisor, incident)
    first.save(description="Hoří dům", address="U kostela")
    assert second.save(description="Hoří stodola") == 422
    assert "dispatcher has saved “Hoří dům”" in second.errors["description"]
    assert stored(incident, "description") == ("Hoří dům",)
    assert second.save() == 200
    assert stored(incident, "description", "address") == ("Hoří stodola", "U kostela")


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"position": "12.3, 99"}, "position"),
        ({"position": "u lesa"}, "position"),
        ({"position": "49.4"}, "position"),
        ({"address": "x" * 201}, "address"),
        ({"type": "0"}, "type"),
    ],
)
def test_a_wrong_field_says_so_and_all_that_was_typed_stays(browse, dispatcher, incident, typed, field):
    form = Form(browse, dispatcher, incident)
    assert form.save(description="<b>Hoří</b>", **typed) == 422
    assert (list(form.errors), form.values["description"]) == ([field], "<b>Hoří</b>")
    assert stored(incident, "saved_at") == (None,)


def test_an_empty_incident_is_not_sent_to_other_services(browse, dispatcher, incident):
    form = Form(browse, dispatcher, incident)
    assert (form.save(), list(form.errors)) == (422, ["description"])
    assert form.save(type=str(IncidentType.objects.get(code="fire").pk)) == 200


@pytest.mark.parametrize(
    "text",
    [
        "49.3961, 15.5912",
        "49.3961,15.5912",
        "49,3961 15,5912",
        "49,3961; 15,5912",
        "15.5912 49.3961",
        "49.3961000N, 15.5912000E",
        "49°23'45.96\"N 15°35'28.32\"E",
    ],
)
def test_coordinates_are_read_as_callers_give_them(browse, dispatcher, incident, text):
    assert Form(browse, dispatcher, incident).save(description="Hoří", position=text) == 200
    assert stored(incident, "latitude", "longitude") == (49.3961, 15.5912)


def test_a_place_that_is_only_typed_gives_the_position(browse, dispatcher, incident):
    Form(browse, dispatcher, incident).save(description="Hoří", place="telc")
    assert stored(incident, "latitude", "longitude") == pytest.approx((49.18, 15.45), abs=0.02)


@pytest.mark.parametrize("seen", ["", "nonsense", json.dumps([1])])
def test_a_form_that_does_not_say_what_it_saw_overwrites_nothing(browse, dispatcher, incident, seen):
    Form(browse, dispatcher, incident).save(description="Hoří")
    response = browse(dispatcher).post(
        f"/incidents/{incident.pk}/save/", {"description": "Nic", "seen": seen}
    )
    assert (response.status_code, stored(incident, "description")) == (422, ("Hoří",))


TELC, ZNOJMO = "49.18420, 15.45280", "48.85550, 16.04880"


@pytest.fixture
def form(browse, dispatcher, incident):
    return Form(browse, dispatcher, incident)


@pytest.mark.parametrize(
    ("field", "typed"),
    [
        ("place", {"place": "Znojmo", "position": TELC}),
        ("address", {"address": "Cvičná 12, Znojmo", "position": TELC}),
        ("place", {"place": "Kamenice"}),
    ],
)
def test_a_place_in_doubt_is_asked_about_once(form, incident, field, typed):
    assert (form.save(description="Hoří", **typed), list(form.errors)) == (422, [field])
    assert (form.save(), form.save(description="Hoří dům")) == (200, 200)
    assert stored(incident, "latitude") == (49.1842 if "position" in typed else None,)


def test_the_place_follows_new_coordinates_and_a_detail_of_the_old_place_is_asked_about(form):
    form.save(description="Hoří", position=TELC, address="Most")
    assert (form.save(position=ZNOJMO), "57 km away" in form.errors["address"]) == (422, True)
    assert (form.save(address=""), form.values["place"]) == (200, "Znojmo (Znojmo)")


def test_coordinates_follow_a_new_place_only_if_they_were_no_more_than_the_old_ones(form, incident):
    form.save(description="Hoří", place="Telč")
    assert (form.save(place="Znojmo"), stored(incident, "region")) == (200, ("CZ064",))
    form.save(position="48.86000, 16.05000")
    assert (form.save(place="Telč"), list(form.errors)) == (422, ["place"])


def test_a_citys_edge_is_still_in_it(form):
    assert form.save(description="Hoří", place="Praha", position="50.11500, 14.61500") == 200


def test_every_contradiction_is_asked_about(desk):
    page = desk.save(
        description="Hoří", place="Třebíč", address="Humpolec, Cvičná 3", position="49.1842, 15.4528"
    ).text
    assert ("Třebíč (Třebíč) is 31 km" in page, "Humpolec (Pelhřimov) is 40 km" in page) == (True, True)
