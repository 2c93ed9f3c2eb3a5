"""The checks that need no database: the configuration, the data folder and this machine's clock."""

import ctypes
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from kopis.centre.config import Config, is_loopback
from kopis.centre.operations.doctor import Finding, bad, doubtful, good

LEAST_FREE_MEGABYTES = 500
_NOT_SYNCHRONISED = 5  # TIME_ERROR of adjtimex(2)


def configuration(config: Config, file: Path | None) -> Iterator[Finding]:
    yield good("configuration", f"{file or 'no file, so the defaults'}; {config.mode} mode")
    has_secrets = config.database_url or config.smpp or config.dmr or config.webhook or config.location
    if file and has_secrets and file.stat().st_mode & 0o007:
        yield doubtful(
            "configuration", "every user of this machine can read its passwords", f"chmod 640 {file}"
        )
    if not is_loopback(config.address[0]) and not config.url.startswith("https://"):
        advice = "put a TLS proxy in front, and name its address in public_url"
        yield doubtful("configuration", f"{config.listen} takes passwords without TLS", advice)
    for hook in config.webhook:
        if "incident" in hook.events and not hook.service:
            text = "it names no service, so it gets every incident with its personal data, whoever is asked"
            yield doubtful(f"webhook {hook.name}", text, 'set service to "fire", "ambulance" or "police"')


def data_folder(config: Config) -> Iterator[Finding]:
    if not config.data_dir.is_dir():
        return
    if (free := shutil.disk_usage(config.data_dir).free // 10**6) < LEAST_FREE_MEGABYTES:
        advice = "make room: on a full disk, texts and alarms are refused"
        yield bad("disk", f"{free:,} MB free in {config.data_dir}", advice)
    else:
        yield good("disk", f"{free:,} MB free in {config.data_dir}")
    for key in sorted(config.data_dir.glob("*.key")):
        if key.stat().st_mode & 0o077:
            yield bad("keys", f"others than its owner may read {key.name}", f"chmod 600 {key}")


def clock() -> Iterator[Finding]:
    if sys.platform != "linux":
        return
    # All zeros only reads; the buffer is larger than any platform's `struct timex`.
    state = ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512))
    if state in (-1, _NOT_SYNCHRONISED):
        advice = "run chrony or systemd-timesyncd: sirens refuse orders whose time is off"
        yield doubtful("clock", "the kernel does not report it as synchronised", advice)
    else:
        yield good("clock", "synchronised")
