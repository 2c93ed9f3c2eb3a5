from django.contrib.auth.signals import user_logged_out
from django.dispatch import receiver

from kopis.centre.core.models import User
from kopis.centre.desks import actions


@receiver(user_logged_out)
def _logged_out(user: User | None, **_: object) -> None:
    if user:
        actions.leave(user)
