"""How many people live where."""

from collections.abc import Iterable

import numpy as np

from kopis.centre.places import revision
from kopis.centre.places.houses import unpacked_cells
from kopis.centre.places.models import Directory
from kopis.centre.places.towns import towns
from kopis.geo.acoustics import Surroundings, sound_of
from kopis.geo.residents import Cells, PeopleGrid, Town, cells_of
from kopis.geo.sirens import Sounding


def in_earshot(sirens: Iterable[Sounding]) -> float:
    """The people who live where any of these is loud enough."""
    usual = Surroundings()
    discs = [
        (one.latitude, one.longitude, sound.reach_m(usual)) for one in sirens if (sound := sound_of(one))
    ]
    return grid().within(*zip(*discs, strict=True)) if discs else 0


@revision.kept
def grid() -> PeopleGrid:
    stored = dict(Directory.objects.values_list("municipality", "addresses__cells"))
    return PeopleGrid.of(
        (unpacked_cells(cells) if (cells := stored.get(town.code)) else _spread(town), town.population)
        for town in towns().towns
        if town.population
    )


def _spread(town: Town) -> Cells:
    latitudes, longitudes = town.spread()
    return cells_of(latitudes, longitudes, np.ones(len(latitudes)))
