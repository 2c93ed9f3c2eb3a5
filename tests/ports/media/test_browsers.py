"""Chromium with a fake microphone, on both engines."""

import os
import re
import subprocess
import sys

from tests.ports.media.rig import CALLER, DISPATCHER, hear, only_embedded, until
from tests.support.engines import in_own_network
from tests.support.outside import ROOT
from tests.support.web_phone import web_phone


async def test_a_dispatcher_talks_holds_reloads_and_leaves(rig, request, tmp_path):
    if rig.janus and "KOPIS_OWN_NETWORK" not in os.environ:
        return run_in_own_network(request.node.nodeid, tmp_path)
    caller = await rig.call("caller", "call", CALLER)
    async with web_phone(DISPATCHER, tmp_path) as browser:
        await browser.accept(await rig.engine.add_browser("desk", "", await browser.offer()))
        await until(lambda: rig.leg("desk", "is_heard"))

        await rig.engine.move("desk", "call")
        await hear({caller: {DISPATCHER}})
        await until(browser.hears, {CALLER})

        await rig.engine.move("desk", "")
        await hear({caller: set()})
        await until(browser.hears, set())

        await browser.page.reload()
        await browser.accept(await rig.new_client().add_browser("desk", "call", await browser.offer()))
        await hear({caller: {DISPATCHER}})
        await until(browser.hears, {CALLER})

        await browser.page.evaluate("call.getSenders()[0].replaceTrack(null)")
        await until(lambda: rig.leg("desk", "is_heard"), False)
        await browser.page.evaluate("call.close()")
        await rig.engine.move("desk", "")
    assert await rig.leg("desk", "room") == ""
    return None


@only_embedded
async def test_a_browser_with_another_certificate_than_it_offered_is_not_let_in(rig, tmp_path):
    caller = await rig.call("caller", "call", CALLER)
    async with web_phone(DISPATCHER, tmp_path) as browser:
        offer = re.sub(r"sha-256 \S+", "sha-256 " + ":".join(["AB"] * 32), await browser.offer())
        await browser.accept(await rig.engine.add_browser("desk", "call", offer))
        await until(lambda: browser.page.evaluate("call.connectionState"), "connected")
        since = len(caller.packets)
        await until(lambda: len(caller.packets) > since + 25)
        assert (caller.hears(), await browser.hears()) == (set(), set())
        assert not await rig.leg("desk", "is_heard")


def run_in_own_network(test, folder):
    command = in_own_network(sys.executable, "-m", "pytest", "-q", f"--basetemp={folder / 'inside'}", test)
    environment = os.environ | {"KOPIS_OWN_NETWORK": "1"}
    result = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, timeout=300)
    assert "1 passed" in result.stdout, result.stdout + result.stderr
