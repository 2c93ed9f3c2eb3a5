from django.utils.translation import gettext_lazy as _

from kopis.centre.core.parameters import Parameter

OFFER_SECONDS = Parameter(
    "desks.offer_seconds", _("Seconds until work that was not taken is offered anew"), 180, (5, 600)
)
PATIENCE_SECONDS = Parameter(
    "desks.patience_seconds", _("Seconds that work may wait before it raises an alarm"), 30, (1, 600)
)
WRAP_UP_SECONDS = Parameter(
    "desks.wrap_up_seconds",
    _("Seconds of wrap-up after a call or a conversation"),
    10,
    (0, 600),
    regional=True,
)
OVERFLOW = Parameter(
    "desks.overflow", _("Offer calls and texts to other regions when nobody is free"), True, regional=True
)
OPEN_RELATED = Parameter(
    "desks.open_related", _("Open the same number's incident instead of a new one"), False, regional=True
)
OFFER_SOUND = Parameter("desks.offer_sound", _("Sound when a text is offered"), True, regional=True)
AUTO_ANSWER = Parameter(
    "desks.auto_answer", _("The overview takes an offered text by itself"), False, regional=True
)
TAKE_BY_HAND = Parameter(
    "desks.take_by_hand", _("Dispatchers may take a waiting text by hand"), False, regional=True
)

CALL_PRIORITY = Parameter(
    "desks.call_priority", _("Priority of calls (9 goes first)"), 6, (1, 9), regional=True
)
SMS_PRIORITY = Parameter(
    "desks.sms_priority", _("Priority of texts (9 goes first)"), 5, (1, 9), regional=True
)
OTHER_PRIORITY = Parameter(
    "desks.other_priority", _("Priority of other work (9 goes first)"), 6, (1, 9), regional=True
)

SMS_PERCENT = Parameter(
    "desks.sms_percent", _("Per cent of active dispatchers who may hold texts at once (P)"), 50, (0, 100)
)
COUNT_BUSY = Parameter("desks.count_busy", _("Busy dispatchers count as active"), True)
COUNT_WRAP_UP = Parameter("desks.count_wrap_up", _("Dispatchers in wrap-up count as active"), True)
COUNT_PAUSED = Parameter("desks.count_paused", _("Paused dispatchers count as active"), False)
