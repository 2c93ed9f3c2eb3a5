import json
import math
import zipfile

import pytest

from kopis.centre.cap.actions import receive
from kopis.centre.cap.models import Hazard
from kopis.centre.console.forms.incident import IncidentForm
from kopis.centre.core.actors import CENTRE
from kopis.centre.incidents.models import Incident
from kopis.tables import BadTable

TOO_LONG = "Nothing was done: the request is longer than 2621440 bytes."
FORM = "application/x-www-form-urlencoded"


def nested(depth):
    return "[" * depth + "]" * depth


def test_a_long_body_is_refused_with_the_limit_in_the_api_and_on_pages(client, browse, bearer, dispatcher):
    body = json.dumps({"headline": "x" * 3_000_000})
    answer = client.post("/api/v1/warnings", body, "application/json", headers=bearer(dispatcher))
    assert (answer.status_code, answer.json()) == (413, {"detail": TOO_LONG})
    for headers in ({}, {"HX-Request": "true"}):
        answer = browse(dispatcher).post("/warning/stop/", f"request={body}", FORM, headers=headers)
        assert (answer.status_code, TOO_LONG in answer.text) == (413, True)
    assert "more than 20000 fields" in client.post("/warning/stop/", "a=1&" * 20_001, FORM).text


@pytest.mark.parametrize("depth", [40, 500, 100_000])
def test_deeply_nested_json_is_refused(client, bearer, dispatcher, depth):
    body = f'{{"preset": "general-warning", "area": {{"coordinates": {nested(depth)}}}}}'
    answer = client.post("/api/v1/warnings", body, "application/json", headers=bearer(dispatcher))
    assert (answer.status_code, answer.json()) == (400, {"detail": "the JSON is nested more than 32 deep"})

    form = IncidentForm(Incident(), {"description": "Smoke", "seen": f'{{"place": {nested(depth)}}}'})
    assert list(form.errors) == ["seen"]
    assert "Smoke" in str(form)


def test_a_huge_cap_ring_still_warns_as_the_rectangle_around_it():
    angles = [2 * math.pi * step / 30_000 for step in range(30_000)]
    ring = " ".join(f"{49.4 + math.sin(a) / 10:.6f},{15.6 + math.cos(a) / 10:.6f}" for a in angles)
    alert = f"""<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>1</identifier>
        <sender>made-up</sender><sent>2027-01-01T10:00:00+01:00</sent><status>Actual</status>
        <msgType>Alert</msgType><info><event>Wind</event><severity>Severe</severity>
        <area><polygon>{ring}</polygon></area></info></alert>"""
    receipt = receive(alert.encode(), "test", CENTRE)
    assert "rectangle around it: the area has 30001 points" in receipt.warnings[-1]
    [corners] = Hazard.objects.get(region="CZ063").area["coordinates"]
    assert {tuple(corner) for corner in corners} == {(x, y) for x in (15.5, 15.7) for y in (49.3, 49.5)}


def test_a_zip_of_addresses_that_unpacks_too_large_says_so(load, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "addresses.zip", "w") as archive:
        archive.writestr("addresses.csv", "x")
        archive.getinfo("addresses.csv").file_size = 3 * 10**9
    with pytest.raises(BadTable, match="unpacks to more than 2 GB"):
        load("addresses", path)
