"""A centre's own named objects."""

from collections.abc import Iterator

import numpy as np

from kopis.centre.places.models import Point
from kopis.centre.places.search import index
from kopis.centre.places.search.index import Found, Index
from kopis.centre.places.search.wish import Wish
from kopis.geo.names import NameIndex


class OwnIndex(Index):
    def __init__(self) -> None:
        objects = Point.objects.filter(kind=Point.Kind.OBJECT).order_by("id")
        rows = list(objects.values_list("place", "name", "latitude", "longitude", "region"))
        self._found = [Found(*row[:4], Point.Kind.OBJECT.value) for row in rows]
        self.names = NameIndex([one.address for one in self._found], [[one.place] for one in self._found])
        self.bounds = np.array([(one.longitude, one.latitude) * 2 for one in self._found]).reshape(-1, 4)
        self.postcodes = {}
        self.rank([0] * len(rows), (row[4] for row in rows), [0] * len(rows))

    def results(self, entry: int, wish: Wish, *, has_spare_words: bool) -> Iterator[tuple[float, Found]]:
        yield index.NO_SUCH_HOUSE if wish.number else 0, self._found[entry]
