import pytest

from kopis.centre.incidents import actions as incidents
from tests.support.forms import submit, table_in
from tests.support.radio import story_of


@pytest.fixture
def url(incident, browse, dispatcher):
    browse(dispatcher).post(f"/incidents/{incident.pk}/nets/begin/")
    return f"/incidents/{incident.pk}/nets/"


def test_a_plan_grows_from_the_usual_nets_and_prints_where_units_report(client, url, incident):
    assert "report on K" in client.get(url).text
    for kind in ("section", "staff"):
        submit(client, f"{url}new/?kind={kind}", {})
    page = client.get(url)
    assert [(row["Frequency"], row["Control radio"], row["Other radios"]) for row in table_in(page)] == [
        ("K", "velitel zásahu", "velitel úseku 1"),
        ("H", "PJI 100", ""),
        ("I", "náčelník štábu", "štáb, velitel zásahu"),
        ("N", "velitel úseku 1", ""),
    ]
    assert "No breach" in page.text
    assert "report on I" in page.text
    assert story_of(incident)[-1] == "Radio at the scene: náčelník štábu (I)"


@pytest.mark.parametrize(
    ("path", "fields", "words"),
    [
        ("new/?kind=section", {"frequency": "u"}, "No U at an incident. (art. 43b)"),
        ("new/?kind=section", {"frequency": "I+"}, "No voice on I+. (art. 40c)"),
        ("new/?kind=section", {"has_ctcss": "on"}, "No CTCSS on N. (art. 39e)"),
        ("converters/new/", {"vehicle": "PJI 121"}, "only on the commander&#x27;s order. (annex 12.3)"),
    ],
)
def test_what_is_forbidden_is_refused_with_its_clause(client, url, incident, path, fields, words):
    assert words in submit(client, url + path, fields).text
    assert (incident.nets.count(), incident.converters.count()) == (2, 0)


def test_what_the_plan_lacks_shows_on_it_and_on_the_incident(client, url, incident):
    submit(client, f"{url}new/?kind=section", {"frequency": "F"})
    assert "(art. 48e)" in client.get(url).text
    assert "breaches: 1" in client.get(f"/incidents/{incident.pk}/").text


def test_a_converter_must_be_switched_off_when_the_incident_is_over(client, url, incident, dispatcher):
    submit(client, f"{url}converters/new/", {"vehicle": "PJI 121", "is_ordered": "on"})
    incidents.conclude(incident, "cancelled", dispatcher)
    assert "must be switched off" in client.get(url).text
    client.post(f"{url}converters/{incident.converters.get().pk}/remove/")
    assert "No breach" in client.get(url).text
