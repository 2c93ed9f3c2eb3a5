"""A real `kopis serve` on two audio ports."""

from contextlib import closing

import pytest

from tests.support.commands import wait_until
from tests.support.tones import FarRadio


@pytest.fixture
def radios():
    with closing(FarRadio("zvei1")) as zvei, closing(FarRadio("eea")) as eea:
        yield zvei, eea


def test_channels_are_heard_at_once_through_a_lost_port_and_a_failing_disk(centre, radios):
    zvei, eea = radios
    node = centre(zvei.link('name = "H"') + eea.link('name = "P"'))
    (blocked := node.folder / "kopis-data" / "recordings").write_text("no folder can be made here")
    node.start()
    zvei.accept()
    eea.accept()

    def heard(count):
        wait_until(lambda: len(node.items("/radio/sequences")) >= count)
        return [(item["channel"], item["tones"]) for item in reversed(node.items("/radio/sequences"))]

    def alarm_kinds():
        return {item["kind"] for item in node.items("/alarms") if not item.get("cleared_at")}

    zvei.send("691212", "691311")  # back to back
    eea.send("721119")
    assert sorted(heard(3)) == [("H", "691212"), ("H", "691311"), ("P", "721119")]
    if not node.database_url:  # PostgreSQL keeps recordings as rows
        wait_until(lambda: "radio.not_recording" in alarm_kinds())

    zvei.line.close()
    zvei.accept()
    blocked.unlink()
    zvei.send("69100", "69121", gap=0.21)
    assert heard(5)[3:] == [("H", "69100"), ("H", "69100-69121")]
    assert [(each["caller"], each["is_distress"]) for each in node.items("/radio/waiting")] == [
        ("PTR 111", True),
        ("PJI 121", False),
    ]

    # What is heard while the database fails its writes is logged, in order, once it takes them.
    with node.refusing_writes("radio_summons"), node.database() as database:
        eea.send("721129", "721111", gap=0.2)
        wait_until(lambda: database.execute("SELECT 1 FROM radio_recording WHERE channel = 'P'").fetchall())
        assert len(node.items("/radio/sequences")) == 5
    assert heard(7)[5:] == [("P", "721129"), ("P", "721111")]
