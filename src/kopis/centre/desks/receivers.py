from django.contrib.auth.signals import user_logged_out
from django.db.models.signals import post_save
from django.dispatch import receiver

from kopis.centre.core.models import ParameterValue, User
from kopis.centre.core.rights import may
from kopis.centre.db import live
from kopis.centre.desks import actions
from kopis.centre.desks.models import Desk
from kopis.centre.web.signals import consoles_seen


@receiver(consoles_seen)
def _seen(users: set[User], **_: object) -> None:
    actions.keep_present([user for user in users if may(user, "desk.work")])


@receiver(user_logged_out)
def _logged_out(user: User | None, **_: object) -> None:
    if user:
        actions.leave(user)


@receiver(post_save, sender=User)
def _account_changed(instance: User, **_: object) -> None:
    if not may(instance, "desk.work") and Desk.objects.filter(user=instance, is_present=True).exists():
        actions.leave(instance)


@receiver(post_save, sender=ParameterValue)
def _parameter_changed(instance: ParameterValue, **_: object) -> None:
    if instance.name.startswith("desks."):
        actions.offer_waiting()
        live.publish("queue")
