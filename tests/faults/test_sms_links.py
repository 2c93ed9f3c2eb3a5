"""`kopis serve` on real wires, with peers that fail."""

import asyncio
import datetime
import ipaddress
import json
import random
import ssl
import threading
from collections import Counter
from contextlib import ExitStack, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import smpp34
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support import pdus
from tests.support.commands import free_port, wait_until
from tests.support.console import set_parameter
from tests.support.pdus import PHONE, SUBMIT_SM, deliver
from tests.support.smsc import ENQUIRE_LINK, RESPONSE, SmsCentre, sql


@pytest.fixture
def smsc():
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(SmsCentre(*arguments, **options))


def alarms(node):
    return " ".join(alarm["text"] for alarm in node.items("/alarms"))


def states(node):
    return [item["state"] for item in node.items("/sms/messages", direction="out")]


async def test_an_independent_server_delivers_a_text_and_gets_its_answer(centre):
    server = smpp34.Server("127.0.0.1", port := free_port())
    await server.start()
    node = await asyncio.to_thread(centre(f'[[smpp]]\nname = "o2"\nport = {port}\n').start)
    try:
        async with asyncio.timeout(60):
            esme, phone = await server.next(), {"source_addr": PHONE[1:], "source_addr_ton": 1}
            response = await esme.deliver_sm("112", "Hoří!".encode("utf-16-be"), data_coding=8, **phone)
            answer = await server.next()
            answer.accept("1f")
            await esme.deliver_sm("112", b"id:31 stat:DELIVRD", esm_class=4, **phone)
        assert (response.command_status, answer.source_addr, answer.destination_addr) == (0, "112", PHONE[1:])
        assert answer.short_message.startswith(b"Vase tisnova SMS byla prijata")
        await asyncio.to_thread(wait_until, lambda: states(node) == ["delivered"])
        assert [item["text"] for item in node.items("/sms/messages", direction="in")] == ["Hoří!"]
    finally:
        await asyncio.to_thread(node.stop)
        await server.stop()


def test_a_failing_link_is_an_alarm_is_tried_again_and_harms_no_other(centre, smsc):
    down, steady, mute = smsc("o2", listening=False), smsc("t-mobile"), smsc("vodafone")
    node = centre(down.link() + steady.link() + mute.link("keep_alive = 0.2\nresponse_timeout = 3")).start()
    other, silent = steady.accept(), mute.accept()
    wait_until(lambda: "connection refused" in alarms(node))
    down.listen()
    down.accept(status=0x05)
    wait_until(lambda: "already bound" in alarms(node))
    bind = down.accept()
    wait_until(lambda: "o2" not in alarms(node))

    bind.send(b"", command=0x0777)
    assert bind.expect(RESPONSE).status == 0x03
    bind.socket.sendall(b"\xff\xff\xff\xff")
    bind.wait_for_the_end()
    assert (other.deliver(deliver("Hori")), down.accept().deliver(deliver("Hori"))) == (0, 0)

    silent.expect(ENQUIRE_LINK)
    silent.wait_for_the_end()
    wait_until(lambda: "vodafone" in alarms(node))

    sql(node, "ALTER TABLE desks_work RENAME TO away")
    assert other.deliver(deliver("Not stored")) == 0x64
    sql(node, "ALTER TABLE away RENAME TO desks_work")
    assert other.deliver(deliver("Stored")) == 0
    wait_until(lambda: len(node.items("/sms/messages", direction="in")) == 3)
    node.stop()
    node.process = None  # the tracebacks of the missing table are meant


def test_two_binds_share_the_texts_within_their_windows_over_tls(centre, smsc, tmp_path):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem := self_signed(tmp_path / "smsc.pem"))
    first, second, stranger = smsc("o2", tls=context), smsc("o2"), smsc("vodafone", tls=context)
    links = first.link(f'tls = true\ntls_ca = "{pem}"\nwindow = 3\npassword = "example"')
    node = centre(links + second.link("numbers = [150]") + stranger.link("tls = true")).start()
    general, fire = first.accept(), second.accept()
    with suppress(OSError):
        stranger.accept()
    wait_until(lambda: "CERTIFICATE_VERIFY_FAILED" in alarms(node))
    assert general.bind.body.startswith(b"kopis\0example\0")

    general.deliver(pdus.part("les", 2, 2))
    fire.deliver(pdus.part("Hori ", 1, 2))
    for serial in range(2, 6):
        general.deliver(deliver("Hori", f"+42060100000{serial}"))
    general.deliver(deliver("Hori", "+420601000009", to="150"))
    fire.answer(from_150 := fire.expect(SUBMIT_SM), b"150\0")
    assert b"150\x00\x01\x01420601000009" in from_150.body

    window = [general.expect(SUBMIT_SM) for _ in range(3)]
    wait_until(lambda: states(node).count("sent") == 1)
    soon = "now() + interval '1 s'" if node.database_url else "datetime('now', '+1 second')"
    wait_until(lambda: sql(node, f"SELECT count(*) FROM core_parcel WHERE available_at < {soon}") == [(2,)])
    general.answer(window[2])
    wait_until(lambda: states(node).count("sent") == 2)
    general.close()
    again = first.accept()
    for _ in range(4):
        again.answer(again.expect(SUBMIT_SM), b"1\0")
    wait_until(lambda: states(node) == ["sent"] * 6)
    assert node.items("/sms/messages", direction="in")[0]["text"] == "Hori les"


def test_a_look_up_that_hangs_or_talks_nonsense_costs_only_its_limit(centre, smsc):
    released, questions = threading.Event(), []

    class Source(BaseHTTPRequestHandler):
        def do_POST(self):
            question = self.rfile.read(int(self.headers["Content-Length"]))
            body = b"<html>\xff"
            if self.path == "/register":
                questions.append((json.loads(question), self.headers["Authorization"]))
            elif b'<msid type="MSISDN">420601000001<' in question:
                released.wait(60)
                point = "<Point><coord><X>49.396</X><Y>15.591</Y></coord></Point>"
                body = f"<a><pos><msid>420601000001</msid><pd><shape>{point}</shape></pd></pos></a>".encode()
            self.send_response(200)
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Source) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        url, operator = f"http://127.0.0.1:{server.server_port}", smsc("o2")
        sources = f'[[location]]\nname = "o2"\nurl = "{url}/mlp"\n'
        sources += f'[needs_register]\nurl = "{url}/register"\ntoken = "example"\n'
        node = centre(operator.link() + sources).start()
        bind = operator.accept()
        bind.deliver(deliver("hangs"))
        bind.deliver(deliver("nonsense", "+420601000002"))
        assert [b"420601000002" in bind.expect(SUBMIT_SM).body for _ in range(2)] == [True, False]
        wait_until(lambda: "ISV6" in alarms(node) and "not XML" in alarms(node))
        released.set()
        wait_until(lambda: sql(node, "SELECT region FROM callers_fix") == [("CZ063",)])
        wait_until(lambda: "MLP" not in alarms(node))
        server.shutdown()
    assert ({"number": PHONE}, "Bearer example") in questions


def test_killed_in_a_flood_it_loses_no_acknowledged_text_and_opens_no_conversation_twice(centre, smsc):
    dice, operator = random.Random(6), smsc("o2")
    node = centre(operator.link())
    numbers = [f"+420601{serial:06}" for serial in range(400)]
    stored = [
        body
        for number in numbers
        for body in (deliver("whole", number), pdus.part("b", 2, 2, number), pdus.part("a", 1, 2, number))
    ]
    for is_last in (False, False, False, True):
        node.start()
        set_parameter(node, "sms.parts_seconds", 300)  # a restart may come between two parts
        bind, in_flight = operator.accept(), {}
        killer = threading.Timer(dice.uniform(0, 0.3), node.kill)
        acknowledged, fatal = 0, None if is_last else dice.randrange(50, 200)
        with suppress(OSError):
            while stored or in_flight:
                while stored and len(in_flight) < 30 and (is_last or acknowledged < fatal + 100):
                    in_flight[bind.send(stored[-1])] = stored[-1]
                    stored.pop()
                if not (heard := bind.read()):
                    break
                if heard.command == SUBMIT_SM:
                    bind.answer(heard, b"1\0")
                elif heard.command & RESPONSE and heard.status == 0:
                    del in_flight[heard.sequence]
                    if (acknowledged := acknowledged + 1) == fatal:
                        killer.start()
        stored += in_flight.values()
        if not is_last:
            killer.join()

    wait_until(lambda: not sql(node, "SELECT 1 FROM sms_arrival WHERE turn IS NOT NULL"))
    shown = "SELECT number, text FROM sms_message WHERE state = 'received'"
    wait_until(lambda: len(set(sql(node, shown))) >= 2 * len(numbers))  # parts out of order wait a second
    texts = Counter(sql(node, shown))
    assert texts.keys() == {(number, text) for number in numbers for text in ("whole", "ab")}
    for once in (
        "title FROM desks_work",
        "number FROM callers_contact",
        "number FROM sms_message WHERE purpose > ''",
    ):
        assert sorted(sql(node, f"SELECT {once}")) == [(number,) for number in numbers]
    assert node.run("journal", "verify").returncode == 0


def self_signed(path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(days=1)
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(loopback, critical=False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(private + certificate.public_bytes(pem))
    return path


def test_texts_that_cannot_be_stored_are_logged_and_take_the_link_down_until_they_can(centre, smsc):
    operator = smsc("o2")
    node = centre(operator.link()).start()
    bind = operator.accept()
    with node.refusing_writes("sms_arrival"):
        assert [bind.deliver(deliver("Hori")) for _ in range(2)] == [0x64, 0x64]
        wait_until(lambda: "texts can't be stored" in alarms(node))
    assert node.output.count("texts can't be stored, and are left with the operator") == 1
    assert bind.deliver(deliver("Hori")) == 0
    wait_until(lambda: "can't be stored" not in alarms(node))
