from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

TRIES = Parameter(
    "callout.tries",
    label=_("How many times a unit's alarm is sent"),
    default=3,
    limits=(1, 10),
    regional=True,
)


WAIT_SECONDS = Parameter(
    "callout.wait_seconds",
    label=_("Seconds to wait for word of a unit's siren or page"),
    default=30,
    limits=(25, 600),  # the warning centre takes the same page within 20 s for a double click
    regional=True,
)
CREW_SECONDS = Parameter(
    "callout.crew_seconds",
    label=_("Seconds until a unit that is short of its crew is alerted again"),
    default=180,
    limits=(5, 1800),
    regional=True,
)
RING_SECONDS = Parameter(
    "callout.ring_seconds",
    label=_("Seconds until members who have not answered a call are rung again"),
    default=60,
    limits=(5, 600),
    regional=True,
)
