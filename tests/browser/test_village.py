"""A unit's chief and a mayor, on phones, from `kopis init` on."""

import os
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser.test_every_page import serious_findings
from tests.support.browsers import SlowRequest, arriving, go
from tests.support.centre import PASSWORD, Node
from tests.support.commands import KOPIS, wait_until
from tests.support.console import ORDER, confirm, follow, open_incident_at
from tests.support.manual import samples
from tests.support.messengers import link_in
from tests.support.outside import ROOT

PHONE_SIZE, CHIEF = (390, 844), "+420601000101"
_MISFITS = """() => {
  const shown = [...document.querySelectorAll("button, a.button, select, input, textarea, summary")]
    .filter(one => one.checkVisibility({visibilityProperty: true}) && !one.closest(".map"))
    .map(one => [one.innerText || one.name, one.getBoundingClientRect()]).filter(([, box]) => box.width > 1);
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
  return [
    ...document.documentElement.scrollWidth > innerWidth ? ["too wide"] : [],
    ...shown.flatMap(([name, box], at) => shown.slice(0, at).filter(([, other]) => overlap(box, other))
      .map(([other]) => `${name} covers ${other}`)),
  ].map(fault => `${location.pathname}: ${fault}`);
}"""


def _read_until(terminal, pattern):
    shown = b""
    while not re.search(pattern.encode(), shown):
        shown += os.read(terminal, 4096)


class SmallCentre(Node):
    """By the manual's two commands, with `kopis init` on a terminal."""

    def __init__(self, folder, who, *answers):
        [(_page, text)] = samples("sh village")
        init, serve = (line.split()[1:] for line in text.splitlines() if line.startswith("kopis"))
        super().__init__(folder, folder / "kopis.toml", lambda: serve)
        keyboard, terminal = os.openpty()
        wires = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
        with subprocess.Popen([*KOPIS, *init], cwd=folder, start_new_session=True, **wires):
            os.close(terminal)
            for answer in (who, self.url, *answers, PASSWORD, PASSWORD):
                _read_until(keyboard, r": $")
                os.write(keyboard, f"{answer}\n".encode())
            _read_until(keyboard, f"log in as admin at {self.url}")
        os.close(keyboard)

    def password_of(self, name):
        return PASSWORD


def named(label):
    """The Czech name that the manual gives for it."""
    manual = " ".join((ROOT / "docs/village.md").read_text().split())
    return re.search(rf"\*([^*]+)\* \({label}\)", manual)[1]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def fits(page):
    assert page.evaluate(_MISFITS) == []


def on_a_phone(chromium, address):
    """Without a login."""
    context = chromium.new_context(viewport=dict(zip(("width", "height"), PHONE_SIZE, strict=True)))
    (page := context.new_page()).goto(address)
    return page


def first_steps(page, gateway, name=None):
    fits(page)
    follow(page, named("SMS gateway"), "/messaging/.+")
    page.get_by_label(named("Address of the request")).fill(
        f"{gateway.url}/send?key={{secret}}&to={{number}}&text={{text}}"
    )
    page.get_by_label(named("Secret")).fill("made up")
    fits(page)
    with arriving(page, "/"):
        press(page, named("Save"))
    if name:
        page.get_by_label(named("Your name")).fill(name)
    page.get_by_label(named("Mobile number")).fill("601 000 101")
    fits(page)
    press(page, named("Send me a test alarm"))
    return gateway.text_to(CHIEF, "ZKOUS")


def test_a_chief_gets_a_test_alarm_and_then_a_real_one_on_a_bad_connection(
    tmp_path, nodes, gateway, log_in, chromium
):
    nodes.append(node := SmallCentre(tmp_path, "unit", "Nová Říše", "").start())
    chief = log_in(node, "admin", "cs", PHONE_SIZE)
    phone = on_a_phone(chromium, link_in(first_steps(chief, gateway, "Adam")))
    fits(phone)
    press(phone, named("I have got it"))
    expect(chief.locator("#step-test")).to_contain_text("hotovo")

    follow(chief, "Určete, jak přicházejí poplachy", "/incoming-alarms/")
    follow(chief, "Nové pravidlo", "/incoming-alarms/new/")
    [(_page, example)] = samples("text rule")
    sample, pattern = (line.split(maxsplit=1)[1] for line in example.splitlines())
    for name, value in {"name": "KOPIS", "senders": "950 123", "sample": sample, "pattern": pattern}.items():
        chief.fill(f"main [name={name}]", value)
    chief.click("[name=try]")
    expect(chief.locator("#tried")).to_contain_text("Mrákotín (Jihlava) č. p. 12")
    fits(chief)
    with arriving(chief, "/incoming-alarms/"):
        press(chief, "Uložit")
    go(chief, "/messaging/")
    fits(chief)
    route = re.search(r"http://\S+/text", chief.locator("main").text_content())[0]
    chief.request.get(route, params={"from": "950123", "text": sample})

    phone.goto(link_in(gateway.text_to(CHIEF, "stodola")))
    expect(phone.locator("#map .leaflet-pane").first).to_be_attached()
    fits(phone)
    go(chief, "/incidents/1/")
    expect(chief.locator(".muster")).to_contain_text("0/4")
    phone.context.set_offline(True)
    press(phone, "Přijedu")
    expect(phone.locator("#unsent")).to_be_visible()
    phone.context.set_offline(False)
    expect(chief.locator(".muster")).to_contain_text("1/4")
    expect(phone.locator("#unsent")).to_be_hidden()
    phone.context.grant_permissions(["geolocation"])
    phone.context.set_geolocation({"latitude": 49.15, "longitude": 15.5})
    turnout = SlowRequest(phone, "**/status")
    phone.locator("[name=status]").first.click()
    phone.click("[data-shares]")
    turnout.release()
    wait_until(lambda: "49.15," in chief.request.get("/units/positions/").text())
    expect(chief.locator("#callout-sent")).to_contain_text("na cestě")
    fits(phone)
    fits(chief)
    assert serious_findings(phone) == []
    for path in ("/", "/units/", "/units/1/", "/officials/new/", "/map/"):
        go(chief, path)
        fits(chief)


def test_a_mayor_without_a_siren_warns_a_resident_who_has_just_subscribed(
    tmp_path, nodes, gateway, log_in, chromium
):
    nodes.append(node := SmallCentre(tmp_path, "municipality", "telc").start())
    mayor, number = log_in(node, "admin", "cs", PHONE_SIZE), "+420601000201"
    first_steps(mayor, gateway)
    with arriving(mayor, "/"):
        confirm(mayor, "Spustit veřejnou stránku")
    resident = on_a_phone(chromium, f"{node.url}/public/")
    resident.click("a[href*=subscribe]")
    resident.fill("[name=address]", number)
    resident.fill("[name=house]", "Nádražní 5")
    resident.check("[name=consent]")
    fits(resident)
    resident.press("[name=house]", "Enter")
    resident.fill("[name=code]", gateway.text_to(number)[:6])
    resident.press("[name=code]", "Enter")
    way_out = link_in(gateway.text_to(number, "/r/"))

    go(mayor, "/notices/new/")
    mayor.fill("[name=words]", "V úterý nepoteče voda.")
    mayor.click("main form button.primary")
    expect(mayor.locator("#reach")).to_be_visible()
    fits(mayor)
    with arriving(mayor, "/notices/"):
        mayor.click("[name=send]")
    assert gateway.text_to(number, "voda").startswith("Oznameni (Telc): V utery")
    fits(mayor)

    go(mayor, "/warning/")
    mayor.select_option("#what", value="flood-wave")
    expect(mayor.locator("#reach")).to_contain_text("1")
    fits(mayor)
    with arriving(mayor, ORDER):
        mayor.click("#send")
        mayor.click("#confirm [value=yes]")
    assert len(gateway.text_to(number, "VAROVANI (Telc): POZOR")) <= 160
    fits(mayor)
    wait_until(lambda: resident.goto(f"{node.url}/public/") and "vlny" in resident.content())
    expect(resident.locator("#map .leaflet-pane").first).to_be_attached()
    fits(resident)
    assert serious_findings(resident) == []
    for path in ("/", "/residents/"):
        go(mayor, path)
        fits(mayor)
    resident.goto(way_out)
    resident.click("button")
    expect(mayor.locator("main")).not_to_contain_text(number)


@pytest.mark.long
def test_in_the_drill_a_unit_is_texted_past_an_unplugged_modem_and_answers(demo, log_in):
    desk, drill = log_in(demo, "dispatcher"), log_in(demo, "supervisor")
    go(drill, "/drill/")
    press(drill, "Unplug the modem")
    open_incident_at(desk, "49.139 15.564")
    desk.get_by_role("button", name="Call out SDH Nová Říše").click()
    expect(drill.locator("#messengers-phones-screen li", has_text="HTTP →")).to_have_count(4)
    expect(drill.locator("#messengers-phones-screen")).to_contain_text("webhook → SDH Nová Říše")
    press(drill, "Plug the modem in")
    drill.get_by_label("A text to the modem").fill("Ano")
    press(drill, "Send to the modem")
    expect(desk.locator(".muster")).to_contain_text(re.compile(r"1/4\s+commander\s+no driver"))
    go(admin := log_in(demo, "admin"), "/messaging/")
    admin.click("#link-webhooks button")
    expect(drill.locator("#messengers-phones-screen")).to_contain_text("test: ")
    expect(admin.locator("#link-webhooks")).to_contain_text("delivered")
