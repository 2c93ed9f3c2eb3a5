"""One real centre between a railway's sender, two feeds and a webhook's receiver."""

import base64
import hashlib
import json
import re
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
from standardwebhooks import Webhook

from tests.support.centre import Centre
from tests.support.commands import free_port, kopis, wait_until
from tests.support.machines import EXAMPLES, WebServer, alert, info, railway_alarm
from tests.support.outside import ROOT, program

SECRET = "whsec_" + base64.b64encode(b"made-up, for tests only!").decode()
MODIFIED = "Mon, 21 Dec 2026 09:00:00 GMT"
DOCUMENTS = {"/bulletin": alert(info("First")), "/list": b"<feed/>"}
LINKS = """
[[cap_feed]]
name = "meteo"
url = "{url}/bulletin"
poll_seconds = 0.2

[[cap_feed]]
name = "list"
url = "{url}/list"
poll_seconds = 0.2

[[webhook]]
name = "apps"
url = "{url}/hook"
secret = "{secret}"
events = ["cap"]
"""


@pytest.fixture(scope="module")
def outside():
    def answer(visit):
        if visit.path == "/hook":
            return 204 if server.at("/hook") else 500, b"", {}
        if not (document := DOCUMENTS.get(visit.path)):
            return 404, b"", {}
        tag = f'"{hashlib.sha256(document).hexdigest()}"'
        if visit.headers.get("if-none-match") == tag:
            return 304, b"", {}
        return 200, document, {"ETag": tag, "Last-Modified": MODIFIED}

    with WebServer(answer) as server:
        yield server


@pytest.fixture(scope="module")
def node(outside, prepared_data, tmp_path_factory):
    centre = Centre(
        tmp_path_factory.mktemp("centre"), prepared_data, LINKS.format(url=outside.url, secret=SECRET)
    )
    try:
        yield centre.start()
    finally:
        centre.stop()
    assert "Traceback" not in centre.output, centre.output


def events(node):
    return {item["texts"]["cs"]["event"] for item in node.items("/cap/alerts")}


def alarms(node):
    return json.dumps(node.items("/alarms"))


def test_a_feed_is_polled_conditionally_and_its_failure_is_an_alarm(node, outside):
    wait_until(lambda: "First" in events(node) and outside.at("/bulletin")[-1].status == 304)
    assert outside.at("/bulletin")[-1].headers["if-modified-since"] == MODIFIED

    first = DOCUMENTS.pop("/bulletin")
    wait_until(lambda: "CAP meteo is down: HTTP 404" in alarms(node))
    DOCUMENTS["/bulletin"] = alert(info("Second"), after=first)
    wait_until(lambda: "Second" in events(node) and "CAP meteo" not in alarms(node))
    assert "First" not in events(node)


def test_a_list_is_followed_past_bad_entries_and_only_on_its_own_server(node):
    with WebServer(lambda visit: (200, alert(info("Elsewhere")), {})) as other:
        links = "".join(
            f'<entry><link href="{url}"/></entry>' for url in (other.url, "gone", "broken", "good")
        )
        DOCUMENTS.update({"/broken": b"<alert", "/good": alert(info("Listed"))})
        DOCUMENTS["/list"] = f"<feed>{links}</feed>".encode()
        wait_until(lambda: "Listed" in events(node) and "CAP list is down" in alarms(node))
    DOCUMENTS["/list"] = b"<feed/>"
    assert other.visits == []
    assert "from list can't be read" in alarms(node)


def test_a_warning_reaches_a_webhook_signed_and_after_a_failure(node, outside, tmp_path):
    (tmp_path / "s.csv").write_text(
        "name,kind,latitude,longitude,pocsag_address\nTelč,rotary,49.184,15.453,1001"
    )
    assert node.run("import", "sirens", tmp_path / "s.csv").returncode == 0
    node.api("POST", "/warnings", json={"preset": "general-warning", "regions": ["CZ063"]}).raise_for_status()

    failed, delivered = wait_until(lambda: outside.at("/hook")[1:] and outside.at("/hook"))
    Webhook(SECRET).verify(delivered.body, delivered.headers, json_parse=False)
    assert (failed.body, failed.headers["webhook-id"]) == (delivered.body, delivered.headers["webhook-id"])
    assert (delivered.headers["content-type"], delivered.headers["kopis-mode"]) == (
        "application/cap+xml",
        "live",
    )
    assert b"<msgType>Alert</msgType>" in delivered.body


def test_the_sender_keeps_an_alarm_until_the_centre_has_it(node, tmp_path):
    def ddts(*arguments, **options):
        return kopis("ddts", *arguments, "--data", tmp_path, **options)

    ddts("import", EXAMPLES / "railway-detectors.csv", check=True)
    token = ["--token", node.tokens["railway"]]
    nobody = f"http://127.0.0.1:{free_port()}"
    cut_off = ddts("send", "TE-0007/1", "--meaning", "výstraha", "--url", nobody, "--wait", 0.2, *token)
    assert (cut_off.returncode, "stay queued" in cut_off.stderr) == (1, True)

    fault = json.dumps({"SensorId": "JI-0042/3", "Meaning": "porucha"})
    sent = ddts("send", "-", "--url", node.url, *token, input=fault, check=True)
    [receipt] = map(json.loads, sent.stdout.splitlines())
    assert (receipt["sensor_id"], receipt["warnings"]) == ("TE-0007/1", [])
    assert node.items("/railway/alarms")[0]["event"]["object_name"] == "P9001"


def test_alarms_at_once_are_all_stored_and_grouped(node):
    def post(number):
        body = railway_alarm(SensorId=f"S{number}", ObjectTpiId=f"burst-{number % 3}")
        return node.api("POST", "/railway/alarms", "railway", content=body).json()["alarms"][0]

    with ThreadPoolExecutor(12) as senders:
        receipts = list(senders.map(post, [*range(9), *range(3)]))
    assert len({receipt["id"] for receipt in receipts}) == 9
    assert len({receipt["incident"] for receipt in receipts}) == 3


def test_hundreds_of_waiting_senders_turn_away_neither_an_alarm_nor_a_dispatcher(node):
    with ExitStack() as stack:
        for _ in range(300):
            wire = stack.enter_context(socket.create_connection(("127.0.0.1", node.port), 60))
            wire.sendall(
                b"POST /api/v1/railway/alarms HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n"
            )
        assert node.api("POST", "/railway/alarms", "railway", content=railway_alarm()).status_code == 200
        assert node.api("GET", "/incidents").status_code == 200


def test_an_alarm_is_taken_though_its_sender_hangs_up_at_once(node):
    body = railway_alarm(ObjectName="Impatient shed", ObjectTpiId="impatient")
    head = f"Host: localhost\r\nAuthorization: Bearer {node.tokens['railway']}\r\nContent-Length: {len(body)}"
    with node.database() as database:
        database.execute("UPDATE core_installation SET mode = mode")  # on SQLite, the alarm must now wait
        with socket.create_connection(("127.0.0.1", node.port), 60) as wire:
            wire.sendall(f"POST /api/v1/railway/alarms HTTP/1.1\r\n{head}\r\n\r\n".encode() + body)
            assert node.is_ready()
        assert node.is_ready()
    wait_until(lambda: "Impatient shed" in json.dumps(node.items("/railway/alarms")))


@pytest.mark.parametrize("path", ["railway/alarms", "cap/alerts"])
def test_a_body_over_the_limit_is_refused_before_it_is_sent(node, path):
    with socket.create_connection(("127.0.0.1", node.port), 60) as wire:
        wire.sendall(
            f"POST /api/v1/{path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000000\r\n\r\n".encode()
        )
        assert wire.recv(12) == b"HTTP/1.1 413"


def test_the_limit_holds_without_a_length_and_a_long_bulletin_is_within_it(node):
    chunks = (b" " * 2**20 for _ in range(3))
    assert httpx.post(f"{node.url}/api/v1/railway/alarms", content=chunks, trust_env=False).status_code == 413
    assert node.api("POST", "/cap/alerts", "cap", content=alert(info()) + b" " * 3_000_000).status_code == 200


@pytest.mark.parametrize(("page", "role"), [("railway.md", "railway"), ("cap.md", "cap")])
def test_the_manuals_curl_examples_work(node, page, role):
    examples = re.findall(r"^curl (?:.*\\\n)*.*", (ROOT / "docs" / page).read_text(), re.M)
    environment = {"PATH": str(Path(program("curl")).parent), "KOPIS": node.url, "TOKEN": node.tokens[role]}
    assert examples
    for example in examples:
        assert subprocess.run(
            example, shell=True, env=environment, cwd=ROOT, check=True, capture_output=True
        ).stdout


def test_the_commands_read_and_import_files(node):
    event = json.loads(kopis("ddts", "read", EXAMPLES / "railway-alarm.xml").stdout)
    assert (event["sensor_id"], event["latitude"], event["warnings"]) == ("JI-0042/3", 49.4162, [])
    block = json.loads(kopis("cap", "read", EXAMPLES / "cap-alert.xml").stdout)
    assert (block["event"], block["severity"], block["regions"]) == (
        "Povodňová pohotovost",
        "Severe",
        ["CZ063"],
    )
    assert json.loads(node.run("cap", "import", "-", input=alert(info("Filed")).decode()).stdout)["new"] == 1
    assert "Filed" in events(node)


def test_the_sender_names_what_the_annexs_table_lacks_and_sends_only_what_is_for_the_fire_service(tmp_path):
    def ddts(*arguments, **options):
        return kopis("ddts", *arguments, "--data", tmp_path, **options)

    (table := tmp_path / "objects.csv").write_text(
        "EXT_TPI;EXT_IC;EXT_SAP;GPS_N;GPS_E;Určené pro HZS\n"
        "T-1;I-1;A-1;49,4162;15,5997;\nT-2;I-2;A-2;49,2;15,4;ne\n"
    )
    assert "ObjectName (1)" in ddts("import", table, check=True).stderr
    signals = {
        "plain": {"ObjectTpiId": "T-1"},
        "smoke": {"ObjectTpiId": "T-1", "SensorTechnologyCode": "PZTS", "SensorTypeName": "Hlásič kouře"},
        "marked": {"ObjectTpiId": "T-2", "určeno pro HZS": True},
        "burglar": {
            "ObjectTpiId": "T-1",
            "SensorTechnologyCode": "PZTS",
            "AlertTypeName": "Narušení objektu",
        },
        "other object": {"ObjectTpiId": "T-2"},
        "unmarked": {"ObjectTpiId": "T-1", "Určené pro HZS": "ne"},
    }
    lines = "\n".join(
        json.dumps({"SensorId": name, "Meaning": "výstraha", **more}) for name, more in signals.items()
    )
    nobody = ["--url", f"http://127.0.0.1:{free_port()}", "--token", "made-up", "--wait", 2]
    notes = ddts("send", "-", *nobody, input=lines).stderr
    assert (notes.count("not meant for the fire service"), "plain: the alarm is sent without" in notes) == (
        3,
        True,
    )
    assert [json.loads(line)["sensor_id"] for line in ddts("queue").stdout.splitlines()] == list(signals)[:3]
