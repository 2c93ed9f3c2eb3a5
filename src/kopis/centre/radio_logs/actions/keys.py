"""Keys that only their owners can unlock (article 15f)."""

from dataclasses import dataclass

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.phrases import said
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.radio_logs.models import SigningKey
from kopis.centre.radio_logs.queries import key_of
from kopis.protocols.ars import logbook

SHORTEST_PASSPHRASE = 10


@dataclass(frozen=True, slots=True)
class Pen:
    """A key, unlocked for one signature."""

    key: SigningKey
    private: Ed25519PrivateKey


def make_key(name: str, passphrase: str, by: User, *, old_passphrase: str = "") -> SigningKey:
    """To replace a key takes its passphrase, or else that someone else has revoked it."""
    require(by, "radio.write_logs")
    if len(passphrase) < SHORTEST_PASSPHRASE:
        raise Refused(_("A passphrase has at least {least} characters.").format(least=SHORTEST_PASSPHRASE))
    if by.check_password(passphrase):
        raise Refused(_("The passphrase must differ from your login password."))
    old = unlock(by, old_passphrase).key if key_of(by) else None
    private = Ed25519PrivateKey.generate()
    locked = logbook.lock(private, passphrase)
    with transaction.atomic():
        lock(Lock.RADIO_LOGS)
        if old:
            _revoke(old, by)
        if key_of(by):
            raise Refused(_("You have a key already."))
        key = SigningKey.objects.create(user=by, name=name, public=logbook.public_key(private), locked=locked)
        journal.record("radio_logs.key_made", by, by, name=name, key=key.fingerprint)
    return key


@transaction.atomic
def revoke_key(key: SigningKey, by: User) -> None:
    """For a forgotten passphrase. What the key has signed stays valid."""
    require(by, "radio.manage", [Spot(region) for region in key.user.regions])
    if key.user == by:
        raise Refused(_("Someone else must revoke your key."))
    lock(Lock.RADIO_LOGS)
    _revoke(key, by)


def unlock(by: User, passphrase: str) -> Pen:
    """It is slow on purpose, so call it outside a transaction."""
    if not (key := key_of(by)):
        raise Refused(_("You have no signing key yet. Make one first."))
    try:
        return Pen(key, logbook.unlock(bytes(key.locked), passphrase))
    except logbook.WrongPassphrase as error:
        journal.record("radio_logs.key_not_unlocked", by, by, key=key.fingerprint)
        raise Refused(said(error)) from None


def _revoke(key: SigningKey, by: User) -> None:
    if SigningKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=timezone.now(), locked=b""):
        journal.record("radio_logs.key_revoked", by, key.user, name=key.name, key=key.fingerprint)
        live.publish("radio.logs")
