from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter
from kopis.centre.units.models import Category

_PROFESSIONAL = Parameter(
    "callout.professional_minutes",
    label=_("Minutes for a professional unit to turn out"),
    default=2,
    limits=(1, 60),
    regional=True,
)
_PAID = Parameter(
    "callout.paid_minutes",
    label=_("Minutes for a unit of category II to turn out"),
    default=5,
    limits=(1, 60),
    regional=True,
)
_VOLUNTEER = Parameter(
    "callout.volunteer_minutes",
    label=_("Minutes for a volunteer unit to turn out"),
    default=10,
    limits=(1, 60),
    regional=True,
)
TURNOUT_MINUTES: dict[str, Parameter[int]] = {
    Category.REGIONAL: _PROFESSIONAL,
    Category.PAID: _PAID,
    Category.VOLUNTEER: _VOLUNTEER,
    Category.PLANT: _PROFESSIONAL,
    Category.LOCAL: _VOLUNTEER,
    Category.PLANT_VOLUNTEER: _VOLUNTEER,
}
# The other categories keep to their own site or municipality.
REACH_MINUTES: dict[str, Parameter[int]] = {
    category: Parameter(f"callout.{name}_reach", label=label, default=minutes, limits=(1, 120), regional=True)
    for category, name, label, minutes in (
        (Category.REGIONAL, "professional", _("Minutes of driving that a unit of category I reaches"), 20),
        (Category.PAID, "paid", _("Minutes of driving that a unit of category II reaches"), 10),
        (Category.VOLUNTEER, "volunteer", _("Minutes of driving that a unit of category III reaches"), 10),
    )
}
LEAST_CREW = Parameter(
    "callout.least_crew",
    label=_("The least crew of a volunteer unit, with its commander and driver"),
    default=4,
    limits=(1, 20),
    regional=True,
)
