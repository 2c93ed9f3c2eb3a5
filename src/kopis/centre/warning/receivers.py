from django.dispatch import receiver

from kopis.centre.places.signals import borders_changed
from kopis.centre.warning import actions


@receiver(borders_changed)
def _place_devices_again(**signal: object) -> None:
    actions.relocate_devices()
