"""All that the radio officer's records say is due."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core.models import User
from kopis.centre.radio_office import queries
from kopis.centre.radio_office.models import Inspection, Interference, Operator, Permit
from kopis.centre.radio_office.models.checks import Outcome
from kopis.centre.radio_office.parameters import DAYS_AHEAD, FOLLOW_UP_DAYS


@dataclass(frozen=True, slots=True)
class Duty:
    """`is_breach` marks one that is overdue whatever its date says."""

    due_on: date
    task: str
    subject: str
    clause: str
    url: str
    is_breach: bool = False

    @property
    def is_overdue(self) -> bool:
        return self.is_breach or self.due_on < timezone.localdate()


def duties(user: User) -> list[Duty]:
    """The overdue first, each group by its date."""
    today, patience = timezone.localdate(), timedelta(days=FOLLOW_UP_DAYS.get(user.home_region))
    horizon = today + timedelta(days=DAYS_AHEAD.get(user.home_region))
    every = [*_permits(user, patience), *_people(user), *_oversight(user, patience), *_checks(user, today)]
    near = [duty for duty in every if duty.due_on <= horizon or duty.is_breach]
    return sorted(near, key=lambda duty: (not duty.is_overdue, duty.due_on))


def _permits(user: User, patience: timedelta) -> Iterator[Duty]:
    current = Permit.objects.within(user).filter(state__in=[*Permit.PENDING, Permit.State.GRANTED])
    for permit in current.prefetch_related("successors"):
        name, url = str(permit), reverse("radio-permit", args=[permit.pk])
        if permit.state == Permit.State.APPLIED and not permit.is_direct:
            yield Duty(permit.applied_on + patience, _("Give the region's opinion"), name, "116", url)
        elif not permit.valid_until or not permit.renew_by:
            day = (permit.opinion_on or permit.applied_on) + patience
            yield Duty(day, _("Record the decision on the application"), name, "117", url)
        elif permit.standing == Permit.State.EXPIRED:
            yield Duty(
                permit.valid_until, _("The permit has expired: no use of the network"), name, "120", url
            )
        elif permit.report_change_by and not permit.is_change_reported:
            has_lapsed = permit.standing == Permit.State.LAPSED
            task = (
                _("The permit has lapsed: no use of the network")
                if has_lapsed
                else _("Apply anew after a change")
            )
            yield Duty(permit.report_change_by, task, name, "118", url)
        if permit.renew_by and not permit.is_void and not permit.renewal:
            yield Duty(permit.renew_by, _("Apply to renew the permit"), name, "119", url)


def _people(user: User) -> Iterator[Duty]:
    for operator in Operator.objects.within(user).filter(is_active=True).prefetch_related("trainings"):
        name, url = str(operator), reverse("radio-operator", args=[operator.pk])
        yield Duty(operator.training_due, _("Yearly training"), name, "126", url)
        yield Duty(operator.examination_due, _("Three-yearly examination"), name, "127", url)
    for each in queries.personal_radios(user):
        name, url = f"{each.radio}, {each.radio.holder}", reverse("radio-test", args=[each.radio.pk])
        yield Duty(each.due_on, _("Six-monthly test of a personal radio"), name, "72c", url)


def _oversight(user: User, patience: timedelta) -> Iterator[Duty]:
    for inspection in Inspection.objects.within(user):
        name, url = str(inspection), reverse("radio-inspection", args=[inspection.pk])
        if inspection.inspector == Inspection.Inspector.CTU and not inspection.reported_on:
            task = _("Tell the General Directorate of the inspection by ČTÚ")
            yield Duty(timezone.localdate(), task, name, "135", url, is_breach=True)
        if not inspection.done_on:
            yield Duty(inspection.due_on, _("Carry out the inspection"), name, "130", url)
        elif not inspection.signed_on:
            yield Duty(
                inspection.done_on + patience, _("Have the inspection's record signed"), name, "134", url
            )
    for report in Interference.objects.within(user).filter(ended_on=None):
        url = reverse("radio-interference", args=[report.pk])
        yield Duty(
            report.moved_on + patience, _("Remove the interference, or pass it on"), str(report), "104", url
        )


def _checks(user: User, today: date) -> Iterator[Duty]:
    for day in (today - timedelta(days=1), today):
        rows, url = queries.checklist(user, day), f"{reverse('radio-checks')}?day={day}"
        if late := sum(row.is_overdue for row in rows):
            yield Duty(day, _("Daily radio checks not made"), f"{late}/{len(rows)}", "", url, is_breach=True)
        if day == today and (left := sum(not row.result and not row.is_overdue for row in rows)):
            yield Duty(day, _("Daily radio checks still to make"), f"{left}/{len(rows)}", "", url)
        for row in rows if day == today else []:
            if row.result and row.result.outcome == Outcome.NONE:
                yield Duty(day, _("No contact in a daily check"), str(row.check), "", url, is_breach=True)
