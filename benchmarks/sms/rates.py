"""How fast a flood is acknowledged, and how fast it is worked through."""

import re
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.sms import kannel
from benchmarks.sms.sender import Sender, flood_of
from tests.support.commands import wait_until
from tests.support.smsc import sql

_TICKS_A_SECOND = 100
_PATIENCE = 3600


@dataclass
class Rates:
    acknowledged: float
    processed: float = 0
    cpu_ms: float = 0
    peak_mb: float = 0


def acknowledgements(sender, texts):
    flood = flood_of(texts)
    began = time.monotonic()
    sender.send(flood)
    wait_until(lambda: sender.acknowledged == texts, _PATIENCE)
    return began, texts / (sender.acknowledged_at - began)


def of_kannel(folder, texts):
    with Sender() as sender, kannel.running(folder, sender.port) as spool:
        sender.start()
        rate = acknowledgements(sender, texts)[1]
        assert sum(path.is_file() for path in spool.rglob("*")) == texts
    return rate


def of_kopis(make_centre, texts, *, to_the_end, links=""):
    """The end is when each text is in the queue, confirmed, and its confirmation marked delivered."""
    with Sender() as sender:
        node = make_centre(sender.link("window = 100") + links).start()
        try:
            sender.start()
            cpu_before = _cpu_seconds(node)
            began, rate = acknowledgements(sender, texts)
            if not to_the_end:
                return Rates(rate)
            wait_until(lambda: sender.receipts_acknowledged == texts, _PATIENCE)
            wait_until(lambda: not _count(node, "sms_arrival WHERE turn IS NOT NULL"), _PATIENCE)
            seconds, cpu = time.monotonic() - began, _cpu_seconds(node) - cpu_before
            assert (
                _count(node, "desks_work") == _count(node, "sms_message WHERE state = 'delivered'") == texts
            )
            peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{node.process.pid}/status").read_text())[1]
            return Rates(rate, texts / seconds, 1000 * cpu / texts, int(peak) / 1024)
        finally:
            node.kill()


def _count(node, rows):
    return sql(node, f"SELECT count(*) FROM {rows}")[0][0]


def _cpu_seconds(node):
    fields = Path(f"/proc/{node.process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / _TICKS_A_SECOND
