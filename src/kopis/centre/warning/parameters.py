from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

STATION_MINUTES = Parameter(
    "warning.station_minutes",
    label=_("Minutes between the checks of a base station"),
    default=10,
    limits=(1, 1440),
    regional=True,
)


APPROVAL_MINUTES = Parameter(
    "warning.approval_minutes",
    label=_("Minutes after which a warning that nobody approved lapses"),
    default=15,
    limits=(1, 120),
    regional=True,
)


FRESH_SECONDS = Parameter(
    "warning.fresh_seconds",
    label=_("Seconds for which an order may wait for its transmitter"),
    default=120,
    limits=(5, 900),
    regional=True,
)
