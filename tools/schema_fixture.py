"""Keeps a small centre of today's schema in tests/fixtures, for every later Kopis to open.

Run it at a release, as `python -m tools.schema_fixture`. A released version's file is never made again.
"""

import tempfile
from importlib.metadata import version
from pathlib import Path

from tests.support.centre import Centre, prepare_data
from tests.support.commands import wait_until
from tests.support.pdus import SUBMIT_SM, deliver, part, receipt
from tests.support.smsc import SmsCentre
from tests.support.tones import FarRadio
from tests.support.warning import Transmitter

ROOT = Path(__file__).parents[1]
SIRENS = "name,kind,latitude,longitude,pocsag_address\nTelč,electronic,49.1842,15.4528,1200001\n"


def live_a_little(node: Centre, smsc: SmsCentre, radio: FarRadio) -> None:
    bind = smsc.accept()
    bind.deliver(deliver("Hoří stodola"))
    bind.answer(bind.expect(SUBMIT_SM), b"1\0")
    for body in (receipt("1"), part("Second ", 1, 2), part("text", 2, 2)):
        bind.deliver(body)
    radio.accept()
    radio.send("691212")
    alarm = (ROOT / "docs/examples/railway-alarm.xml").read_bytes()
    node.api("POST", "/railway/alarms", "railway", content=alarm).raise_for_status()
    node.api("POST", "/cap/alerts", "cap", content=(ROOT / "docs/examples/cap-alert.xml").read_bytes())
    wanted = {"preset": "general-warning", "devices": [1]}
    node.api("POST", "/warnings", "dispatcher", json=wanted).raise_for_status()
    wait_until(lambda: node.items("/warnings")[0]["state"] == "sent")
    wait_until(lambda: node.items("/radio/statuses") and len(node.items("/sms/messages")) == 3)


def main() -> None:
    target = ROOT / "tests" / "fixtures" / f"centre-{version('kopis')}.zip"
    transmitter, radio = Transmitter().switch_on(), FarRadio()
    with tempfile.TemporaryDirectory() as scratch, SmsCentre("o2") as smsc:
        folder = Path(scratch)
        prepared = (folder / "prepared", prepare_data(folder / "prepared"))
        node = Centre(
            folder, prepared, f'node_name = "fixture"\n{smsc.link()}{transmitter.link}{radio.link()}'
        )
        (folder / "sirens.csv").write_text(SIRENS, "utf-8")
        node.run("import", "sirens", folder / "sirens.csv", check=True)
        try:
            live_a_little(node.start(), smsc, radio)
        finally:
            node.stop()
        target.unlink(missing_ok=True)
        print(node.run("backup", target, check=True).stdout)
        target.chmod(0o644)  # its keys and people are made up


if __name__ == "__main__":
    main()
