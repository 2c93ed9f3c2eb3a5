"""What an operator asks for. The API, the page, a draft and a scenario all hold it in this one form."""

from typing import Annotated, Any

from django.utils.translation import gettext as _
from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from kopis.centre.core.errors import Refused
from kopis.geo.shapes import read_area
from kopis.protocols.jsvv import PRESETS, Gong, LiveInput, Order, Priority
from kopis.protocols.jsvv.layer2.messages import LONGEST_TEXT
from kopis.protocols.jsvv.words import read_order

LONGEST_PAGE = 240

_Key = Annotated[int, Field(ge=1, lt=2**63)]
_Text = Annotated[str, StringConstraints(strip_whitespace=True, pattern=r"^[^\x00]*$")]
_Codes = Annotated[list[Annotated[_Text, StringConstraints(max_length=12)]], Field(max_length=7000)]
_Keys = Annotated[list[_Key], Field(max_length=20_000)]


class Circle(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    radius_m: float = Field(gt=0, le=500_000)


class Selection(BaseModel):
    """Every device that any of these names."""

    model_config = ConfigDict(extra="forbid")

    area: dict[str, Any] | None = Field(
        default=None, description="A GeoJSON polygon or multipolygon, in WGS 84."
    )
    circle: Circle | None = None
    heard: bool | None = Field(
        default=None,
        description="Also the sirens outside that are heard in it. By default only if none is inside.",
    )
    regions: _Codes = []
    districts: _Codes = []
    orps: _Codes = []
    municipalities: _Codes = []
    places: list[_Text] = Field(
        default=[], max_length=7000, description="By name, for devices without a RÚIAN code."
    )
    groups: _Keys = []
    devices: _Keys = []

    @property
    def names_nothing(self) -> bool:
        return self.area is None and not any(
            getattr(self, name) for name in Selection.model_fields if name != "heard"
        )

    @property
    def names_places(self) -> bool:
        return any((self.regions, self.districts, self.orps, self.municipalities, self.places))


class Request(Selection):
    preset: _Text = Field(default="", max_length=40, description=f"One of {', '.join(PRESETS)}.")
    order: _Text = Field(
        default="", max_length=200, description="`stop`, `reset`, `test`, or up to four commands."
    )
    panel_text: _Text = Field(default="", max_length=LONGEST_TEXT)
    pagers: _Keys = []
    pager_groups: _Keys = []
    pager_text: _Text = Field(default="", max_length=LONGEST_PAGE)
    headline: _Text = Field(default="", max_length=160, description="For apps and cell broadcast.")
    instruction: _Text = Field(default="", max_length=2000)
    residents: bool = Field(
        default=True,
        description="A warning also goes to the subscribed residents and loudspeakers in its area.",
    )
    wait_for_blocking: bool = Field(
        default=False, description="Send to blocked devices when their time is over."
    )

    def main_order(self) -> Order | None:
        """What the sirens get, or else the panels. Nothing, if only pagers are called."""
        if self.preset and self.order:
            raise Refused(_("Choose a standard combination or commands of your own, not both."))
        if self.preset and self.preset not in PRESETS:
            message = _("There is no standard combination {preset}. Choose from: {known}.")
            raise Refused(message.format(preset=self.preset, known=", ".join(PRESETS)))
        order = read_order(words) if (words := self.preset or self.order) else self.text_order()
        if order and len(order.text) > LONGEST_TEXT:
            raise Refused(_("A panel text has at most {most} characters.").format(most=LONGEST_TEXT))
        if order and (live := _live_part(order)) and live.priority is Priority.P2:
            raise Refused(_("A live input stays open until STOP, so put signals and messages before it."))
        return order

    def orders(self) -> list[Order]:
        """The main order, and its parts.

        An order with a signal or a message is never interrupted (2.5.10.2.3), so a live input after them is
        an order of its own. Otherwise it would hold the next warning up for ten minutes.
        """
        if not (order := self.main_order()):
            return []
        orders = [order]
        if order.priority is Priority.P2 and (live := _live_part(order)):
            orders = [Order.activation(*order.commands[: -len(live.commands)]), live]
        return list(dict.fromkeys(filter(None, [*orders, self.text_order()])))

    def text_order(self) -> Order | None:
        return Order.panel_text(self.panel_text) if self.panel_text else None

    def stored(self) -> dict[str, Any]:
        repaired = {"area": read_area(self.area).__geo_interface__} if self.area is not None else {}
        return self.model_dump(include=set(Request.model_fields), exclude_defaults=True) | repaired


def _live_part(order: Order) -> Order | None:
    """From the first live input on, with its opening gong."""
    for place, command in enumerate(order.commands):
        if isinstance(command, LiveInput):
            has_gong = order.commands[place - 1 : place] == (Gong.OPENING,)
            return Order.activation(*order.commands[place - has_gong :])
    return None
