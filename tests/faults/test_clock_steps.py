"""A running centre on SQLite whose machine's clock is set."""

import os
import sys
from pathlib import Path

import pytest

from tests.support import centre as centres
from tests.support import outside, postgres
from tests.support.commands import wait_until
from tests.support.warning import Transmitter

pytestmark = pytest.mark.skipif(bool(postgres.chosen_url()), reason="a cluster keeps its database's time")

SIREN = "name,kind,latitude,longitude,pocsag_address\nHall,electronic,49.1842,15.4528,1200000"


def test_a_queued_warning_outlasts_steps_in_both_directions_and_each_is_an_alarm(centre, monkeypatch):
    transmitter = Transmitter()
    node = centre(transmitter.link)
    (node.folder / "sirens.csv").write_text(SIREN)
    assert node.run("import", "sirens", node.folder / "sirens.csv").returncode == 0
    (clock := node.folder / "clock").write_text("+0")
    folders = os.pathsep.join(map(str, Path("/usr/lib").glob("*/faketime")))
    with monkeypatch.context() as own:
        own.setattr(centres, "KOPIS", [sys.executable, "-m", "tests.faults.cluster.launcher"])
        own.setenv("PYTHONPATH", str(outside.ROOT))
        own.setenv("LD_PRELOAD", outside.library("libfaketimeMT.so.1", folders))
        own.setenv("FAKETIME_TIMESTAMP_FILE", str(clock))
        own.setenv("FAKETIME_CACHE_DURATION", "1")
        own.setenv("DONT_FAKE_MONOTONIC", "1")
        own.setenv("FAKETIME_FORCE_MONOTONIC_FIX", "0")
        node.start()

    def alarms():
        return [alarm["text"] for alarm in node.items("/alarms") if alarm["kind"] == "node.clock_set"]

    node.api("PUT", "/parameters/warning.fresh_seconds", json={"value": 300}).raise_for_status()
    wanted = {"preset": "general-warning", "devices": [1]}
    warning = node.api("POST", "/warnings", "dispatcher", json=wanted).raise_for_status().json()["id"]
    for offset, step in (("+3600", "+3600"), ("-3600", "-7200")):
        (draft := clock.with_suffix(".new")).write_text(offset)
        draft.replace(clock)
        wait_until(lambda step=step: any(f"jumped by {step} s" in text for text in alarms()))

    transmitter.switch_on()
    wait_until(lambda: node.api("GET", f"/warnings/{warning}").json()["state"] == "sent")
    transmitter.switch_off()
    assert [page.address for page in transmitter.pages] == [1200000]
    assert len(alarms()) == 2
