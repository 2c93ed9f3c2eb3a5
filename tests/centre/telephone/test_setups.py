"""The ways in which a centre gets its calls: registered, over TLS, behind Kamailio, or not at all."""

import shutil
import socket
import ssl
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from pydantic import ValidationError

from kopis.centre.config import Config
from tests.support import engines, postgres
from tests.support.centre import Node
from tests.support.commands import wait_until
from tests.support.outside import program
from tests.support.rtp_phone import tone
from tests.support.sip_peers import baresip, free_ports, kamailio
from tests.support.trunk import Trunk


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ({}, "needs trunks or an exchange"),
        ({"trunks": ["0.0.0.0/0"]}, "whole internet"),
        ({"trunks": ["10.0.0.1"], "listen": "0.0.0.0:5060"}, "public_host"),
        ({"trunks": ["10.0.0.1"], "listen": "kopis.example:5060"}, "needs an IP address"),
        ({"trunks": ["10.0.0.1"], "tls_listen": "127.0.0.1:5061"}, "needs tls_certificate"),
        ({"trunks": ["10.0.0.1"], "desk_phones": {"anna": 201}}, "needs an exchange"),
        ({"trunks": ["10.0.0.1"], "desk_phones": {"anna": "201@phone"}}, "host:port"),
        ({"exchange": {"address": "a.example:5060", "password": "made-up"}}, "needs a user"),
    ],
)
def test_a_table_that_cannot_work_is_refused(table, fault):
    with pytest.raises(ValidationError, match=fault):
        Config.model_validate({"sip": table})


@pytest.mark.parametrize(
    "table",
    [
        {"exchange": {"address": "192.0.2.1:5060"}},
        {"desk_phones": {"anna": "201@192.0.2.1:5060"}},
        {"location_servers": ["https://lis.example/"]},
        {"media": {"host": "192.0.2.1"}},
    ],
)
def test_a_drill_stays_on_loopback(table):
    with pytest.raises(ValidationError, match="loopback"):
        Config.model_validate({"mode": "drill", "sip": {"trunks": ["127.0.0.1"], **table}})


def test_without_the_table_a_node_has_no_telephone(centre):
    node = centre().start()
    assert "telephone" not in node.logged_in("desk1").get("/").text
    threads = Path(f"/proc/{node.process.pid}/task").iterdir()
    assert not "".join((thread / "children").read_text() for thread in threads)
    assert not (node.folder / "kopis-data" / "media").exists()


def test_a_small_centre_registers_and_calls_out_with_its_password(telephone, tmp_path):
    with (
        kamailio(tmp_path / "provider", "made-up") as port,
        baresip(tmp_path / "desk", "201", hertz=1000) as phone,
    ):
        account = f'exchange = {{address = "127.0.0.1:{port}", user = "950000112", password = "made-up"}}'
        own = telephone(f'{account}\ndesk_phones.desk1 = "201@127.0.0.1:{phone.port}"', "", False, False)
        wait_until(
            lambda: ("SIP registration", "up") in own.rows("SELECT name, reported_state FROM core_link")
        )
        # Only in its national form does the provider know the number, and lead the call back.
        own.list_phone("Ourselves", "950000112")
        desk = own.desk()
        desk.call("Ourselves", "Call")
        wait_until(lambda: "was not reached: there is no such number" in desk.strip())
        own.node.stop()
        own.node.config.write_text(
            own.node.config.read_text().replace('"made-up"', '"made-up", dials = "national"')
        )
        own.node.start()
        own.wait_for_links()
        desk.call("Ourselves", "Call")
        assert wait_until(own.work)[0]["number"] == "+420950000112"
        desk.press("Hang up")
        own.wait_for_quiet()

        call = own.trunk.call()
        desk.take("//li[contains(., '601000001')]")
        call.hears_only(1000)
        wait_until(lambda: phone.hears(700))
        phone.hang_up()
        wait_until(lambda: call.received("BYE"))


def test_a_call_over_tls_hears_the_centres_own_announcement(telephone, tmp_path):
    certificate, port = tmp_path / "own.pem", free_ports()
    made = [program("openssl"), "req", "-x509", "-newkey", "ed25519", "-nodes", "-keyout", certificate]
    names = ["-subj", "/CN=kopis", "-addext", "subjectAltName=IP:127.0.0.1"]
    public = subprocess.run([*made, *names], capture_output=True, text=True, check=True).stdout
    certificate.write_text(certificate.read_text() + public)
    (sounds := tmp_path / "sounds").mkdir()
    soundfile.write(sounds / "Waiting.WAV", np.frombuffer(tone(800, 5), "<i2"), 16000, "PCM_16", format="WAV")
    (sounds / "hold.mp3").write_text("This is no sound.")
    own = telephone(
        f'tls_listen = "127.0.0.1:{port}"\ntls_certificate = "{certificate}"\nsounds = "{sounds}"'
    )

    call, context = own.trunk.new_call(), ssl.create_default_context(cadata=public)
    lines = ["INVITE urn:service:sos.fire SIP/2.0", "Via: SIP/2.0/TLS 127.0.0.1:1;branch=z9hG4bK1"]
    lines += ["From: <sip:anonymous@anonymous.invalid>;tag=1", "P-Asserted-Identity: <tel:+420-601-000-001>"]
    lines += ["To: urn:service:sos", "Call-ID: 1", "CSeq: 1 INVITE", "Content-Type: application/sdp"]
    lines += [f"Content-Length: {len(call.description())}", "", ""]
    with context.wrap_socket(
        socket.create_connection(("127.0.0.1", port), 60), server_hostname="127.0.0.1"
    ) as line:
        line.sendall("\r\n".join(lines).encode() + call.description())
        wait_until(lambda: b"SIP/2.0 200" in line.recv(5000))
    wait_until(lambda: 1600 in call.phone.hears())
    assert own.rows("SELECT number, service_number FROM callers_contact") == [("+420601000001", "150")]
    assert own.alarms() >= {"telephone.bad_sound"}


@pytest.mark.skipif(not postgres.chosen_url(), reason="two nodes need PostgreSQL")
def test_behind_kamailio_another_node_carries_on_with_a_dead_nodes_call(telephone, nodes, tmp_path):
    second_port, proxy_port = free_ports(4), engines.free_udp_port()
    own = telephone()
    shutil.copytree(
        own.node.folder / "kopis-data", tmp_path / "kopis-data", ignore=shutil.ignore_patterns("media")
    )
    nodes.append(second := Node(tmp_path, tmp_path / "kopis.toml", lambda: ["serve"]))
    second.password_of, second.tokens = own.node.password_of, own.node.tokens
    written = own.node.config.read_text().replace(f":{own.node.port}", f":{second.port}")
    second.config.write_text(written.replace(f":{own.port}", f":{second_port}"))
    host, trunk_port = own.trunk.address.split(":")
    both = [(host, own.port), (host, second_port)]

    with engines.kamailio(tmp_path / "proxy", both, [(host, trunk_port)], proxy_port):
        own.trunk.node_port = proxy_port
        wait_until(lambda: own.trunk.new_call(hertz=None).request("OPTIONS").status < 500)
        call = wait_until(lambda: (one := own.trunk.call()).answer.status == 200 and one)
        desk = own.desk(node=second.start())
        own.node.kill()
        desk.answer().hears_only(700)
        call.hears_only(1000)
        wait_until(lambda: call.request("BYE").status == 200)
        wait_until(lambda: desk.phone.received("BYE"))
        own.wait_for_quiet()

        own.node.kill_engine()
        wait_until(lambda: (tmp_path / "kopis-data" / "media" / "pid").exists())
        wait_until(lambda: (one := own.trunk.call()).answer.status == 200 and one).hears_the_centre()


def test_members_are_rung_hear_the_alarm_and_answer_with_a_key(telephone):
    program("espeak-ng")
    own, numbers = telephone("exchange.lines = 2"), [f"+42060100010{serial}" for serial in range(5)]
    for kind, rows in {
        "units": ["name;category;lat;lon;means", "SDH Telč;V;49.18;15.45;telefon"],
        "members": ["unit;name;phone", *(f"SDH Telč;Hasič {number[-1]};{number}" for number in numbers)],
    }.items():
        (file := own.node.folder / f"{kind}.csv").write_text("\n".join(rows))
        own.node.run("import", kind, file).check_returncode()
    own.trunk.answers |= dict.fromkeys(numbers[:3], 0) | {numbers[3]: 486, numbers[4]: 0}
    own.node.api("PUT", "/parameters/callout.ring_seconds", json={"value": 5}).raise_for_status()
    fire = {"description": "Hoří", "type": "fire", "latitude": 49.1842, "longitude": 15.4528}
    incident = own.node.api("POST", "/incidents", json=fire).json()["id"]
    own.node.api("POST", f"/incidents/{incident}/call-outs", json={"units": [1]}).raise_for_status()

    first, second = map(own.trunk.answered, numbers[:2])
    wait_until(lambda: first.phone.hears() and second.phone.hears())
    assert not own.trunk.called, "only two lines"
    first.phone.press("71")
    second.phone.press("2")
    third = own.trunk.answered(numbers[2])
    third.phone.press("1")
    wait_until(lambda: first.received("BYE") and third.received("BYE"))
    own.trunk.answers[numbers[3]] = 0
    own.trunk.answered(numbers[3]).phone.press("3")
    answers = ["coming", "not-coming", "coming", "later", ""]
    wait_until(lambda: own.rows("SELECT answer FROM callout_summons ORDER BY phone") == [*zip(answers)])
    assert "coming 2/4" in " ".join(own.node.logged_in("chief").get(f"/incidents/{incident}/").text.split())
    assert not own.work()


def test_a_stranger_is_nobodys_desk_phone(telephone):
    own = telephone('desk_phones.desk1 = "201@127.0.0.2:5999"', desk_phones=False)
    phone = Trunk(own.port, "127.0.0.2")
    try:
        assert phone.call().answer.status == 403
    finally:
        phone.close()
