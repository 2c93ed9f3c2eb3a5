import numpy as np
import pytest

from kopis.geo.shapes import BadArea, read_area


def polygon(points):
    return {"type": "Polygon", "coordinates": [[*points.tolist(), points[0].tolist()]]}


def around(count, radii):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return polygon(np.column_stack([15 + radii * np.cos(angles), 49.5 + radii * np.sin(angles)]))


def scribble(count):
    return polygon(np.random.default_rng(1).uniform((15, 49), (16, 50), (count, 2)))


def test_a_detailed_border_and_a_small_scribble_are_taken():
    assert read_area(around(50_000, 0.5)).area == pytest.approx(np.pi / 4)
    assert read_area(scribble(100)).is_valid


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: around(100_000, 0.5), "has 100001 points, and at most 100000"),
        (lambda: scribble(2000), "over 10000 crossings"),
        (lambda: scribble(400), "over 10000 crossings"),
        (lambda: around(20_000, np.tile([0.001, 0.5], 10_000)), "crowded long edges"),
    ],
)
def test_what_would_take_long_to_repair_is_refused_with_the_reason(make, reason):
    with pytest.raises(BadArea, match=reason):
        read_area(make())
