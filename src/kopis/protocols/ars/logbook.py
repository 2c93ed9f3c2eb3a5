"""Logs that show any later change, and their signatures (articles 15f, 71 and 108 to 110).

A record is a JSON object that names the digest of the one before it. A signature is Ed25519 over the
record's `canonical` bytes. An export ends with the centre's seal, which fixes the number of entries.
"""

import base64
import hashlib
import json
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any
from unicodedata import normalize

from cryptography.exceptions import InvalidSignature, InvalidTag
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from kopis.errors import KopisError
from kopis.words import Words

FORMAT = "kopis-radio-log/1"
LONGEST_EXPORT = 200 * 2**20
STATION_PROTOCOL = "station-protocol"

Record = Mapping[str, Any]

_SALT, _NONCE = 16, 12

_WRONG_PASSPHRASE = Words("The passphrase does not unlock this key.", "Tímto heslem klíč odemknout nelze.")
_NOT_A_LOG = Words("the file is not an exported radio log", "soubor není exportovaný rádiový deník")
_BROKEN_CHAIN = Words(
    "entry {number} does not follow from what stands before it: something was changed, added or removed",
    "záznam {number} nenavazuje na předchozí obsah: něco bylo změněno, přidáno nebo odstraněno",
)
_BAD_SIGNATURE = Words("entry {number} lacks a valid signature", "záznam {number} nemá platný podpis")
_WRONG_RECEIVER = Words(
    "entry {number} accepts no hand-over that was made to its signer",
    "záznam {number} nepřebírá žádné předání určené podepsané osobě",
)
_BAD_SEAL = Words(
    "the centre's seal does not fit: the end of the log was changed or cut off",
    "pečeť střediska nesouhlasí: konec deníku byl změněn nebo odříznut",
)
_OTHER_CENTRE = Words("the log was sealed by another key: {key}", "deník zapečetil jiný klíč: {key}")


class BadLog(KopisError):
    """The log can't be trusted."""


class WrongPassphrase(KopisError):
    """The key stays locked."""


class EntryKind(StrEnum):
    MESSAGE = "message"
    HANDOVER = "handover"
    ACCEPTANCE = "acceptance"
    CORRECTION = "correction"


@dataclass(slots=True)
class Report:
    """`signers` names each key by its fingerprint."""

    title: str
    centre: str
    sealed_at: str
    entries: int = 0
    handovers: int = 0
    unaccepted: int = 0
    signers: dict[str, str] = field(default_factory=dict)


def canonical(record: Record) -> bytes:
    return json.dumps(record, ensure_ascii=False, sort_keys=True, separators=(",", ":")).encode()


def digest(record: Record) -> str:
    return hashlib.sha256(canonical(record)).hexdigest()


def public_key(key: Ed25519PrivateKey) -> str:
    return base64.b64encode(key.public_key().public_bytes_raw()).decode()


def fingerprint(public: str) -> str:
    """The first half of the key's SHA-256, to be read aloud or noted on paper."""
    return hashlib.sha256(base64.b64decode(public)).digest()[:16].hex(" ", 2)


def sign(record: Record, key: Ed25519PrivateKey) -> str:
    return base64.b64encode(key.sign(canonical(record))).decode()


def lock(key: Ed25519PrivateKey, passphrase: str) -> bytes:
    salt, nonce = secrets.token_bytes(_SALT), secrets.token_bytes(_NONCE)
    return salt + nonce + _cipher(passphrase, salt).encrypt(nonce, key.private_bytes_raw(), None)


def unlock(locked: bytes, passphrase: str) -> Ed25519PrivateKey:
    salt, nonce, secret = locked[:_SALT], locked[_SALT : _SALT + _NONCE], locked[_SALT + _NONCE :]
    try:
        return Ed25519PrivateKey.from_private_bytes(_cipher(passphrase, salt).decrypt(nonce, secret, None))
    except InvalidTag:
        raise WrongPassphrase(_WRONG_PASSPHRASE) from None


def export(book: Record, entries: Iterable[tuple[Record, str]], at: str, centre: Ed25519PrivateKey) -> bytes:
    """Each entry is a record and its signature, which may be empty."""
    listed = [{"record": record, "signature": signature} for record, signature in entries]
    last = digest(listed[-1]["record"] if listed else book)  # type: ignore[arg-type]
    seal = {"entries": len(listed), "last": last, "at": at, "key": public_key(centre)}
    sealed = {"record": seal, "signature": sign(seal, centre)}
    whole = {"format": FORMAT, "book": book, "entries": listed, "seal": sealed}
    return json.dumps(whole, ensure_ascii=False, indent=1).encode()


def verify(content: bytes, centre: str = "") -> Report:
    """With `centre`, the seal must be by the key of that fingerprint."""
    try:
        if len(content) > LONGEST_EXPORT:
            raise ValueError
        report = _verify(json.loads(content, object_pairs_hook=_without_doubles))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise BadLog(_NOT_A_LOG) from None
    if centre and "".join(centre.lower().split()) != report.centre.replace(" ", ""):
        raise BadLog(_OTHER_CENTRE.fill(key=report.centre))
    return report


def _verify(log: Record) -> Report:
    if log["format"] != FORMAT:
        raise ValueError
    book, seal = log["book"], log["seal"]["record"]
    report = Report(f"{book['subject']}, {book['kind']} {book['year']}", fingerprint(seal["key"]), seal["at"])
    previous, offered = digest(book), dict[str, Record]()
    for number, entry in enumerate(log["entries"], 1):
        record = entry["record"]
        if (record["number"], record["previous"]) != (number, previous):
            raise BadLog(_BROKEN_CHAIN.fill(number=number))
        if book["kind"] == STATION_PROTOCOL or entry["signature"]:
            if not _is_signed(entry):
                raise BadLog(_BAD_SIGNATURE.fill(number=number))
            report.signers[fingerprint(record["key"])] = record["name"]
        previous, report.entries = digest(record), number
        if record["kind"] == EntryKind.HANDOVER:
            offered[previous] = record
        elif record["kind"] == EntryKind.ACCEPTANCE:
            given = offered.pop(record["fields"]["handover"], None)
            if (
                not given
                or given["fields"]["receiver_login"] != record["login"]
                or given["key"] == record["key"]
            ):
                raise BadLog(_WRONG_RECEIVER.fill(number=number))
            report.handovers += 1
    if (seal["entries"], seal["last"]) != (report.entries, previous) or not _is_signed(log["seal"]):
        raise BadLog(_BAD_SEAL)
    report.unaccepted = len(offered)
    return report


def _is_signed(entry: Record) -> bool:
    try:
        key = Ed25519PublicKey.from_public_bytes(base64.b64decode(entry["record"]["key"], validate=True))
        key.verify(base64.b64decode(entry["signature"], validate=True), canonical(entry["record"]))
    except (InvalidSignature, ValueError):
        return False
    return True


def _without_doubles(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A name given twice would show a reader one value and have the other checked."""
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError
    return found


def _cipher(passphrase: str, salt: bytes) -> AESGCM:
    return AESGCM(Scrypt(salt, 32, n=2**15, r=8, p=3).derive(normalize("NFKC", passphrase).encode()))
