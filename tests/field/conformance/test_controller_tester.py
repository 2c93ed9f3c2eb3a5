"""The tester passes our controller, and names the right clause for each deliberately wrong one."""

import re

import pytest

from kopis.field.conformance.checks import Consent
from kopis.field.conformance.controller import examine_controller
from kopis.field.conformance.controller_bench import ControllerBench
from kopis.field.conformance.results import Outcome
from kopis.protocols.jsvv import Edition
from tests.support.controller import Site

WRITE = frozenset({Consent.WRITE})
ERASE = frozenset({Consent.WRITE, Consent.ERASE})


class ServiceCable:
    """`there` and `back` rewrite the bytes on their way."""

    def __init__(self, site, there=bytes, back=bytes):
        self.site, self.there, self.back, self.coming, self.written = site, there, back, b"", []

    def write(self, data):
        self.written.append(data)
        self.coming += self.back(self.site.service(self.there(data)))
        return True

    async def read(self, within=None):
        self.site.wait(0.001 if self.coming else max(5 * within, 0.001))
        data, self.coming = self.coming, b""
        return data


class DeviceCable:
    def __init__(self, site, back=bytes):
        self.site, self.back = site, back
        site.device = None

    def write(self, data):
        self.site.carry_out(self.site.controller.hear_device(data, self.site.now))
        return True

    async def read(self, within=None):
        written, self.site.written = self.site.written, []
        return self.back(b"".join(data for _, data in written))


async def examine(site, consents=ERASE, polls=bytes, only=(), **flaws):
    site.written.clear()
    lines = {"service": ServiceCable(site, **flaws), "device_line": DeviceCable(site, polls)}
    bench = ControllerBench(site.edition, consents, only, clock=lambda: site.elapsed, **lines)
    return await examine_controller(bench, "a cable")


def changing(pattern, replacement):
    return lambda data: re.sub(pattern, replacement, data)


@pytest.mark.parametrize("edition", [Edition.Y2022, Edition.Y2025])
async def test_our_own_controller_passes(edition):
    report = await examine(Site(edition=edition), frozenset(Consent))
    assert report.failed_clauses == []
    assert [r.detail for r in report.having(Outcome.NOT_TESTABLE) if "radio" not in r.detail] == []


WRONG = [
    ("annex N, INIT", "never answers", {"back": lambda _: b""}),
    ("annex N, PING", "answers PONG", {"back": changing(b"PING OK", b"PONG")}),
    ("annex N, CRC", "drops the zero of a CRC", {"back": changing(rb"CRC 0(\w{3})", rb"CRC \1")}),
    ("annex N, READ_DIAG", "lacks the outputs", {"back": changing(rb"(READ_DIAG .*) \d{8}\n", rb"\1\n")}),
    ("annex N, READ_LOG", "numbers from 0", {"back": changing(b"READ_LOG 1,", b"READ_LOG 0,")}),
    ("4.3.24", "keeps two visits", {"back": changing(rb"(INIT .*,)[\w-]+( .*,)\d+\n", rb"\1X\2X\n")}),
    ("4.3.26", "polls annex L wrongly", {"polls": changing(rb"^\?%$", b"?\x0a\x00%")}),
    ("4.3.16.1", "never misses its device", {"back": changing(b"READ_DIAG 0", b"READ_DIAG 1")}),
    ("4.1.6.1", "logs a local start as remote", {"back": changing(rb",0,0,3,(\d{10})", rb",0,0,2,\1")}),
]


@pytest.mark.parametrize(("clause", "flaws"), [pytest.param(c, flaws, id=name) for c, name, flaws in WRONG])
async def test_a_wrong_controller_fails_its_clause_and_no_other(clause, flaws):
    assert (await examine(Site(), WRITE, **flaws)).failed_clauses == [clause]


async def test_a_reset_that_does_nothing_fails():
    pretending = {"there": changing(b"FRESET|LOGRESET", b"KOPIS_READ_L1")}
    for name, clause in ((b"FRESET", "4.3.25"), (b"LOGRESET", "annex N, LOGRESET")):
        site = Site()
        site.device.press_button(site.now)
        site.wait(10)
        report = await examine(
            site, only=[clause], back=changing(b"KOPIS_READ_L1.*", name + b" OK"), **pretending
        )
        assert report.failed_clauses == [clause]


@pytest.mark.parametrize("consents", [frozenset(), WRITE])
async def test_without_erase_the_controller_is_left_as_it_was(consents):
    site, sent = Site(), []
    before = site.controller.settings
    await examine(site, consents, there=lambda data: sent.append(data) or data)
    assert site.controller.settings == before
    forbidden = (b"FRESET", b"LOGRESET", b"SET_KEYS" if consents else b"SET_")
    assert [line for line in sent if line.startswith(forbidden)] == []
