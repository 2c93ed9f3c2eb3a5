from playwright.sync_api import expect

from tests.support.browsers import go
from tests.support.commands import wait_until

LONG = "Hoří stodola za humny, šíří se to k lesu a fouká silný vítr. Uvnitř jsou zvířata, přijeďte rychle!"
PLAIN = "The barn is on fire @ the edge of the village. " * 4 + "Hurry!"


def test_the_drills_phones_text_and_call_through_all_three_operators(demo, log_in):
    for source in ("aml", "register", "network"):  # a busy machine must not make an answer late
        demo.api("PUT", f"/parameters/callers.{source}_seconds", json={"value": 30}).raise_for_status()
    page = log_in(demo, "dispatcher")
    go(page, "/drill/")
    card = page.locator("#phones-phone")
    sent = {"+420601000001": LONG, "+420603000003": PLAIN, "+420608000004": PLAIN}
    for number, words in sent.items():
        card.get_by_label("Phone", exact=True).select_option(number)
        card.get_by_label("A text to 112").fill(words)
        card.get_by_role("button", name="Send to 112").click()
        expect(card.locator("li:not(.own)", has_text=number)).to_contain_text("Vase tisnova SMS byla prijata")

    def journal():
        return " ".join(entry["text"] for entry in demo.items("/journal", limit=1000))

    assert {item["number"]: item["text"] for item in demo.items("/sms/messages", direction="in")} == sent
    wait_until(
        lambda: {item["state"] for item in demo.items("/sms/messages", direction="out")} == {"delivered"}
    )
    facts = ("Routed to Kraj Vysočina (network)", "registered on the number: 2", "Located (AML): Třebíč")
    wait_until(lambda: all(fact in journal() for fact in facts))

    second = log_in(demo, "dispatcher2")
    card.get_by_role("button", name="Call by another exchange").click()
    card.get_by_role("button", name="Pick up at the desk").click()
    expect(card).to_contain_text("talking: dispatcher2")
    card.get_by_label("Dispatcher or number").fill("155")
    card.get_by_role("button", name="Transfer").click()
    wait_until(lambda: "Call transferred to 155" in journal())
    second.context.close()  # closing only the page hangs for ever if it is navigating

    card.get_by_text("Trouble in the networks").click()
    card.get_by_role("button", name="Cut off vodafone").click()
    wait_until(lambda: any("vodafone" in alarm["text"] for alarm in demo.items("/alarms")))
    card.get_by_role("button", name="Flood of 50 texts").click()
    expect(page.get_by_text("The flood is on its way.")).to_be_visible()
    card.get_by_role("button", name="Restore vodafone").click()
    wait_until(lambda: len(demo.items("/sms/messages", direction="in")) == 53)
