"""Nothing that a release offered to scripts and programs is lost."""

import pytest

from tests.release import losses, surface

# Wrong results that were corrected. Each is in the manual, under "Upgrades".
CORRECTED = {"the default of kopis.toml > location > [] > stop_angle was 'bearing' and is 'width'"}
# These headers now name a column of their own, which takes what they held, as `test_units.py` shows.
MOVED = {"units > kind no longer takes kategorie", "vehicles > name no longer takes typ"}


@pytest.fixture
def today(upgraded):
    return upgraded("data", "SQLite")


@pytest.mark.parametrize("part", ["requests", "commands", "config", "imports", "exercises"])
def test_what_it_accepted_is_accepted(release, today, part):
    assert (
        set(losses.of_inputs(release["surface"][part], today["surface"][part])) - CORRECTED - MOVED == set()
    )


def test_what_its_routes_answered_is_answered(release, today):
    assert list(losses.of_outputs(release["surface"]["responses"], today["surface"]["responses"])) == []


def test_whoever_could_use_a_route_still_can(release, today):
    now = today["surface"]["roles"]
    was = release["surface"]["roles"]
    assert [(route, role) for route in was for role in was[route] if role not in now.get(route, [])] == []


def test_its_python_names_take_the_same_arguments(release):
    assert list(losses.of_names(release["surface"]["python"], surface.python_names())) == []
