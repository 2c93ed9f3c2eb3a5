"""A network's keys for layer 2, which are stored encrypted."""

import base64
import secrets
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from cryptography.fernet import Fernet, InvalidToken
from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from kopis.centre.core import folder, journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.territory import Spot
from kopis.centre.db.locks import Lock, lock
from kopis.centre.warning import bulk
from kopis.centre.warning.models import Device, Job, Network, Task
from kopis.protocols.jsvv.service import KeyPair, Keys
from kopis.protocols.jsvv.service.settings import KEY_LENGTH

_KEY_FILE = "network.key"


@dataclass(frozen=True, slots=True)
class KeyRing:
    """Former primary keys are kept for controllers that a change has not reached."""

    primary: KeyPair
    backup: KeyPair
    former: tuple[KeyPair, ...] = ()

    @property
    def pairs(self) -> tuple[KeyPair, ...]:
        return (self.primary, self.backup, *self.former)

    def pairs_for(self, held: Iterable[list[str]]) -> list[KeyPair]:
        """All under which a message must go, given the `keys` of each device that is to read it."""
        wanted = {fingerprint for keys in held for fingerprint in keys or [self.primary.fingerprint]}
        return [pair for pair in dict.fromkeys(self.pairs) if pair.fingerprint in wanted]


def ring_of(region: str) -> KeyRing:
    if not (ring := stored_ring(region)):
        raise Refused(_("The network has no keys. Enter them in the register of regional networks."))
    return ring


def pairs_for(region: str, devices: Collection[int] | None) -> list[KeyPair]:
    """For these devices, or for all of the region."""
    among = Device.objects.filter(network=region).exclude(dmr_address=None)
    held = (among if devices is None else among.filter(pk__in=bulk.among(devices))).values_list(
        "keys", flat=True
    )
    return ring_of(region).pairs_for(held.distinct())


def stored_ring(region: str) -> KeyRing | None:
    stored = Network.objects.filter(region=region).values_list("encrypted_keys", flat=True).first()
    if not stored:
        return None
    try:
        raw = _safe().decrypt(stored)
    except InvalidToken:
        message = _("The network's keys can't be read: {file} is not the one that they were stored with.")
        raise Refused(message.format(file=_KEY_FILE)) from None
    keys = [raw[start : start + KEY_LENGTH] for start in range(0, len(raw), KEY_LENGTH)]
    primary, backup, *former = map(KeyPair, keys[::2], keys[1::2])
    return KeyRing(primary, backup, tuple(former))


@transaction.atomic
def set_keys(region: str, keys: Keys, by: Actor) -> bool:
    """Changes what the centre holds, and nothing in any controller. False if it held these already."""
    require(by, "siren.keys", [Spot(region)])
    if not (keys.primary.usable and keys.backup.usable):
        raise Refused(_("The factory's all-zero keys never work on the air."))
    lock(Lock.DEVICES, region)
    try:
        ring = stored_ring(region)
    except Refused:  # entering them again is the way out
        ring = None
    if ring and (ring.primary, ring.backup) == (keys.primary, keys.backup):
        return False
    if ring and keys.primary in ring.former:
        raise Refused(_("These keys have been replaced over the air since."))
    require_no_change_under_way(region)
    Device.objects.filter(network=region).update(keys=[])
    network = _store(region, KeyRing(keys.primary, keys.backup, ring.former if ring else ()))
    journal.record("warning.keys_set", by, network, where=region)
    return True


def renew_primary(region: str) -> None:
    """Every device is noted as holding the old keys, until it is heard under the new."""
    ring = ring_of(region)
    Device.objects.filter(network=region, keys=[]).exclude(dmr_address=None).update(
        keys=[ring.primary.fingerprint]
    )
    fresh = KeyPair(secrets.token_bytes(KEY_LENGTH), secrets.token_bytes(KEY_LENGTH))
    _store(region, KeyRing(fresh, ring.backup, (ring.primary, *ring.former)))


def require_no_change_under_way(region: str) -> None:
    if Task.objects.filter(job__region=region, job__kind=Job.Kind.KEYS, state=Task.State.OPEN).exists():
        raise Refused(_("A change of keys is under way in this region."))


def read_out(region: str, by: User) -> KeyRing:
    """For the technician who sets up a new controller."""
    require(by, "siren.keys", [Spot(region)])
    ring = ring_of(region)
    journal.record("warning.keys_read", by, Network.objects.get(region=region), where=region)
    return ring


def _store(region: str, ring: KeyRing) -> Network:
    raw = b"".join(pair.from_centre + pair.to_centre for pair in ring.pairs)
    stored = {"encrypted_keys": _safe().encrypt(raw).decode()}
    return Network.objects.update_or_create(region=region, defaults=stored)[0]


def _safe() -> Fernet:
    """Its key is in the data folder, so a copy of the database gives no key away."""
    secret = bytes.fromhex(folder.secret(settings.KOPIS.data_dir / _KEY_FILE))
    return Fernet(base64.urlsafe_b64encode(secret))
