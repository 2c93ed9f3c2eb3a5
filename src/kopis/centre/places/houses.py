"""A municipality's addresses as one array. The country is then 6,258 rows to store, not three million."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kopis.centre.places.models import Addresses
from kopis.geo.residents import Cells, Floats, cells_of

MILLIONTHS = 10**6
HOUSE = np.dtype(
    [
        ("code", "<u4"),
        ("label", "<u4"),
        ("latitude", "<i4"),  # in millionths of a degree, and 0 if it is not known
        ("longitude", "<i4"),
        ("postcode", "<u4"),
        ("number", "<u2"),
        ("street_number", "<u2"),
        ("letter", "<u2"),  # its code point
        ("is_cottage", "?"),  # numbered as "č.ev.": a cottage, a garage or a temporary building
    ]
)
_CELL = np.dtype([("key", "<i4"), ("share", "<f4")])
_LIVED_IN_COTTAGE = 0.1

Rows = NDArray[np.void]


class Label(NamedTuple):
    """The words of an address. `quarter` is a city district, such as Praha 5."""

    street: str
    part: str
    quarter: str


class Street(NamedTuple):
    """Something to search for: a street, a part, a quarter, or with no name the whole municipality."""

    field: str
    name: str
    context: Sequence[str]
    houses: int
    latitude: float
    longitude: float
    bounds: Sequence[float]


@dataclass(frozen=True, slots=True)
class Houses:
    """`rows` are in the order of their labels."""

    labels: Sequence[Label]
    rows: Rows

    def having(self, field: str, name: str) -> Rows:
        if not field:
            return self.rows
        column = Label._fields.index(field)
        return self._labelled([number for number, label in enumerate(self.labels) if label[column] == name])

    def spelt(self, house: Any, municipality: str) -> str:
        """As on an envelope: `Kamenice 113/5a, Babí`, `Dobrošov č.ev. 3` or `č.p. 12`."""
        label = self.labels[house["label"]]
        part = label.part if label.part != municipality else ""
        kind = "č.ev." if house["is_cottage"] else "" if label.street or part else "č.p."
        number = str(house["number"])
        if house["street_number"]:
            number += f"/{house['street_number']}{chr(house['letter']) if house['letter'] else ''}"
        address = " ".join(filter(None, [label.street or part, kind, number]))
        return f"{address}, {part}" if label.street and part else address

    def stored(self) -> Addresses:
        keys, shares = cells_of(*homes(self.rows))
        return Addresses(
            streets=self._streets(),
            labels=self.labels,
            cells=np.rec.fromarrays([keys, shares], _CELL).tobytes(),
            houses=self.rows.tobytes(),
        )

    def _labelled(self, labels: Sequence[int]) -> Rows:
        wanted = np.array(labels, np.uint32)
        starts, ends = (np.searchsorted(self.rows["label"], edge) for edge in (wanted, wanted + 1))
        slices = [self.rows[start:end] for start, end in zip(starts, ends, strict=True)]
        return slices[0] if len(slices) == 1 else np.concatenate(slices or [self.rows[:0]])

    def _streets(self) -> list[Street]:
        groups: dict[tuple[str, str], list[int]] = defaultdict(list)
        for number, label in enumerate(self.labels):
            for field, name in zip(Label._fields, label, strict=True):
                if name:
                    groups[field, name].append(number)
        streets = []
        for field, name in [("", ""), *groups]:
            labels = groups.get((field, name), [])
            if len(rows := located(self._labelled(labels) if field else self.rows)):
                wider = Label._fields.index(field) + 1 if field else len(Label._fields)
                context = sorted({word for number in labels for word in self.labels[number][wider:] if word})
                edges = (rows["longitude"].min(), rows["latitude"].min())
                edges += (rows["longitude"].max(), rows["latitude"].max())  # type: ignore[assignment]
                bounds = [int(edge) / MILLIONTHS for edge in edges]
                streets.append(Street(field, name, context, len(rows), *middle_of(rows), bounds))
        return streets


@lru_cache(maxsize=256)
def houses_of(key: int, stored_at: datetime) -> Houses:
    """Stored addresses never change. They are empty here if a newer import has just removed them."""
    labels, houses = Addresses.objects.filter(pk=key).values_list("labels", "houses").first() or ([], b"")
    return Houses(list(map(Label._make, labels)), np.frombuffer(houses, HOUSE))


def unpacked_cells(stored: bytes | memoryview) -> Cells:
    cells = np.frombuffer(stored, _CELL)
    return cells["key"], cells["share"]


def located(rows: Rows) -> Rows:
    return rows if rows["latitude"].all() else rows[rows["latitude"] != 0]


def homes(rows: Rows) -> tuple[Floats, Floats, Floats]:
    """The latitudes and longitudes of those that have them, and how likely each is to be lived in."""
    rows = located(rows)
    weights = np.where(rows["is_cottage"], _LIVED_IN_COTTAGE, 1)
    return rows["latitude"] / MILLIONTHS, rows["longitude"] / MILLIONTHS, weights


def middle_of(rows: Rows) -> tuple[float, float]:
    """The house nearest to the mean, which for a bent street may lie in a field."""
    north, east = (rows[axis] - rows[axis].mean() for axis in ("latitude", "longitude"))
    house = rows[(north * north + 0.4 * east * east).argmin()]
    return int(house["latitude"]) / MILLIONTHS, int(house["longitude"]) / MILLIONTHS
