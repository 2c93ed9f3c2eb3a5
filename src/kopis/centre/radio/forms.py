"""The radio's forms, and the page on which the apps above it show theirs."""

from django import forms
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.models import User
from kopis.centre.core.phrases import said
from kopis.centre.incidents.wording import activity_label
from kopis.centre.radio.models import Channel, StatusCode
from kopis.centre.units.models import Radio
from kopis.centre.web.forms import PeriodFilter
from kopis.centre.web.pages import Request
from kopis.geo.gazetteer import REGIONS
from kopis.protocols import ars

FORM = ("GET", "POST")


def statuses_of(radio: Radio | None = None, region: str = "") -> list[tuple[str, str]]:
    """Without a radio, as a vehicle means them; without a region, as annex 5 does."""
    kind, region = (
        ars.RadioKind(radio.kind) if radio else ars.RadioKind.VEHICLE,
        radio.region if radio else region,
    )
    entries = StatusCode.objects.filter(region=region, radio_kind__in=["", kind]) if region else []
    own = {entry.code: activity_label(entry.activity) for entry in entries}
    usual = {digit: said(ars.meaning_of(ars.StatusReport("", digit), kind)) for digit in "1234567890"}
    return [(digit, f"{digit} {own.get(digit, meaning)}") for digit, meaning in usual.items()]


def region_field(user: User) -> forms.ChoiceField:
    """It is not shown to someone who has just one. Anybody else must choose."""
    choices = [("", "—"), *((code, REGIONS[code]) for code in user.regions)]
    widget = forms.HiddenInput if user.home_region else forms.Select
    return forms.ChoiceField(label=_("Region"), choices=choices, initial=user.home_region, widget=widget)


class TrafficFilter(PeriodFilter):
    channel = forms.ChoiceField(label=_("Channel"), required=False)

    def __init__(self, request: Request) -> None:
        super().__init__(request.GET)
        names = Channel.objects.within(request.user).order_by("name").values_list("name", flat=True)
        self.fields["channel"].choices = [("", ""), *((name, name) for name in names)]  # type: ignore[attr-defined]


class HeardFilter(TrafficFilter):
    radio = forms.CharField(label=_("Call sign or code"), required=False, max_length=12)
