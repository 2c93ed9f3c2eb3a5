"""Backups, the move to PostgreSQL, the doctor and the probe, through the commands, on both databases."""

import itertools
import json
import signal
import stat
import subprocess
import zipfile

import httpx
import pytest

from tests.support import postgres
from tests.support.centre import PASSWORD, Node
from tests.support.commands import KOPIS, free_port, kopis, wait_until
from tests.support.pdus import SUBMIT_SM, deliver, receipt
from tests.support.smsc import SmsCentre, sql
from tests.support.warning import Transmitter


@pytest.fixture
def new_node(tmp_path, nodes):
    def make(name, database_url=None, data_dir="kopis-data", role=None):
        (folder := tmp_path / name).mkdir()
        nodes.append(
            node := Node(
                folder, folder / "kopis.toml", lambda: ["serve", *(["--role", role] if role else [])]
            )
        )
        database = f'database_url = "{database_url}"' if database_url else ""
        node.config.write_text(f'listen = "127.0.0.1:{node.port}"\ndata_dir = "{data_dir}"\n{database}')
        return node

    return make


def succeeds(node, *arguments):
    done = node.run(*arguments)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def refusal(node, *arguments):
    done = node.run(*arguments)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
    return done.stderr


def rows_in(path):
    """But for what a restore and a backup themselves change."""
    changing = ("core_journalentry", "core_node", "core_link", "core_lease", "core_alarm", "core_keyprint")
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.endswith((".jsonl", ".flac", ".key"))]
        return {
            name: sorted(
                json.dumps(json.loads(line), sort_keys=True) if name.endswith(".jsonl") else line
                for line in archive.read(name).splitlines()
            )
            for name in names
            if not name.removesuffix(".jsonl").endswith(changing)
        }


def test_a_running_centre_is_backed_up_restored_and_moved_with_nothing_lost(centre, new_node, tmp_path):
    first, second, third = (tmp_path / f"{number}.zip" for number in range(3))
    with SmsCentre("o2") as smsc:
        old = centre(smsc.link()).start()
        assert smsc.accept().deliver(deliver("Hoří!")) == 0
        texts = wait_until(lambda: old.items("/sms/messages", direction="in"))
        assert "rows and 0 files" in succeeds(old, "backup", first)
        old.kill()
    assert stat.S_IMODE(first.stat().st_mode) == 0o600
    with zipfile.ZipFile(first, "a") as archive:
        archive.writestr("recordings/2026/one.flac", b"\0sound")
        archive.writestr("recordings/../../escaped", b"")

    restored = new_node("restored")
    succeeds(restored, "restore", first)
    assert (restored.folder / "kopis-data/recordings/2026/one.flac").read_bytes() == b"\0sound"
    assert not list(tmp_path.rglob("escaped"))
    assert "is not empty" in refusal(restored, "restore", first)

    with restored.config.open("a") as config:
        config.write(f'database_url = "{postgres.new_database()}"')
    assert "run kopis move" in refusal(restored, "serve")
    assert "1 files to PostgreSQL" in succeeds(restored, "move")
    succeeds(restored, "backup", second)
    assert rows_in(second) == rows_in(first)

    back = new_node("back")
    succeeds(back, "restore", second, "--drop-outbox")
    succeeds(back, "backup", third)
    assert rows_in(third) == rows_in(first) | {"tables/core_parcel.jsonl": []} != rows_in(first)

    restored.start().tokens = old.tokens
    assert restored.items("/sms/messages", direction="in") == texts
    assert "is whole" in succeeds(restored, "journal", "verify")


def test_a_bad_backup_is_refused_and_a_failed_restore_can_be_run_again(centre, new_node, tmp_path):
    old, new, good, bad = centre(), new_node("new"), tmp_path / "good.zip", tmp_path / "bad.zip"
    succeeds(old, "backup", good)
    assert "exists already" in refusal(old, "backup", good)
    whole = good.read_bytes()
    for content, complaint in (
        (whole[:-99], "cut short"),
        (whole[: len(whole) // 2] + b"\xff" * 9 + whole[len(whole) // 2 + 9 :], "is damaged"),
    ):
        bad.write_bytes(content)
        assert complaint in refusal(new, "restore", bad)
    assert not (new.folder / "kopis-data").exists()

    with zipfile.ZipFile(good) as source, zipfile.ZipFile(bad, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, b"" if name == "tables/core_user.jsonl" else source.read(name))
    assert "core_user is incomplete" in refusal(new, "restore", bad)
    assert "has not finished" in refusal(new, "serve")
    succeeds(new, "restore", good)


def test_nodes_start_at_once_on_a_new_database_and_hear_each_other(new_node, tmp_path):
    url, shared = postgres.new_database(), tmp_path / "shared"
    cluster = [new_node(name, url, shared) for name in "abc"]
    for node in cluster:
        node.launch()
    for node in cluster:
        wait_until(node.is_ready, 120)
    command = ["user", "add", "eva", "--role", "supervisor", "--password-stdin"]
    assert cluster[0].run(*command, input=PASSWORD).returncode == 0

    with httpx.Client(trust_env=False, timeout=60) as browser:
        token = browser.get(f"{cluster[0].url}/login/").cookies["csrftoken"]
        login = {"username": "eva", "password": PASSWORD, "csrfmiddlewaretoken": token}
        assert browser.post(f"{cluster[0].url}/login/", data=login).status_code == 302
        with browser.stream("GET", f"{cluster[1].url}/events/") as events:
            lines = events.iter_lines()
            assert "event: beat" in lines
            headers = {"X-CSRFToken": browser.cookies["csrftoken"]}
            assert browser.post(f"{cluster[2].url}/incidents/new/", headers=headers).status_code == 302
            assert any("incidents.incident:1" in line for line, _ in zip(lines, range(50), strict=False))

    stranger = new_node("stranger", url)
    assert "are not this database's keys" in refusal(stranger, "serve")
    assert "Adopted journal.key" in succeeds(stranger, "adopt-keys")
    assert [node.stop(signal.SIGTERM) for node in cluster] == [0, 0, 0]
    assert postgres.sql(url, "SELECT count(*) FROM core_node") == [(0,)]


def test_three_nodes_share_the_work_by_their_roles_and_a_missing_role_is_an_alarm(new_node, tmp_path):
    url, shared = postgres.new_database(), tmp_path / "shared"
    web, intake, air = cluster = [new_node(role, url, shared, role) for role in ("web", "intake", "air")]
    transmitter = Transmitter().switch_on()
    (tmp_path / "sirens.csv").write_text(
        "name,kind,latitude,longitude,pocsag_address\nHall,rotary,49.18,15.45,1001"
    )
    with SmsCentre("o2") as smsc:
        for node in cluster:
            node.config.write_text(f"{node.config.read_text()}\n{smsc.link()}\n{transmitter.link}")
        succeeds(web, "import", "sirens", tmp_path / "sirens.csv")
        for node in cluster:
            node.launch()
        wait_until(web.is_ready, 120)
        wait_until(intake.is_ready, 120)
        bind = smsc.accept()

        def links():
            return {link["name"]: int(link["node"].rpartition(":")[2]) for link in web.items("/links")}

        wait_until(lambda: links() == {"SMS o2": intake.port, "POCSAG CZ063": air.port}, 120)
        assert bind.deliver(deliver("Hori")) == 0
        assert bind.expect(SUBMIT_SM)
        order = {"preset": "general-warning", "regions": ["CZ063"]}
        web.api("POST", "/warnings", "dispatcher", json=order).raise_for_status()
        wait_until(lambda: [page.address for page in transmitter.pages] == [1001])

        assert air.stop() == 0
        wait_until(lambda: [alarm for alarm in web.items("/alarms") if alarm["kind"] == "node.role_missing"])
        assert ["air" in alarm["text"] for alarm in web.items("/alarms") if "role" in alarm["kind"]] == [True]
    transmitter.switch_off()
    assert "a node with a role needs PostgreSQL" in refusal(new_node("alone"), "serve", "--role", "web")


def test_the_doctor_tries_each_link_and_says_what_to_do(centre):
    closed = free_port()
    with SmsCentre("o2") as smsc, SmsCentre("vodafone") as refusing:
        node = centre(
            f'{smsc.link()}{refusing.link()}[[pocsag]]\nregion = "CZ063"\naudio = "tcp://127.0.0.1:{closed}"\n'
            f'[[location]]\nname = "o2"\nurl = "http://127.0.0.1:{closed}/"'
        )
        (node.folder / "kopis-data" / "journal.key").chmod(0o644)
        command = [*KOPIS, "doctor", "--config", node.config]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as doctor:
            smsc.accept()
            refusing.accept(status=0x0E)
            said, complaint = doctor.communicate(timeout=60)
    assert doctor.returncode == 1
    assert complaint.endswith("keys, smpp[2] vodafone, location[1] o2, pocsag[1] CZ063\n")
    for line in ("ok      smpp[1] o2: the bind is accepted", "-> chmod 600", "the bind was refused"):
        assert line in said


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("lisen = 1", "configuration: "),
        ('database_url = "postgresql://k:secret@127.0.0.1:{}/k"', "database: "),
    ],
)
def test_the_doctor_works_when_nothing_else_does(tmp_path, text, finding):
    (tmp_path / "kopis.toml").write_text(text.format(free_port()))
    done = kopis("doctor", cwd=tmp_path)
    assert (done.returncode, f"FAULT   {finding}" in done.stdout, "secret" in done.stdout) == (1, True, False)


def test_the_probe_raises_alarms_and_a_clean_stop_finishes_the_text_under_way(centre):
    def kinds():
        return {alarm["kind"] for alarm in node.items("/alarms") if not alarm.get("cleared_at")}

    probe = '[probe]\nseconds = 1\npatience = 1\nsms_number = "+420601000001"\nsms_minutes = 0.01\n[log]\n'
    with SmsCentre("o2") as smsc:
        node = centre(smsc.link("response_timeout = 60") + probe).start()
        with node.refusing_writes("core_deadline"):
            wait_until(lambda: "node.probe_failed" in kinds())
        wait_until(lambda: "node.probe_text_lost" in kinds() and "node.probe_failed" not in kinds())
        bind, ids = smsc.accept(), itertools.count(100)
        while (under_way := bind.expect(SUBMIT_SM)) and "node.probe_text_lost" in kinds():
            bind.answer(under_way, b"%d\0" % (key := next(ids)))
            bind.deliver(receipt(str(key)))

        node.process.send_signal(signal.SIGTERM)
        wait_until(lambda: bind.deliver(deliver("Too late")) == 0x64)
        bind.answer(under_way, b"3\0")
        assert node.process.wait(60) == 0
    assert sql(node, "SELECT count(*) FROM sms_sentpart WHERE external_id = '3'") == [(1,)]
    lines = [json.loads(line) for line in node.output.splitlines() if not line.startswith("Kopis is ready")]
    assert "the probe failed at the stage 'database'" in {line["message"] for line in lines}
    node.log.write_text("")  # on SQLite the missing table is a fault, with its traceback
