import json
import re
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support.browsers import arriving, go
from tests.support.centre import Centre
from tests.support.outside import program
from tests.support.places import feature, ring

APPLICATION = r"/approvals/applications/\d+/"
SIRENS = b"name,kind,latitude,longitude,pocsag_address,rating_db\nHall,rotary,49.1842,15.4528,%s,100\n"


@pytest.fixture(scope="module")
def node(prepared_data, tmp_path_factory):
    yield (started := Centre(tmp_path_factory.mktemp("planning"), prepared_data, "").start())
    started.stop()
    assert "Traceback" not in started.output


def choose(page, content, name="file.csv"):
    page.set_input_files("[type=file]", {"name": name, "mimeType": "text/plain", "buffer": content})


def test_a_planner_imports_a_siren_moves_it_and_closes_the_gap(node, log_in):
    page = log_in(node, "admin")
    go(page, "/imports/sirens/")
    choose(page, SIRENS % b"x")
    page.get_by_role("button", name="Dry run").click()
    expect(page.locator("#outcome tbody")).to_contain_text("pocsag_address")
    choose(page, SIRENS % b"1")
    page.get_by_role("button", name="Dry run").click()
    expect(page.locator("#outcome")).to_contain_text("Nothing is stored yet")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("#outcome")).to_contain_text("The file is imported")

    go(page, "/coverage/")
    covered = page.locator("#covered")
    expect(page.locator("#findings")).to_contain_text("under 65 dBA")
    before = covered.text_content()
    page.locator("[data-siren]").drag_to(page.locator("#map"), target_position={"x": 120, "y": 200})
    expect(covered).not_to_have_text(before)
    page.locator("[data-siren]").press("Delete")
    expect(covered).to_have_text(before)
    page.get_by_label("in a blackout").check()
    expect(covered).to_have_text("0 %")
    page.get_by_role("button", name="Add a siren").click()
    page.keyboard.press("Enter")
    expect(covered).not_to_have_text("0 %")
    page.get_by_role("button", name="Propose sites").click()
    expect(covered).to_have_text("100 %")

    with page.expect_download() as download:
        page.get_by_role("button", name="GeoJSON", exact=True).click()
    assert json.loads(download.value.path().read_text())["features"][0]["properties"]["covered_share"] == 1
    with page.expect_popup() as report:
        page.get_by_role("button", name="Report to print").click()
    expect(report.value.locator("#map img.levels")).to_be_visible()

    page.get_by_text("Assumptions, and an area from a file").click()
    choose(page, json.dumps(feature(ring(49.3, 15.5, 49.31, 15.51))).encode())
    expect(page.locator("#toasts")).to_contain_text("axes were swapped")
    expect(covered).to_have_text("0 %")


def test_the_label_and_the_application_print_at_their_true_size(node, log_in, tmp_path):
    page = log_in(node, "admin", "cs")
    go(page, "/label/?phone=555+000+111&email=spravce@example.org")
    page.pdf(path=tmp_path / "label.pdf", prefer_css_page_size=True)
    # At 10 dots a millimetre, the red frame is measured on the printed page.
    dots = subprocess.run(
        [program("pdftoppm"), "-r", "254", tmp_path / "label.pdf"], capture_output=True
    ).stdout
    header = re.match(rb"P6\n(\d+) (\d+)\n255\n", dots)
    pixels = np.frombuffer(dots, np.uint8, offset=header.end()).reshape(int(header[2]), int(header[1]), 3)
    red = (pixels[..., 0] > 200) & (pixels[..., 1] < 80)
    assert (red.any(axis=0).sum(), red.any(axis=1).sum()) == pytest.approx((1400, 700), abs=4)
    assert red.shape == pytest.approx((2970, 2100), abs=5)

    go(page, "/approvals/types/1/apply/")
    page.fill("[name=specimen]", "007")
    with arriving(page, APPLICATION):
        page.keyboard.press("Control+s")
    page.locator("[data-item='9.4.1'] [popovertarget]").click()
    page.set_input_files(":popover-open [type=file]", tmp_path / "label.pdf")
    with arriving(page, APPLICATION):
        page.locator(":popover-open .primary").click()
    expect(page.locator("[data-item='9.4.1'] a")).to_have_text("label.pdf")
    page.goto(page.url + "print/application/")
    page.pdf(path=tmp_path / "application.pdf", prefer_css_page_size=True)
    facts = subprocess.run(
        [program("pdfinfo"), tmp_path / "application.pdf"], capture_output=True, text=True
    ).stdout
    assert re.search(r"Pages: +2\n.*\(A4\)", facts, re.DOTALL)
