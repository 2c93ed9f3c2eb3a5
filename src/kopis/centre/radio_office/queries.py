from dataclasses import dataclass
from datetime import date

from django.db.models import Max, Q
from django.utils import timezone

from kopis.centre.core.models import User
from kopis.centre.radio_office.dates import months_after
from kopis.centre.radio_office.models import Check, CheckResult
from kopis.centre.radio_office.models.checks import Outcome
from kopis.centre.units.models import Radio


@dataclass(frozen=True, slots=True)
class CheckOfDay:
    check: Check
    result: CheckResult | None
    is_overdue: bool


@dataclass(frozen=True, slots=True)
class PersonalRadio:
    radio: Radio
    tested_on: date | None

    @property
    def due_on(self) -> date:
        """A test in which no contact was made does not count."""
        return months_after(self.tested_on or timezone.localdate(self.radio.added_at), 6)


def checklist(user: User, day: date) -> list[CheckOfDay]:
    """The schedule as it stood on that day."""
    scheduled = Check.objects.within(user).filter(
        Q(removed_on=None) | Q(removed_on__gt=day), added_on__lte=day
    )
    results = CheckResult.objects.filter(day=day).select_related("author").order_by("id")
    last, now = {result.row_id: result for result in results}, timezone.localtime()
    return [
        CheckOfDay(
            check, last.get(check.pk), check.pk not in last and (day, check.ends) < (now.date(), now.time())
        )
        for check in scheduled
    ]


def personal_radios(user: User) -> list[PersonalRadio]:
    made_contact = Q(tests__outcome__in=[Outcome.GOOD, Outcome.WEAK])
    radios = (
        Radio.objects.within(user)
        .exclude(holder="")
        .annotate(tested_on=Max("tests__day", filter=made_contact))
    )
    return [PersonalRadio(radio, radio.tested_on) for radio in radios.order_by("call_sign")]
