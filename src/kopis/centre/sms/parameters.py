from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

PARTS_SECONDS = Parameter(
    "sms.parts_seconds", _("Seconds to wait for the rest of a long text (T1)"), 10, (1, 300)
)
RECEIPT_SECONDS = Parameter(
    "sms.receipt_seconds", _("Seconds to wait for a receipt where an operator has no routes"), 60, (1, 3600)
)
DEFAULT_OPERATOR = Parameter(
    "sms.default_operator", _("The operator for phones whose own is not known"), "", (0, 40)
)
BLACKLISTED_MINUTES = Parameter(
    "sms.blacklisted_minutes", _("Minutes between two refusals to a blacklisted number"), 60, (1, 43_200)
)
UNREGISTERED_MINUTES = Parameter(
    "sms.unregistered_minutes", _("Minutes between two refusals to an unregistered number"), 60, (1, 43_200)
)
ANSWER_SECONDS = Parameter(
    "sms.answer_seconds", _("Watchdog: seconds until the dispatcher owes an answer"), 60, (5, 3600)
)
REACTION_SECONDS = Parameter(
    "sms.reaction_seconds", _("Watchdog: seconds until the caller counts as silent"), 180, (5, 3600)
)
WATCHDOG_SOUND = Parameter(
    "sms.watchdog_sound", _("Watchdog: sound when a limit is passed"), True, regional=True
)
PAGE_SIZE = Parameter("sms.page_size", _("Texts on one page of a chat"), 30, (5, 200))
