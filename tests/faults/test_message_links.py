"""A running centre with a modem on a serial line, Kannel, a mail server, Dovecot, a contact and a relay."""

import imaplib
import re
import signal
from concurrent.futures import ThreadPoolExecutor
from email import message_from_bytes, policy
from email.message import EmailMessage

import httpx
import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from tests.support import gammu, pdus
from tests.support.commands import free_port, wait_until
from tests.support.console import set_parameter
from tests.support.messengers import Modem, link_in
from tests.support.servers import dovecot, kannel
from tests.support.smsc import SmsCentre, sql

ADAM, STRANGER = "+420601000101", "+420601000999"
TELC = {"latitude": 49.1842, "longitude": 15.4528}


def furnished(node):
    for kind, text in {
        "units": "name;category;lat;lon;means\nSDH Telč;V;49.18;15.45;sms",
        "members": f"unit;name;phone;email\nSDH Telč;Adam;{ADAM};adam@town.example",
    }.items():
        (file := node.folder / f"{kind}.csv").write_text(text)
        node.run("import", kind, file).check_returncode()
    return node


def call_out(node):
    body = {"description": "Hoří", "type": "fire", "address": "Příliš žluťoučká 5", **TELC}
    incident = node.api("POST", "/incidents", json=body).json()["id"]
    node.api("POST", f"/incidents/{incident}/call-outs", json={"units": [1]}).raise_for_status()
    return incident


def alarms(node):
    return " ".join(alarm["text"] for alarm in node.items("/alarms"))


def test_a_modem_from_a_wrong_pin_to_being_unplugged(centre, tmp_path, gateway):
    modem = Modem(tmp_path / "tty")
    link = f'[[modem]]\nname = "sim"\nport = "{modem.path}"\npin = "9999"\n'
    link += "rank = 1\naccents = true\nemergency = true\n"
    node = furnished(centre(link + gateway.link()))
    with modem.plugged():
        assert "it answers; the node will enter the PIN" in node.run("doctor").stdout
        node.start()
        wait_until(lambda: "the PIN is wrong" in alarms(node))
        node.restart()
        wait_until(lambda: sql(node, "SELECT 1 FROM core_link WHERE detail = 'the PIN is wrong'"))
        node.stop()
        assert modem.pins_tried == ["9999"]

        node.config.write_text(node.config.read_text().replace('"9999"', '"1234"'))
        modem.level = 2
        node.start()
        wait_until(lambda: "weak signal" in alarms(node) and "is down" not in alarms(node))
        incident = call_out(node)
        wait_until(lambda: sql(node, "SELECT 1 FROM messaging_outgoingmessage WHERE state = 'sent'"))
        parts = gammu.decoded(modem.sent)
        text = "".join(part["text"] for part in parts)
        assert (len(parts) > 1, parts[0]["number"], "Příliš žluťoučká 5" in text) == (True, ADAM, True)
        for reference in range(1, len(parts) + 1):
            modem.report(reference)
        wait_until(
            lambda: node.items(f"/incidents/{incident}/call-outs")[0]["alerts"][0]["state"] == "delivered"
        )

        [yes], plea = gammu.delivered((ADAM, "ANO"), (STRANGER, "Pomoc, hoří nám dům! " * 12))
        stored_at_deletion = []
        modem.on_delete = lambda: stored_at_deletion.append(
            sql(node, "SELECT count(*) FROM messaging_rawinput")[0][0]
        )
        with node.refusing_writes("messaging_rawinput"):
            modem.receive(yes)
            wait_until(lambda: "failed" in node.output or "database" in node.output)
            assert len(modem.sim) == 1
        for pdu in plea:  # more than the SIM holds
            modem.receive(pdu)
        wait_until(lambda: sql(node, "SELECT answer FROM callout_summons") == [("coming",)])
        [heard] = wait_until(lambda: node.items("/sms/messages", direction="in"))
        assert (heard["text"], stored_at_deletion[0]) == (
            ("Pomoc, hoří nám dům! " * 12).strip(),
            len(parts) + 1,
        )
        wait_until(lambda: len(modem.sent) > len(parts))
        assert gammu.decoded(modem.sent[-1:])[0]["number"] == STRANGER  # the automatic reply

    wait_until(lambda: "Modem sim is down: it is unplugged" in alarms(node))
    assert node.logged_in().post("/units/members/1/test/").status_code == 204
    gateway.text_to(ADAM, "TEST ALARM")
    modem.sim = dict.fromkeys((1, 2, 3), (3, modem.sent[0]))  # sent texts, which a phone has left there
    with modem.plugged():
        wait_until(lambda: "is full" in alarms(node) and "is down" not in alarms(node))
    assert "1234" not in node.output
    node.stop()
    node.log.write_text("")  # the refused write is in it


def test_kannel_carries_an_alarm_its_receipt_and_the_answer(centre, tmp_path):
    port = free_port()
    query = (
        "username=kopis&password={secret}&from={sender}&to={number}&text={text}&charset=UTF-8&coding={coding}"
    )
    url = f"http://127.0.0.1:{port}/cgi-bin/sendsms?{query}&dlr-mask=3&dlr-url={{receipt_url}}"
    link = f'[[sms_gateway]]\nname = "kannel"\nurl = "{url}"\nsecret = "made up&secret"\naccents = true\n'
    node = furnished(centre(link)).start()
    set_parameter(node, "messaging.sender", "SDHTelc")
    texts_to = re.search(r"http://\S+/text", node.logged_in().get("/messaging/").text)[0]
    incident = call_out(node)
    wait_until(lambda: "Gateway kannel is down" in alarms(node))
    with SmsCentre("operator") as operator, kannel(tmp_path, operator, port, texts_to):
        bind, words, parts = operator.accept(), b"", []
        while "/a/".encode("utf-16-be") not in words:
            submitted = bind.expect(pdus.SUBMIT_SM)
            bind.answer(submitted, b"%d\0" % submitted.sequence)
            assert b"SDHTelc\0" in submitted.body
            assert ADAM[1:].encode() in submitted.body
            words += submitted.body.partition(b"\5\0\3")[2][3:]
            parts.append(submitted)
        assert "Příliš žluťoučká 5".encode("utf-16-be") in words

        def is_delivered():  # Kannel drops a receipt that overtakes its own note of the text
            bind.deliver(pdus.receipt(parts[0].sequence, source=ADAM))
            return node.items(f"/incidents/{incident}/call-outs")[0]["alerts"][0]["state"] == "delivered"

        wait_until(is_delivered)
        bind.deliver(pdus.deliver("Přijdu později".encode("utf-16-be"), ADAM, coding=8))
        wait_until(lambda: sql(node, "SELECT answer FROM callout_summons") == [("later",)])
    assert "secret" not in node.output + str(sql(node, "SELECT facts FROM core_journalentry"))


class Inbox(list):
    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_an_alarm_comes_by_mail_or_a_contact_and_leaves_by_mail(centre, tmp_path):
    smtp, imap, inbox, pin = free_port(), free_port(), Inbox(), tmp_path / "pin"
    account = 'host = "127.0.0.1"\nuser = "kopis"\npassword = "made-up"\n'
    links = f'[[smtp]]\nname = "out"\nport = {smtp}\nsender = "kopis@town.example"\n{account}'
    links += f'[[mailbox]]\nname = "in"\nport = {imap}\npoll_seconds = 0.1\n{account}'
    node = furnished(centre(f'{links}[[contact]]\nname = "EPS"\npin = "file:{pin}"\n'))
    pin.write_text("0")

    def deliver(subject, html):
        mail = EmailMessage()
        mail["From"], mail["Subject"] = "Operační středisko <OPIS@kopis.example>", subject
        mail.set_content(html, subtype="html", charset="windows-1250")
        with imaplib.IMAP4("127.0.0.1", imap) as box:
            box.login("kopis", "made-up")
            box.append("INBOX", r"(\Seen)", None, mail.as_bytes())

    def is_right(_server, _session, _envelope, _mechanism, data):
        return AuthResult(success=data.password == b"made-up")

    server = Controller(
        inbox, "127.0.0.1", smtp, authenticator=is_right, auth_require_tls=False, server_hostname="test"
    )
    server.start()
    try:
        with dovecot(imap, "made-up"):
            deliver("Poplach", "Obec: Jihlava<br>from last year")
            findings = node.run("doctor").stdout
            assert all(words in findings for words in ("accepts the account", "can be read", "EPS: open"))
            admin = node.start().logged_in()
            for rule in (
                {"senders": "@kopis.example", "pattern": "Obec: {place}\n{description}"},
                {"senders": "EPS"},
            ):
                assert (
                    admin.post("/incoming-alarms/new/", data={"name": "a", "unit": 1} | rule).status_code
                    == 302
                )
            wait_until(lambda: sql(node, "SELECT 1 FROM messaging_linkmemory WHERE link = 'in'"))
            deliver("Poplach", "<style>p {}</style><p>Obec: Telč</p><p>hoří střecha</p>")
            [mail] = wait_until(lambda: list(inbox))
            assert (mail["To"], "Telč (Jihlava) / hoří střecha" in mail["Subject"]) == (
                "adam@town.example",
                True,
            )
            assert "I am coming" in admin.get(link_in(mail.get_content())).text
        wait_until(lambda: "IMAP in is down" in alarms(node))
        pin.write_text("1")
        wait_until(lambda: len(inbox) == 2)
        assert "The contact EPS signals an alarm" in inbox[1].get_content()
        node.restart()
        pin.unlink()
        wait_until(lambda: "Contact EPS is down" in alarms(node))
    finally:
        server.stop()
    assert len(node.items("/incidents")) == 2


def test_killed_in_a_warning_to_residents_it_loses_nobody(centre, gateway, tmp_path):
    (relay := tmp_path / "relay").write_text("0")
    systems = f'[[address_system]]\nname = "relay"\nrelay = "file:{relay}"\nseconds = 600\n'
    systems += f'[[address_system]]\nname = "web"\nurl = "{gateway.url}/play?say={{text}}"\n'
    systems += f'stop_url = "{gateway.url}/stop"\n'
    node, numbers = (
        centre(gateway.link(more="per_minute = 600000") + systems),
        {f"+420601{at:06}" for at in range(1200)},
    )
    (file := tmp_path / "residents.csv").write_text(
        "\n".join(["phone;town;consent", *(f"{one};Telč;2026-11-01" for one in numbers)])
    )
    node.run("import", "residents", file).check_returncode()
    set_parameter(node.start(), "residents.public_page", True)
    wanted = {"preset": "flood-wave", "places": ["Telč (Jihlava)"]}
    warning = node.api("POST", "/warnings", json=wanted).json()["id"]
    wait_until(lambda: len(gateway.requests) > 20 and relay.read_text() == "1")
    node.stop(signal.SIGKILL)
    assert len(gateway.requests) < len(numbers)
    wait_until(lambda: relay.read_text() == "0")
    node.start()
    wait_until(lambda: node.api("GET", f"/warnings/{warning}").json()["state"] == "sent", 200)
    reached = [one["to"] for one in gateway.requests if one["path"] == "/send"]
    assert (set(reached), len(reached) <= len(numbers) + 16) == (numbers, True)

    with (
        httpx.Client(base_url=node.url, trust_env=False, verify=False) as public,
        ThreadPoolExecutor(8) as crowd,
    ):
        pages = list(crowd.map(public.get, [f"/public/en/?{at}" for at in range(40)]))
        assert {("Prepare to evacuate" in page.text, page.headers["cache-control"]) for page in pages} == {
            (True, "public, max-age=1")
        }
        assert [public.get(f"/public/static/{name}").status_code for name in ("web/base.css", "no.css")] == [
            200,
            404,
        ]
        node.api("POST", f"/warnings/{warning}/stop").raise_for_status()
        wait_until(lambda: "No warning" in public.get("/public/en/").text)
    wait_until(lambda: "/stop" in [one["path"] for one in gateway.requests])
    assert next(one["say"] for one in gateway.requests if one["path"] == "/play").startswith(
        "WARNING: Flood wave"
    )
