"""The base of every table, and the checks of single values."""

import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, ConfigDict

from kopis.geo.gazetteer import REGIONS
from kopis.protocols import ars


def _known_region(code: str) -> str:
    if code not in REGIONS:
        raise ValueError(f"{code!r} is not a region's NUTS 3 code, such as CZ063")
    return code


def host_and_port(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError(f"{address!r} is not host:port")
    return host.strip("[]"), int(port)


def audio_port(port: str) -> str:
    if port.startswith("tcp://"):
        host_and_port(port.removeprefix("tcp://"))
    elif "://" in port or not port:
        raise ValueError(f"{port!r} is neither a sound card's name nor tcp://host:port")
    return port


def radio_frequency(name: str) -> str:
    try:
        return ars.read_frequency(name).name
    except ars.UnknownFrequency as error:
        raise ValueError(str(error)) from None


def web_address(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0:
        raise ValueError("it must be a URL like https://host/path")
    return url


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


Region = Annotated[str, AfterValidator(_known_region)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)
