"""The warning centre in a browser, against the drill's controllers on both radio layers."""

import io
import wave

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support.centre import Demo
from tests.support.commands import wait_until


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    node = Demo(tmp_path_factory.mktemp("warning")).start()
    yield node
    node.stop()
    assert "Traceback" not in node.output, node.output


def choose(page, name):
    page.fill("#finder", name)
    expect(page.locator("#found li").first).to_be_visible()
    page.press("#finder", "Enter")


def confirm(page, button):
    page.get_by_role("button", name=button, exact=True).first.click()
    question = page.inner_text("#question")
    page.click("#confirm [value=yes]")
    return question


def test_a_siren_sounds_by_pocsag_and_annex_k_and_stop_silences_it(demo, log_in):
    desk, outside = log_in(demo, "dispatcher"), log_in(demo, "dispatcher2")
    outside.goto("/drill/")
    desk.goto("/warning/")
    choose(desk, "jihlava skola")
    assert confirm(desk, "Send").startswith("General warning, 1 device, about")

    expect(outside.locator("#sounding")).to_contain_text("Jihlava, škola signal: general warning")
    expect(outside.locator("#sirens-sirens")).to_have_attribute(
        "data-playing", "/warning/sounds/signal:general-warning/"
    )
    expect(desk.locator("#counts")).to_have_text("sent, can't confirm: 1")
    outside.locator("#warning-rail").get_by_role("button", name="STOP").click()
    expect(outside.locator("#sounding")).to_have_text("All is quiet.")

    desk.goto("/warning/")
    choose(desk, "jihlava skola")
    expect(desk.locator("#preview time")).to_contain_text("2:")
