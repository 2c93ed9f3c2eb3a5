from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

OFFER_SECONDS = Parameter(
    "desks.offer_seconds",
    label=_("Seconds until work that was not taken is offered anew"),
    default=180,
    limits=(5, 600),
)
PATIENCE_SECONDS = Parameter(
    "desks.patience_seconds",
    label=_("Seconds that work may wait before it raises an alarm"),
    default=30,
    limits=(1, 600),
)
WRAP_UP_SECONDS = Parameter(
    "desks.wrap_up_seconds",
    label=_("Seconds of wrap-up after a call or a conversation"),
    default=10,
    limits=(0, 600),
    regional=True,
)
OVERFLOW = Parameter(
    "desks.overflow",
    label=_("Offer calls and texts to other regions when nobody is free"),
    default=True,
    regional=True,
)
OPEN_RELATED = Parameter(
    "desks.open_related",
    label=_("Open the same number's incident instead of a new one"),
    default=False,
    regional=True,
)
OFFER_SOUND = Parameter(
    "desks.offer_sound", label=_("Sound when a text is offered"), default=True, regional=True
)
AUTO_ANSWER = Parameter(
    "desks.auto_answer", label=_("The overview takes an offered text by itself"), default=False, regional=True
)
TAKE_BY_HAND = Parameter(
    "desks.take_by_hand", label=_("Dispatchers may take a waiting text by hand"), default=False, regional=True
)

CALL_PRIORITY = Parameter(
    "desks.call_priority",
    label=_("Priority of calls (9 goes first)"),
    default=6,
    limits=(1, 9),
    regional=True,
)
SMS_PRIORITY = Parameter(
    "desks.sms_priority", label=_("Priority of texts (9 goes first)"), default=5, limits=(1, 9), regional=True
)
OTHER_PRIORITY = Parameter(
    "desks.other_priority",
    label=_("Priority of other work (9 goes first)"),
    default=6,
    limits=(1, 9),
    regional=True,
)

SMS_PERCENT = Parameter(
    "desks.sms_percent",
    label=_("Per cent of active dispatchers who may hold texts at once (P)"),
    default=50,
    limits=(0, 100),
)
COUNT_BUSY = Parameter("desks.count_busy", label=_("Busy dispatchers count as active"), default=True)
COUNT_WRAP_UP = Parameter(
    "desks.count_wrap_up", label=_("Dispatchers in wrap-up count as active"), default=True
)
COUNT_PAUSED = Parameter("desks.count_paused", label=_("Paused dispatchers count as active"), default=False)
