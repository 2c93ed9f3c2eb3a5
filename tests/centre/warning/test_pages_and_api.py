import base64
import json

import pytest

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.desks import actions as desks
from kopis.centre.desks.models import Work
from kopis.centre.incidents.models import Incident
from kopis.centre.operations.actions import nodes
from kopis.centre.warning.actions.devices import jobs
from kopis.centre.warning.actions.network import keys, networks
from kopis.centre.warning.models import Device, Job, Master, PublicWarning, Scenario, SystemTest
from kopis.centre.warning.registers import REGISTERS
from tests.support.forms import submit, values_in

AREA = {
    "type": "Polygon",
    "coordinates": [[[15.3, 49.1], [15.7, 49.1], [15.7, 49.5], [15.3, 49.5], [15.3, 49.1]]],
}
WARNING = {"preset": "general-warning", "area": AREA}
HTMX = {"HX-Request": "true"}


@pytest.fixture
def post(client, bearer):
    def call(user, path, body=None, **headers):
        return client.post(f"/api/v1{path}", body or {}, "application/json", headers=bearer(user) | headers)

    return call


def test_a_warning_through_the_api(field, client, bearer, post, dispatcher, supervisor, person):
    assert post(dispatcher, "/warnings/preview", WARNING).json()["needs_approval"]
    created = post(supervisor, "/warnings", WARNING, **{"Idempotency-Key": "a"})
    assert (created.status_code, created.json()["state"], created.json()["sirens"]) == (
        201,
        "awaiting-approval",
        5,
    )
    path = f"/warnings/{created.json()['id']}"
    assert (
        post(supervisor, f"{path}/approve").status_code
        == post(dispatcher, f"{path}/approve").status_code
        == 403
    )
    assert post(person("supervisor", "chief"), f"{path}/approve").json()["state"] == "sending"
    field.run(8)
    assert (
        post(supervisor, "/warnings", WARNING, **{"Idempotency-Key": "a"}).json()["id"]
        == created.json()["id"]
    )
    shown = client.get(f"/api/v1{path}", headers=bearer(dispatcher)).json()
    assert shown["deliveries"] == {"sounded": 3, "delivered": 1, "unconfirmable": 1}
    assert client.get(f"/api/v1{path}/deliveries", headers=bearer(dispatcher)).json()["count"] == 5
    assert (
        client.get(f"/api/v1{path}", headers=bearer(person(name="far", territory=["CZ010"]))).status_code
        == 404
    )
    assert post(dispatcher, f"{path}/stop").json()["title"] == "STOP"
    assert post(dispatcher, f"{path}/end").json()["purpose"] == "end"
    assert client.get("/api/v1/sirens", headers=bearer(dispatcher)).json()["count"] == 6


@pytest.mark.parametrize(
    ("role", "body", "status"),
    [
        ("technician", WARNING, 403),
        ("auditor", {"order": "stop", "area": AREA}, 403),
        ("dispatcher", {**WARNING, "colour": "red"}, 422),
        ("dispatcher", {**WARNING, "area": {"type": "Point", "coordinates": [15.45, 49.18]}}, 422),
        ("dispatcher", {"area": AREA, "order": "signal:loud"}, 422),
        ("dispatcher", {"area": AREA, "panel_text": "⚠"}, 422),
        ("dispatcher", {"area": AREA}, 409),
        ("dispatcher", {**WARNING, "pager_text": "Hello"}, 409),
        ("dispatcher", {**WARNING, "incident": 999}, 404),
    ],
)
def test_a_bad_request_sends_nothing(devices, post, person, role, body, status):
    assert post(person(role), "/warnings", body).status_code == status
    assert not PublicWarning.objects.exists()


def test_jobs_and_tests_through_the_api(field, post, supervisor, person):
    assert post(supervisor, "/siren-jobs", {"kind": "keys", "region": "CZ063"}).status_code == 403
    assert post(supervisor, "/siren-jobs", {"kind": "check", "region": "CZ063"}).json()[0]["tasks"] == {
        "open": 5
    }
    planned = post(supervisor, "/siren-tests", {"kind": "acoustic", "region": "CZ063"}).json()
    assert (
        post(supervisor, f"/siren-tests/{planned['id']}/cancel", {"reason": "x"}).json()["state"]
        == "cancelled"
    )


def test_every_page_shows_names_as_text(field, order, browse, person, devices):
    Device.objects.update(name="<b>Hall", checked_at=None)
    warning = order("Hall", "Square", panel_text="<b>Run")
    [job] = jobs.start("read-log", Device.objects.all(), COMMAND_LINE)
    field.run(24)
    client = browse(person("admin"))
    paths = [
        *("", "orders/", "devices/", "devices/?fault=mains&text=1001", "network/", "tests/", "registers/"),
        *(f"orders/{warning.pk}/{page}" for page in ("", "report/")),
        f"network/jobs/{job.pk}/",
        *(f"devices/{devices[name].pk}/" for name in ("Hall", "School", "Gauge")),
        *(f"registers/{kind}/{page}" for kind in REGISTERS for page in ("", "new/")),
    ]
    for path in paths:
        response = client.get(f"/warning/{path}")
        assert (response.status_code, "<b>" in response.text) == (200, False), path
    assert "&lt;b&gt;Run" in client.get(f"/warning/orders/{warning.pk}/report/").text
    assert len(client.get("/warning/devices/points/").json()["devices"]) == 6
    assert client.get(f"/warning/devices/{devices['Brno'].pk}/").status_code == 404
    assert client.get("/warning/sounds/gong:opening/").content[:4] == b"RIFF"


def test_a_scenario_holds_the_area_and_every_channel(devices, browse, dispatcher, load):
    load("pager-groups", "name,address,region\nCrisis staff,5000,CZ063")
    load("pagers", "name,region,groups\nMayor,CZ063,Crisis staff\nDeputy,CZ063,Crisis staff")
    client = browse(dispatcher)
    [group] = [
        value
        for name, value, *_ in client.get("/warning/catalogue/").json()["choices"]
        if name == "pager_groups"
    ]
    wanted = {
        **WARNING,
        "panel_text": "Vír",
        "pager_groups": [group],
        "pager_text": "Přehrada",
        "headline": "Flood",
    }
    client.post("/warning/scenarios/", {"name": "Dam", "request": json.dumps(wanted)}, headers=HTMX)
    saved = json.dumps(Scenario.objects.get().request)
    assert json.loads(saved) | {"area": AREA} == wanted
    shown = client.post("/warning/preview/", {"request": saved}).text
    assert "General warning, 5 devices, 2 pagers, about" in shown
    assert "people, Panel text “Vír”" in shown
    assert "Invalid JSON" in client.post("/warning/preview/", {"request": "{"}).text


def test_the_form_of_a_register_keeps_to_the_rules_of_its_import(devices, browse, person):
    client, path = browse(person("technician")), f"/warning/registers/sirens/{devices['Hall'].pk}/"
    cells = client.get(path).context["form"].initial
    refused = client.post(path, cells | {"pocsag_address": "1002"})
    assert refused.context["form"].errors == {"pocsag_address": ["The address 1002 belongs to School."]}
    assert client.post(path, cells | {"name": "=Radnice", "out_of_service": "yes"}).status_code == 302
    assert Device.objects.get(out_of_service=True).name == "=Radnice"
    client.post(f"{path}remove/")
    client.post("/warning/registers/sirens/new/", cells | {"pocsag_address": "77"})
    assert Device.objects.get(name="Hall").pocsag_address == 77
    assert client.get("/warning/registers/warning-networks/").status_code == 403


def test_jobs_tests_and_keys_from_their_pages(field, browse, person):
    client = browse(person("admin"))
    values = {"job": "reporting", "local_activation": "on", "low_battery": "on", "attempts": 2, "period": 30}
    client.post("/warning/devices/job/?kind=rotary", values, headers=HTMX)
    assert (Job.objects.get().values["reports_on"], Job.objects.get().tasks.get().device.name) == (9, "Motor")
    assert client.post("/warning/devices/job/", values | {"attempts": 9}, headers=HTMX).status_code == 409
    client.post("/warning/tests/CZ063/silent/", {"at": "03:00", "weekdays": [0]}, headers=HTMX)
    assert SystemTest.objects.get().due_at.hour in (1, 2)
    assert client.post("/warning/tests/CZ064/", {"kind": "silent"}, headers=HTMX).status_code == 403
    lines = client.post("/warning/network/CZ063/keys/").content.split()
    assert base64.b64decode(lines[3]) == keys.ring_of("CZ063").backup.to_centre


def test_a_crossed_limit_is_plotted_and_becomes_an_incident(field, browse, dispatcher):
    Device.objects.update(checked_at=None)
    field.run(2)
    field["Gauge"].device.set_value(1, 300, field.now)
    field.run(2)
    desks.take(work := Work.objects.get(), dispatcher)
    client = browse(dispatcher)
    assert 'points="0,140.0 600,0.0"' in client.get(f"/work/{work.pk}/", follow=True).text
    client.post(f"/warning/devices/work/{work.pk}/finish/", {"incident": "new"})
    assert Incident.objects.get().description == "Gauge: 300 cm, above the danger limit"


def test_the_masters_of_a_node_that_has_left_give_way_to_their_successors(browse, dispatcher):
    for name, layer in (("POCSAG CZ063", 1), ("Voice CZ063", Master.VOICE)):
        networks.enrol(name, "CZ063", layer, 63)
    Master.objects.update(node="gone")
    nodes.join()
    successor = networks.enrol("POCSAG CZ063", "CZ063", 1, 63)
    (client := browse(dispatcher)).cookies["django_language"] = "cs"
    page = client.get("/warning/network/").text
    assert str(successor) in page
    assert "POCSAG CZ063 (gone)" not in page
    assert "Hlas CZ063 (gone)" in page


def test_a_devices_form_has_each_column_once_and_saves_unchanged(browse, person, load):
    load("sirens", "name,kind,latitude,longitude,pocsag_address,region\nHall,ES,49.18,15.45,1200,CZ063")
    register, client = REGISTERS["sirens"](COMMAND_LINE), browse(person("technician"))
    before = register.row_of(device := Device.objects.get())
    values = values_in(client.get(url := f"/warning/registers/sirens/{device.pk}/"))
    assert [len(values[column.name]) for column in register.table.columns] == [1] * len(before)
    assert values["region"] == ["Kraj Vysočina"]
    assert submit(client, url, {}).status_code == 302
    assert register.row_of(Device.objects.get()) == before
