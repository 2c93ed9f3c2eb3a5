import json

import pytest

from kopis.centre.warning.models import Scenario

HTMX = {"HX-Request": "true"}


@pytest.fixture
def save(devices, browse):
    def post(user, preset, name="Dam", **more):
        request = json.dumps({"preset": preset, "devices": [devices["Hall"].pk]})
        data = {"name": name, "request": request, **more}
        return browse(user).post("/warning/scenarios/", data, headers=HTMX)

    return post


def presets():
    return [scenario.request["preset"] for scenario in Scenario.objects.order_by("id")]


def test_a_name_that_is_taken_is_asked_about_before_anything_is_replaced(save, dispatcher, supervisor):
    save(supervisor, "flood-wave")
    question = save(dispatcher, "general-warning", name=" Dam ")
    assert presets() == ["flood-wave"]
    assert "A scenario named Dam exists already." in question.text
    assert "Saved by supervisor" in question.text
    answer = save(dispatcher, "general-warning", **json.loads(question.context["values"]))
    assert (presets(), "exists already" in answer.text) == (["general-warning"], False)


def test_a_yes_is_only_for_the_scenario_that_was_asked_about(save, dispatcher, supervisor):
    save(supervisor, "flood-wave")
    yes = json.loads(save(dispatcher, "general-warning").context["values"])
    save(supervisor, "fire-alarm", **yes)
    assert "exists already" in save(dispatcher, "general-warning", **yes).text
    assert presets() == ["fire-alarm"]


def test_saving_the_same_twice_needs_no_question(save, dispatcher):
    save(dispatcher, "flood-wave")
    assert "exists already" not in save(dispatcher, "flood-wave").text
    assert presets() == ["flood-wave"]
