from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter
from kopis.centre.units.models import Unit

TURNOUT_MINUTES: dict[str, Parameter[int]] = {
    Unit.Kind.PROFESSIONAL: Parameter(
        "callout.professional_minutes",
        label=_("Minutes for a professional unit to turn out"),
        default=2,
        limits=(1, 60),
        regional=True,
    ),
    Unit.Kind.VOLUNTEER: Parameter(
        "callout.volunteer_minutes",
        label=_("Minutes for a volunteer unit to turn out"),
        default=10,
        limits=(1, 60),
        regional=True,
    ),
}


TRIES = Parameter(
    "callout.tries",
    label=_("How many times a unit's alarm is sent"),
    default=3,
    limits=(1, 10),
    regional=True,
)


WAIT_SECONDS = Parameter(
    "callout.wait_seconds",
    label=_("Seconds to wait for word of a unit's siren, page or SMS"),
    default=30,
    limits=(25, 600),  # the warning centre takes the same page within 20 s for a double click
    regional=True,
)
