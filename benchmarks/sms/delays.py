"""What dispatchers wait for, in two real browsers: on a quiet day, and in a flood."""

import time
from collections import defaultdict

from benchmarks.sms.sender import Sender, flood_of
from tests.support import browsers, pdus
from tests.support.commands import wait_until
from tests.support.smsc import sql
from tests.support.warning import Transmitter

QUIET_ROUNDS, FLOOD_ROUNDS = 40, 20
SIREN = "name,kind,latitude,longitude,pocsag_address\nJihlava,electronic,49.396,15.591,1234000\n"
WARNING = {"preset": "general-warning", "circle": {"latitude": 49.396, "longitude": 15.591, "radius_m": 500}}
# The time of the first change to the page after which the element holds the words.
WATCH = """([selector, words]) => { window.seen = new Promise((tell) => {
  const observer = new MutationObserver(() => {
    if (!document.querySelector(selector)?.textContent.includes(words)) return;
    observer.disconnect();
    tell(Date.now() / 1000);
  });
  observer.observe(document.body, { subtree: true, childList: true, characterData: true });
  setTimeout(tell, 20000, Infinity);
}); }"""


def measure(make_centre, sources, texts):
    """Seconds, by what was waited for."""
    delays, transmitter = defaultdict(list), Transmitter().switch_on()
    with Sender() as sender, browsers.chromium() as browser:
        node = make_centre(sender.link("window = 100") + sources + transmitter.link)
        (node.folder / "sirens.csv").write_text(SIREN)
        node.run("import", "sirens", node.folder / "sirens.csv").check_returncode()
        try:
            node.start()
            sender.start()
            texter = browsers.log_in(browser.new_page(), node, "desk1")
            sender.send([pdus.deliver("Hori")])
            with browsers.arriving(texter, r"/incidents/\d+/"):
                texter.get_by_role("button", name="Take").click()
            for serial in range(QUIET_ROUNDS):
                number = f"+420601{serial + 100:06}"
                delays["new"].append(_text(sender, texter, "#console-queue", number, number))
                delays["chat"].append(_text(sender, texter, "#messages", f"quiet {serial}.", pdus.PHONE))
                # The queue shows only its head.
                sql(node, "UPDATE desks_work SET state = 'done' WHERE state = 'waiting'")

            talker = browsers.log_in(browser.new_page(), node, "desk2")
            sender.send(flood_of(texts))
            for serial in range(FLOOD_ROUNDS):
                delays["flood chat"].append(
                    _text(sender, texter, "#messages", f"flood {serial}.", pdus.PHONE)
                )
                delays["flood call"].append(_call(node, talker, serial))
                if serial % 4 == 0:
                    delays["flood stop"].append(_stop(node, transmitter))
            assert sender.replies < texts, "the flood was over too soon"
        finally:
            node.kill()
    return delays


def _shown(page, selector, words, cause):
    page.evaluate(WATCH, [selector, words])
    began = time.time()
    cause()
    return page.evaluate("window.seen") - began


def _text(sender, page, selector, words, number):
    reference = sum(words.encode()) % 256
    sender.send([pdus.part("A long text: ", 1, 2, number, reference=reference)], first=True)
    time.sleep(0.4)
    last = [pdus.part(words, 2, 2, number, reference=reference)]
    return _shown(page, selector, words, lambda: sender.send(last, first=True))


def _call(node, page, serial):
    number = f"+420603{serial:06}"

    def report(event):
        call = {"call_id": serial, "event": event, "number": number}
        return node.api("POST", "/calls/events", "telephony", json=call).raise_for_status().json()

    def ring():
        assert report("ringing")["dispatcher"] == "desk2"

    delay = _shown(page, "#console-queue", number, ring)
    report("ended")
    return delay


def _stop(node, transmitter):
    """From the request to the first audio, on a channel that the warning has left."""

    def first_audio(path, **options):
        transmitter.first_audio_at, began = None, time.monotonic()
        order = node.api("POST", path, "supervisor", **options).raise_for_status().json()["id"]
        delay = wait_until(lambda: transmitter.first_audio_at) - began
        time.sleep(2)
        wait_until(lambda: node.api("GET", f"/warnings/{order}").json()["state"] != "sending")
        return order, delay

    warning = first_audio("/warnings", json=WARNING)[0]
    return first_audio(f"/warnings/{warning}/stop")[1]
