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
    "callers.network_seconds",
    label=_("Seconds to wait for the network's location (T_DK_DLOC)"),
    default=3,
    limits=(1, 30),
)
REGISTER_SECONDS = _TimeLimit(
    "callers.register_seconds",
    label=_("Seconds to wait for the register (T_DK_DB_OSOB)"),
    default=4,
    limits=(1, 30),
)
AML_SECONDS = _TimeLimit(
    "callers.aml_seconds", label=_("Seconds to wait for AML (T_DK_AML)"), default=5, limits=(1, 30)
)
TIME_LIMITS = (NETWORK_SECONDS, REGISTER_SECONDS, AML_SECONDS)

AWAIT_AML = Parameter(
    "callers.await_aml", label=_("Wait for AML when nothing else locates a text"), default=False
)
AML_BEFORE_SECONDS = Parameter(
    "callers.aml_before_seconds",
    label=_("Seconds by which AML may precede a text or a call"),
    default=120,
    limits=(0, 3600),
)
AML_AFTER_SECONDS = Parameter(
    "callers.aml_after_seconds",
    label=_("Seconds by which AML may follow the end of a conversation or a call"),
    default=300,
    limits=(0, 3600),
)
REGISTERED_ONLY = Parameter(
    "sms.registered_only", label=_("Take texts from registered people only"), default=False
)
