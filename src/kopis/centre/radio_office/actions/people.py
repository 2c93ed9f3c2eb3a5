"""Operators and their training (articles 123 to 128), and the tests of personal radios (72c)."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.radio_office.actions.days import check_day
from kopis.centre.radio_office.models import Operator, RadioTest, Training
from kopis.centre.units.models import Radio


@transaction.atomic
def save_operator(operator: Operator, by: Actor) -> None:
    require(by, "radio.manage", operator.territory)
    operator.save()
    journal.record("radio_office.operator", by, operator, personal={"name": str(operator)})


@transaction.atomic
def record_training(operators: Iterable[Operator], kind: str, day: date, led_by: str, by: Actor) -> None:
    """Recording the same again changes nothing."""
    check_day(day)
    for operator in operators:
        require(by, "radio.manage", operator.territory)
        if Training.objects.get_or_create(operator=operator, kind=kind, day=day, defaults={"led_by": led_by})[
            1
        ]:
            facts = {"training": kind, "day": day.isoformat()}
            journal.record("radio_office.trained", by, operator, personal={"name": str(operator)}, **facts)


@transaction.atomic
def remove_training(training: Training, by: User) -> None:
    """For one recorded by mistake. The journal keeps both."""
    require(by, "radio.manage", training.operator.territory)
    facts = {"training": training.kind, "day": training.day.isoformat()}
    personal = {"name": str(training.operator)}
    journal.record("radio_office.training_removed", by, training.operator, personal=personal, **facts)
    training.delete()
    live.publish("radio.records")


@transaction.atomic
def record_test(radio: Radio, day: date, outcome: str, by: User) -> None:
    require(by, "radio.write_logs", radio.territory)
    check_day(day)
    RadioTest.objects.create(radio=radio, day=day, outcome=outcome)
    journal.record("radio_office.tested", by, radio, radio=str(radio), outcome=outcome, day=day.isoformat())
