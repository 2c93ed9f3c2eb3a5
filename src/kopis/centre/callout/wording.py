from django.utils.translation import gettext_lazy as _

from kopis.centre.callout.models import Alert, Summons
from kopis.centre.core import alarms, phrases
from kopis.centre.units.models import Means

_LABELS: dict[str, phrases.Wording] = {
    "means": phrases.label_in(Means),
    "state": phrases.label_in(Alert.State),
    "detail": lambda detail: f" {detail}" if detail else "",
}

phrases.add("callout.ordered", _("{unit} called out"))
phrases.add("callout.again", _("{unit} alerted again"))
phrases.add("callout.sent", _("Alarm sent to {unit} ({means}{detail})"), **_LABELS)
phrases.add("callout.repeated", _("{unit} has not confirmed; the alarm is repeated ({means})"), **_LABELS)
phrases.add("callout.arrived", _("Alarm for {unit}: {state} ({means})"), **_LABELS)
phrases.add("callout.reached", _("{unit} reached by the dispatcher"))
phrases.add(
    "callout.unanswered", _("{unit} did not confirm the alarm ({means}). Reach them another way."), **_LABELS
)
phrases.add(
    "callout.not_sent", _("The alarm for {unit} was NOT sent ({means}). Reach them another way."), **_LABELS
)
phrases.add("callout.no_means", _("{unit} has no means of alerting in the register. Reach them another way."))
phrases.add("callout.cancelled", _("The alarm for {unit} was cancelled ({means})"), **_LABELS)
phrases.add("callout.late", _("{unit} has not turned out in time."))

phrases.add("callout.answered", _("{name} ({unit}): {answer}"), answer=phrases.label_in(Summons.Answer))
phrases.add(
    "callout.short", _("{unit} is short of a crew: {coming} of {least} are coming. Send another unit.")
)
phrases.add("callout.test_sent", _("A test alarm sent to {name}"))
alarms.put_first(
    "callout.short", "callout.late", "callout.no_means", "callout.not_sent", "callout.unanswered"
)
phrases.add("callout.uncovered", _("District {district}: no free unit is within {minutes} min of {town}."))
phrases.add("callout.said", _("{name} wrote: {text}"))
