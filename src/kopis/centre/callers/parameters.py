from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from kopis.centre.core.errors import Refused
from kopis.centre.core.parameters import Parameter


class _TimeLimit(Parameter[int]):
    def _check(self, value: object) -> None:
        super()._check(value)
        limits = [value if one is self and isinstance(value, int) else one.get() for one in TIME_LIMITS]
        if limits != sorted(limits):
            message = gettext("The limits for the network, the register and AML must not fall: {limits}.")
            raise Refused(message.format(limits=", ".join(f"{seconds} s" for seconds in limits)))


NETWORK_SECONDS = _TimeLimit(
    "callers.network_seconds", _("Seconds to wait for the network's location (T_DK_DLOC)"), 3, (1, 30)
)
REGISTER_SECONDS = _TimeLimit(
    "callers.register_seconds", _("Seconds to wait for the register (T_DK_DB_OSOB)"), 4, (1, 30)
)
AML_SECONDS = _TimeLimit("callers.aml_seconds", _("Seconds to wait for AML (T_DK_AML)"), 5, (1, 30))
TIME_LIMITS = (NETWORK_SECONDS, REGISTER_SECONDS, AML_SECONDS)

AWAIT_AML = Parameter("callers.await_aml", _("Wait for AML when nothing else locates a text"), False)
AML_BEFORE_SECONDS = Parameter(
    "callers.aml_before_seconds", _("Seconds by which AML may precede a text or a call"), 120, (0, 3600)
)
AML_AFTER_SECONDS = Parameter(
    "callers.aml_after_seconds",
    _("Seconds by which AML may follow the end of a conversation or a call"),
    300,
    (0, 3600),
)
REGISTERED_ONLY = Parameter("sms.registered_only", _("Take texts from registered people only"), False)
