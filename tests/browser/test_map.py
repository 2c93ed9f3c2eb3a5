"""The imported map in a browser: its pixels, its search, closures, routes and the drill's crews."""

import io
import json
import re
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.support.browsers import go
from tests.support.commands import wait_until
from tests.support.console import new_incident, save
from tests.support.maps import at, loop
from tests.support.outside import program

PAINTED = ".squares[data-painted]:last-child"


def find(page, field, words, expected):
    page.fill(field, words)
    expect(page.locator("#found-1")).to_contain_text(expected)
    page.press(field, "Enter")


def colour_at(page, right=0):
    """So many CSS pixels from the middle of the map."""
    page.wait_for_selector(PAINTED, state="attached")
    picture = Image.open(io.BytesIO(page.locator("#map").screenshot(scale="css"))).convert("RGB")
    return "#{:02x}{:02x}{:02x}".format(*picture.getpixel((picture.width // 2 + right, picture.height // 2)))


@pytest.fixture
def aerial():
    """A WMS, and the addresses that it is asked for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(204)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_port, asked
        server.shutdown()


def test_a_map_is_imported_on_its_page_and_drawn_in_both_themes_beside_a_wms(centre, log_in, aerial):
    port, asked = aerial
    node = centre(
        f'[tiles]\nurl = "http://127.0.0.{{s}}:{port}/wms"\n'
        'subdomains = ["1"]\nlayers = "photo"\nname = "Aerial"'
    ).start()
    page, osm = (
        log_in(node, "admin"),
        loop().square(1400, 400, 200, natural="water", name="Cvičný rybník").text(),
    )
    go(page, "/imports/map/")
    for content, outcome in ((osm[:-50], "cut off"), (osm, "Roads: 6 km")):
        page.set_input_files(
            "[type=file]", {"name": "map.osm", "mimeType": "text/xml", "buffer": content.encode()}
        )
        page.get_by_role("button", name="Import", exact=True).click()
        expect(page.locator("#places-import")).to_contain_text(outcome)
    go(page, "/map/")
    expect(page.locator("#map")).to_contain_text("© OpenStreetMap contributors")
    find(page, "#words", "cvicny rybnik", "pond or lake")
    wait_until(lambda: (colour_at(page, 100), colour_at(page, 160)) == ("#b7d5e9", "#f5f4ef"))
    page.emulate_media(color_scheme="dark")
    wait_until(lambda: colour_at(page, 100) == "#1c384e")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert colour_at(page, 100) == "#b7d5e9"
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    asked.clear()
    page.get_by_label("Aerial").check()
    wait_until(
        lambda: page.evaluate("true") and any("layers=photo" in path and "bbox=" in path for path in asked)
    )
    page.reload()
    expect(page.get_by_label("Aerial")).to_be_checked()
    assert node.api(
        "GET", "/routes", params={"from": "{},{}".format(*at(0, 0)), "to": "{},{}".format(*at(3000, 0))}
    ).json()["by_road"]


def test_a_colleagues_closure_changes_the_times_and_a_crew_drives_the_road(demo, desk, colleague):
    new_incident(desk)
    desk.fill("#id_description", "Nehoda")
    find(desk, "#id_place", "D1 116 Brno", "D1 km 116 towards Brno")
    save(desk)
    expect(desk.locator("#map")).to_contain_text("Roads and houses are made up")
    offer = desk.locator("#callout-offer li[data-unit]").first
    expect(offer).to_contain_text(re.compile(r"other direction \d+ min.*\d+ min", re.DOTALL))
    before = offer.inner_text()

    go(colleague, "/map/")
    find(colleague, "#words", "D1 115 Brno", "km 115")
    colleague.get_by_role("button", name="Close a road").click()
    colleague.keyboard.press("Enter")
    colleague.get_by_label("Reason").fill("Strom")
    colleague.get_by_label("Reason").press("Enter")
    expect(colleague.locator("#road-changes")).to_contain_text("Strom")
    expect(desk.locator("#map .pin.warn.small")).to_have_count(1)
    expect(offer).not_to_have_text(before, use_inner_text=True)
    colleague.get_by_role("button", name="End it").click()
    expect(offer).to_have_text(before, use_inner_text=True)

    go(colleague, "/drill/road/")
    offer.get_by_role("button").click()
    expect(desk.locator("#map .pin.accent.small")).to_have_count(1)
    crews, seen = colleague.locator("#crews"), set()
    wait_until(
        lambda: (
            seen.update(map(tuple, json.loads(crews.get_attribute("data-crews")).values())) or len(seen) > 1
        ),
        120,
    )
    for latitude, longitude in seen:
        ends = {"from": "49.3961,15.5912", "to": f"{latitude},{longitude}"}
        assert demo.api("GET", "/routes", params=ends).json()["off_road_metres"] <= 3


def test_the_planner_colours_the_roads_for_each_unit(demo, log_in):
    page = log_in(demo, "supervisor")
    go(page, "/arrivals/")
    expect(page.locator("#result")).to_contain_text("People beyond 20 minutes")
    page.wait_for_selector(f".leaflet-over-pane {PAINTED}", state="attached")

    def late_pixels():
        picture = Image.open(io.BytesIO(page.locator("#map").screenshot())).convert("RGB")
        return sum(count for count, colour in picture.getcolors(2**24) if colour == (0xA8, 0x16, 0x16))

    first = late_pixels()
    page.get_by_role("radio", name="Third unit").check()
    assert late_pixels() > 2 * first > 0


def test_an_incidents_sheet_is_printed_with_its_streets(demo, desk, tmp_path):
    body = {"description": "Hoří", "latitude": 49.1861, "longitude": 15.4562}
    desk.emulate_media(color_scheme="dark")
    go(desk, f"/incidents/{demo.api('POST', '/incidents', json=body).json()['id']}/print/")
    desk.wait_for_selector(PAINTED, state="attached")
    desk.pdf(path=tmp_path / "sheet.pdf", format="A4")
    subprocess.run(
        [program("pdftoppm"), "-png", "-singlefile", tmp_path / "sheet.pdf", tmp_path / "sheet"], check=True
    )
    colours = {
        colour: count for count, colour in Image.open(tmp_path / "sheet.png").convert("RGB").getcolors(2**24)
    }
    assert colours.get((0xEB, 0xE9, 0xE3), 0) > 50_000  # the town, in the light theme
