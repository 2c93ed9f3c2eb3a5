"""How fast a flood is acknowledged, and how fast it is worked through."""

import statistics
import time
from dataclasses import astuple, dataclass

from benchmarks.sms import kannel
from benchmarks.sms.sender import Sender, flood_of
from tests.support.commands import wait_until
from tests.support.smsc import sql
from tests.support.usage import megabytes, settle

_PATIENCE = 3600


@dataclass
class Rates:
    acknowledged: float
    processed: float = 0
    cpu_ms: float = 0
    peak_mb: float = 0
    located: float = 0


def median_of(runs):
    return Rates(*map(statistics.median, zip(*map(astuple, runs), strict=True)))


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
            settle(node.process.pid)
            cpu_before = node.cpu_seconds
            began, rate = acknowledgements(sender, texts)
            if not to_the_end:
                return Rates(rate)
            wait_until(lambda: sender.receipts_acknowledged == texts, _PATIENCE)
            wait_until(lambda: not _count(node, "sms_arrival WHERE turn IS NOT NULL"), _PATIENCE)
            # A receipt that overtakes the answer to its submission counts once that has been stored.
            wait_until(lambda: _count(node, "sms_message WHERE state = 'delivered'") == texts)
            seconds, cpu = time.monotonic() - began, node.cpu_seconds - cpu_before
            assert _count(node, "desks_work") == texts
            peak_mb = megabytes(node.process.pid, "VmHWM")
            located = _count(node, "callers_contact WHERE routed_by = 'network'") / texts
            return Rates(rate, texts / seconds, 1000 * cpu / texts, peak_mb, located)
        finally:
            node.kill()


def _count(node, rows):
    return sql(node, f"SELECT count(*) FROM {rows}")[0][0]
