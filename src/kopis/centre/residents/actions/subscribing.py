"""Subscribing and leaving. The form sends only a code, and seldom, so it is no way to write to strangers."""

import ipaddress
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone, translation
from django.utils.crypto import constant_time_compare, get_random_string, salted_hmac
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import BadEntry, Refused
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.messaging import actions as messaging
from kopis.centre.messaging import queries as links
from kopis.centre.messaging.addresses import read_address
from kopis.centre.messaging.models import OutgoingMessage
from kopis.centre.residents import texts
from kopis.centre.residents.homes import home_at
from kopis.centre.residents.models import Application, Dwelling, Resident
from kopis.centre.residents.parameters import CODES_AN_HOUR
from kopis.centre.runtime.models import Lane
from kopis.centre.web.visitors import new_token

CODE_LIFE = timedelta(minutes=30)
_MOST_TRIES = 5
_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_CODES_A_DAY_TO_AN_ADDRESS, _CODES_AN_HOUR_FOR_A_CLIENT = 2, 5
_HOME_PREFIX = "+420"
_THANKS = ("dekuji", "dekuju", "dekujeme", "diky", "dik", "ok", "dekuji za informaci")
_WORDS_TO_LEAVE = ("stop", "konec", "odhlasit")


def apply(typed: str, town: str, house: str, consent: str, client: str) -> Application:
    """It answers the same whether or not the address has subscribed before."""
    try:
        address = read_address(typed)
    except Refused as refusal:
        raise BadEntry("address", str(refusal)) from None
    if address.startswith("+") and not address.startswith(_HOME_PREFIX):
        raise BadEntry("address", _("Only Czech numbers can subscribe here. Give an e-mail address instead."))
    if not links.first_way(medium := links.medium_of(address)):
        raise BadEntry(
            "address", _("This centre can't send this kind of message: {kind}.").format(kind=medium.label)
        )
    application = Application(
        address=address, consent=consent, client=_digest_of(client), **home_at(town, house)
    )
    application.token, application.code = new_token(), get_random_string(6, "0123456789")
    application.created_at = timezone.now()
    if not _admit(application):
        raise Refused(_("Too many codes have been asked for. Try again later."))
    return application


def confirm(application: Application, code: str) -> Resident:
    """A new street replaces the old one."""
    if not (resident := _try_code(application, "".join(code.split()))):
        raise BadEntry("code", _("This code is wrong, or no longer valid."))
    return resident


@transaction.atomic
def leave(resident: Resident, by: Actor = CENTRE) -> None:
    """Only the journal remembers, for as long as it keeps personal data."""
    messaging.withdraw(
        OutgoingMessage.objects.filter(is_followed=True, lane__gte=Lane.BULK, address=resident.address)
    )
    journal.record("resident.left", by, resident, personal={"address": resident.address})
    resident.delete()
    live.publish("residents")


def remove(resident: Resident, by: Actor) -> None:
    require(by, "resident.manage", resident.territory)
    leave(resident, by)


def erase_before(before: datetime) -> int:
    return Application.objects.filter(created_at__lt=max(before, timezone.now() - _DAY)).delete()[0]


@messaging.answers
def _take_word_to_leave(sender: str, words: str) -> bool:
    if words not in _WORDS_TO_LEAVE or not (resident := Resident.objects.filter(address=sender).first()):
        return False
    _tell(resident, _("You will get no more messages."))
    leave(resident)
    return True


@messaging.answers
def _take_thanks(sender: str, words: str) -> bool:
    return words in _THANKS and Resident.objects.filter(address=sender).exists()


@transaction.atomic
def _admit(application: Application) -> bool:
    lock(Lock.RESIDENTS)
    now = timezone.now()
    today = Application.objects.filter(created_at__gt=now - _DAY)
    lately = today.filter(created_at__gt=now - _HOUR)
    if lately.count() >= CODES_AN_HOUR.get():
        alarms.notify("resident.codes_used_up")
        return False
    if (
        today.filter(address=application.address).count() >= _CODES_A_DAY_TO_AN_ADDRESS
        or lately.filter(client=application.client).count() >= _CODES_AN_HOUR_FOR_A_CLIENT
    ):
        return False
    application.save()
    with translation.override(settings.LANGUAGE_CODE):
        words = _("{code} is your code for warnings. If you did not ask for it, do nothing.")
    _tell(application, words.format(code=application.code) + texts.signature())
    return True


@transaction.atomic
def _try_code(application: Application, code: str) -> Resident | None:
    """A wrong try is committed too."""
    lock(Lock.RESIDENTS)
    application.refresh_from_db()
    is_open = application.code and application.tries < _MOST_TRIES
    is_right = is_open and constant_time_compare(code, application.code)
    application.tries, application.code = (
        min(application.tries + 1, _MOST_TRIES),
        "" if is_right else application.code,
    )
    application.save()
    if not is_right or timezone.now() > application.created_at + CODE_LIFE:
        return None
    fields = {field.name: getattr(application, field.name) for field in Dwelling._meta.fields}
    fields["consented_at"] = timezone.now()
    resident, _is_new = Resident.objects.update_or_create(
        address=application.address, defaults=fields, create_defaults=fields | {"token": new_token()}
    )
    personal = {"address": resident.address, "consent": resident.consent}
    journal.record("resident.subscribed", CENTRE, resident, personal=personal)
    with translation.override(settings.LANGUAGE_CODE):
        welcome = _("You will get warnings and notices.")
    _tell(resident, f"{welcome} {texts.way_to_leave()} {texts.leave_url(resident.token)}")
    live.publish("residents")
    return resident


def _tell(whom: Dwelling, text: str) -> None:
    """Behind every alarm and warning, but before the notices."""
    message = messaging.message_to(
        whom.address, text, "residents", Lane.BULK, CODE_LIFE, title=text.partition(".")[0]
    )
    messaging.send([message])


def _digest_of(client: str) -> str:
    """One household has a whole /64 of IPv6."""
    network = ipaddress.ip_network(f"{client}/64", strict=False) if ":" in client else client
    return salted_hmac("client", str(network), algorithm="sha256").hexdigest()
