from django.db.models.signals import post_save
from django.dispatch import receiver

from kopis.centre.core.models import User
from kopis.centre.core.subjects import key_of, prefix_of
from kopis.centre.places.signals import borders_changed, places_presumed
from kopis.centre.residents.signals import mailing_done
from kopis.centre.warning import actions
from kopis.centre.warning.actions.orders import phones
from kopis.centre.warning.models import Device, PublicWarning
from kopis.centre.warning.registers import towns


@receiver(borders_changed)
def _place_devices_again(**signal: object) -> None:
    actions.relocate_devices()


@receiver(places_presumed)
def _give_devices_their_town(places: dict[str, str], **signal: object) -> None:
    for place, code in places.items():
        unknown = Device.objects.filter(place=place, approximate=True).exclude(
            municipality__regex="^[0-9]{6}$"
        )
        unknown.update(municipality=code)


@receiver(post_save, sender=User)
def _find_their_town(instance: User, **signal: object) -> None:
    if len(instance.regions) < len(instance.territory):
        towns.presume_towns()


@receiver(mailing_done)
def _note_mailed(about: str, has_reached: bool, **signal: object) -> None:
    if about.startswith(prefix_of(PublicWarning)):
        phones.conclude(key_of(about), has_reached=has_reached)
