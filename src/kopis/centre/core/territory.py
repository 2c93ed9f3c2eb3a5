"""Where a thing is, in the terms that rights are given in."""

from typing import NamedTuple


class Spot(NamedTuple):
    """A region's NUTS 3 code and a municipality's RÚIAN code. Either is empty when it is not known."""

    region: str = ""
    municipality: str = ""
