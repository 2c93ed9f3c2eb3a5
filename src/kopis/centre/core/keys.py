"""The key files of a data folder. Every node of a cluster must have the same."""

import hashlib
from pathlib import Path

from kopis.centre.core import folder
from kopis.centre.core.models import KeyPrint


def strangers(data_dir: Path) -> list[str]:
    """The key files that are not the ones with which the database was written. The first caller's are."""
    own = _prints(data_dir)
    known = dict(KeyPrint.objects.values_list("name", "digest"))
    for name in own.keys() - known.keys():
        known[name] = KeyPrint.objects.get_or_create(name=name, defaults={"digest": own[name]})[0].digest
    return [name for name in own if own[name] != known[name]]


def adopt(data_dir: Path) -> None:
    """For keys that are lost for good: this folder's become the cluster's."""
    for name, digest in _prints(data_dir).items():
        KeyPrint.objects.update_or_create(name=name, defaults={"digest": digest})


def _prints(data_dir: Path) -> dict[str, str]:
    secrets = {name: folder.secret(data_dir / name) for name in folder.KEYS}
    return {name: hashlib.sha256(f"print {secret}".encode()).hexdigest() for name, secret in secrets.items()}
