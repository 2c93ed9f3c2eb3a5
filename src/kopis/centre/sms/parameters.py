from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

PARTS_SECONDS = Parameter(
    "sms.parts_seconds",
    label=_("Seconds to wait for the rest of a long text (T1)"),
    default=10,
    limits=(1, 300),
)
RECEIPT_SECONDS = Parameter(
    "sms.receipt_seconds",
    label=_("Seconds to wait for a receipt where an operator has no routes"),
    default=60,
    limits=(1, 3600),
)
DEFAULT_OPERATOR = Parameter(
    "sms.default_operator",
    label=_("The operator for phones whose own is not known"),
    default="",
    limits=(0, 40),
)
BLACKLISTED_MINUTES = Parameter(
    "sms.blacklisted_minutes",
    label=_("Minutes between two refusals to a blacklisted number"),
    default=60,
    limits=(1, 43_200),
)
UNREGISTERED_MINUTES = Parameter(
    "sms.unregistered_minutes",
    label=_("Minutes between two refusals to an unregistered number"),
    default=60,
    limits=(1, 43_200),
)
ANSWER_SECONDS = Parameter(
    "sms.answer_seconds",
    label=_("Watchdog: seconds until the dispatcher owes an answer"),
    default=60,
    limits=(5, 3600),
)
REACTION_SECONDS = Parameter(
    "sms.reaction_seconds",
    label=_("Watchdog: seconds until the caller counts as silent"),
    default=180,
    limits=(5, 3600),
)
WATCHDOG_SOUND = Parameter(
    "sms.watchdog_sound", label=_("Watchdog: sound when a limit is passed"), default=True, regional=True
)
PAGE_SIZE = Parameter("sms.page_size", label=_("Texts on one page of a chat"), default=30, limits=(5, 200))
