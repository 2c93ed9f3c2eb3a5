from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

LATE_SECONDS = Parameter(
    "railway.late_seconds",
    label=_("Seconds that a railway alarm may take to arrive before that raises an alarm"),
    default=60,
    limits=(1, 3600),
)
