"""Where a thing is, in the terms that rights are given in."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from kopis.geo.gazetteer import REGIONS


class Spot(NamedTuple):
    """A region's NUTS 3 code and a municipality's RÚIAN code. Either is empty when it is not known."""

    region: str = ""
    municipality: str = ""


def region_name(code: str) -> str:
    """For what holds in one region, or without one in all."""
    return REGIONS.get(code) or _("Whole country")
