"""The expected levels were worked out term by term in awk, from the equations of ISO 9613-2."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from kopis.geo.acoustics import Sound, Surroundings, sound_of
from kopis.geo.residents import PeopleGrid, cells_of
from kopis.geo.sirens import Siren

OPEN, TOWN = Surroundings(building_density=0), Surroundings()


@pytest.mark.parametrize(
    ("sound", "surroundings", "metres", "level"),
    [
        # After each: what spreading, air, ground and houses take.
        (Sound(103, 15), OPEN, 26.79, 103.00),  # 0.00, 0.00, 0.00, 0.00
        (Sound(103, 15), OPEN, 100, 90.80),  # 10.54, 0.13, 1.53, 0.00
        (Sound(103, 15), OPEN, 1000, 66.18),  # 30.46, 1.84, 4.51, 0.00
        (Sound(103, 15), TOWN, 300, 78.67),  # 20.01, 0.51, 3.81, 2.60
        (Sound(103, 15), TOWN, 800, 65.60),  # 28.52, 1.46, 4.44, 7.42
        (Sound(110, 6), TOWN, 700, 71.37),  # 27.36, 1.27, 4.61, 10.00
        (Sound(120, 30), TOWN, 0, 120.45),  # -0.45, -0.00, 0.00, 0.00
        (Sound(90, 3), OPEN, 200, 69.56),  # 16.48, 0.32, 3.63, 0.00
    ],
)
def test_levels_are_those_worked_out_independently(sound, surroundings, metres, level):
    assert sound.level(metres, surroundings) == pytest.approx(level, abs=0.01)


def test_the_air_absorbs_what_iso_9613_1_gives_for_500_hz():
    kelvin, hertz = 283.15, 501.19
    warmth, vapour = kelvin / 293.15, 70 * 10 ** (-6.8346 * (273.16 / kelvin) ** 1.261 + 4.6151)
    oxygen = 24 + 4.04e4 * vapour * (0.02 + vapour) / (0.391 + vapour)
    nitrogen = warmth**-0.5 * (9 + 280 * vapour * math.exp(-4.17 * (warmth ** (-1 / 3) - 1)))
    relaxation = 0.01275 * math.exp(-2239.1 / kelvin) / (oxygen + hertz**2 / oxygen)
    relaxation += 0.1068 * math.exp(-3352 / kelvin) / (nitrogen + hertz**2 / nitrogen)
    a_kilometre = 8686 * hertz**2 * (1.84e-11 * warmth**0.5 + warmth**-2.5 * relaxation)
    # Far away the houses have taken their 10 dB, and only spreading and air are left.
    near, far = Sound().level([5000, 10_000], TOWN)
    assert (near - far - 20 * math.log10(2)) / 5 == pytest.approx(a_kilometre, abs=0.05)


@pytest.mark.parametrize(
    ("kind", "edition", "rating"),
    [("electronic", 2025, 103), ("rotary", 2025, 90), ("rotary", 2022, 110), ("rotary", 2008, 90)],
)
def test_the_default_rating_is_the_least_that_the_edition_allows(kind, edition, rating):
    assert sound_of(Siren("", kind, 49, 15, edition=edition)).rating_db == rating
    assert sound_of(Siren("", "panel", 49, 15, rating_db=110)) is None


@given(st.floats(60, 140), st.floats(1, 200), st.sampled_from([0, 400]), st.floats(20, 100), st.floats(0, 1))
def test_the_level_only_falls_and_the_reach_ends_where_it_is_just_enough(
    rating, height, spread, noise, density
):
    sound, surroundings = Sound(rating, height, spread), Surroundings(noise, density)
    assert (np.diff(sound.level(np.linspace(0, 5000, 500), surroundings)) <= 1e-9).all()
    level = sound.level(reach := sound.reach_m(surroundings), surroundings)
    assert level == pytest.approx(max(65, noise + 6), abs=0.05) if reach else level <= surroundings.needed_db


@given(
    st.lists(
        st.tuples(st.floats(49.18, 49.22), st.floats(15.42, 15.48), st.floats(0, 1500)),
        min_size=1,
        max_size=6,
    )
)
def test_people_in_overlapping_discs_are_counted_once(discs):
    latitudes, longitudes = np.random.default_rng(1).uniform((49.18, 15.42), (49.22, 15.48), (2000, 2)).T
    grid = PeopleGrid.of([(cells_of(latitudes, longitudes, np.ones(2000)), 2000)])
    geod, ones = Geod(ellps="WGS84"), np.ones(2000)
    beyond = np.min([geod.inv(x * ones, y * ones, longitudes, latitudes)[2] - r for y, x, r in discs], axis=0)
    # A home counts where the middle of its cell is, at most 36 m away.
    assert (beyond < -37).sum() - 0.01 <= grid.within(*zip(*discs, strict=True)) <= (beyond < 37).sum() + 0.01
