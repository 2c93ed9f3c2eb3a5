from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

NEAR_METRES = Parameter(
    "incidents.near_metres",
    label=_("Metres within which an open incident counts as related"),
    default=2000,
    limits=(50, 20_000),
    regional=True,
)
HAND_OVER_SECONDS = Parameter(
    "incidents.hand_over_seconds",
    label=_("Seconds until a service that is asked for and has not been told raises an alarm"),
    default=60,
    limits=(5, 3600),
)
UNSERVED_SECONDS = Parameter(
    "incidents.unserved_seconds",
    label=_("Seconds until an urgent incident without a vehicle raises an alarm"),
    default=60,
    limits=(5, 3600),
    regional=True,
)
