from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

ESCALATION_MINUTES = Parameter(
    "cap.escalation_minutes",
    label=_("Minutes until a severe alert that nobody has acknowledged raises an alarm"),
    default=5,
    limits=(1, 240),
    regional=True,
)


PUBLIC_FEED = Parameter(
    "cap.public_feed", label=_("Anyone may read the CAP feed of public warnings"), default=False
)


SENDER_NAME = Parameter(
    "cap.sender_name",
    label=_("The centre's name in its CAP messages"),
    default="Operační středisko",
    limits=(1, 100),
    regional=True,
)
