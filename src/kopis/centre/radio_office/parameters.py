from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

DAYS_AHEAD = Parameter(
    "radio.days_ahead",
    label=_("Days ahead for which the radio officer's duties are shown"),
    default=60,
    limits=(1, 366),
    regional=True,
)


FOLLOW_UP_DAYS = Parameter(
    "radio.follow_up_days",
    label=_("Days after which a radio application, unsigned inspection or interference needs its next step"),
    default=14,
    limits=(1, 366),
    regional=True,
)
