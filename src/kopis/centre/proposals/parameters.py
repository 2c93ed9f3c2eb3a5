from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter
from kopis.centre.incidents.models import Incident

# One more than the level below usually has at most (vyhláška 328/2001 Sb., §§ 21 to 23).
UNITS_OF_LEVEL: dict[str, Parameter[int]] = {
    level: Parameter(
        f"callout.level_{level}_units", label=label, default=units, limits=(1, 50), regional=True
    )
    for level, label, units in (
        (Incident.Level.SECOND.value, _("Units at the second level, where the alarm plan has none"), 5),
        (Incident.Level.THIRD.value, _("Units at the third level, where the alarm plan has none"), 11),
        (Incident.Level.SPECIAL.value, _("Units at the special level, where the alarm plan has none"), 16),
    )
}
COVER_MINUTES = Parameter(
    "callout.cover_minutes",
    label=_("Minutes within which a free unit should be left after a call-out"),
    default=20,
    limits=(5, 120),
    regional=True,
)
