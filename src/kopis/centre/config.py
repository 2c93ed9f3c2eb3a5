"""`kopis.toml`: what it may hold, and reading it with errors that name the key."""

import base64
import codecs
import ipaddress
import os
import socket
import ssl
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal, Self, TypeVar
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    IPvAnyNetwork,
    SecretStr,
    ValidationError,
    field_validator,
    model_validator,
)

from kopis.errors import KopisError
from kopis.geo.gazetteer import REGIONS
from kopis.protocols.mlp import Service, StopAngle
from kopis.protocols.sms import DefaultAlphabet

_USUAL_PATH = Path("kopis.toml")


class ConfigError(KopisError):
    """The configuration can't be used."""


def _known_region(code: str) -> str:
    if code not in REGIONS:
        raise ValueError(f"{code!r} is not a region's NUTS 3 code, such as CZ063")
    return code


def _host_and_port(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError(f"{address!r} is not host:port")
    return host.strip("[]"), int(port)


def _audio_port(port: str) -> str:
    if port.startswith("tcp://"):
        _host_and_port(port.removeprefix("tcp://"))
    elif "://" in port or not port:
        raise ValueError(f"{port!r} is neither a sound card's name nor tcp://host:port")
    return port


def _web_address(url: str) -> str:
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


_Table = TypeVar("_Table", bound=Table)


class LinkTable(Table):
    def stays_on_loopback(self) -> bool:
        raise NotImplementedError


class SmppLink(LinkTable):
    """One transceiver bind. Binds of the same name belong to one operator."""

    name: str = Field(min_length=1, max_length=40)
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(2775, gt=0, lt=65536)
    system_id: str = "kopis"
    password: SecretStr = SecretStr("")
    system_type: str = ""
    alphabet: DefaultAlphabet = DefaultAlphabet.GSM
    keep_alive: float = Field(15, gt=0)
    response_timeout: float = Field(10, gt=0)
    window: int = Field(10, ge=1, le=200)
    rate: float | None = Field(None, gt=0)
    numbers: tuple[Annotated[str, Field(pattern="^[0-9]{3,7}$", coerce_numbers_to_str=True)], ...] = ()
    tls: bool = False
    tls_ca: Path | None = None
    tls_certificate: Path | None = None

    def stays_on_loopback(self) -> bool:
        return is_loopback(self.host)

    def tls_context(self) -> ssl.SSLContext | None:
        if not self.tls:
            return None
        context = ssl.create_default_context(cafile=self.tls_ca)
        if self.tls_certificate:
            context.load_cert_chain(self.tls_certificate, password="")
        return context

    @model_validator(mode="after")
    def _tls_can_be_used(self) -> Self:
        if (self.tls_ca or self.tls_certificate) and not self.tls:
            raise ValueError("tls_ca and tls_certificate need tls = true")
        try:
            self.tls_context()
        except OSError as error:
            raise ValueError(f"tls_ca or tls_certificate can't be loaded: {error.strerror}") from None
        return self


class AudioLink(LinkTable):
    region: Region
    audio: Annotated[str, AfterValidator(_audio_port)]
    ptt: str | None = None
    lead_time: float = Field(0.15, ge=0, le=5)
    squelch: float = Field(0.02, gt=0, le=1)
    time_limit: float = Field(180, ge=5, le=600)

    def stays_on_loopback(self) -> bool:
        return (
            self.ptt is None
            and self.audio.startswith("tcp://")
            and is_loopback(urlsplit(self.audio).hostname)
        )


class PocsagLink(AudioLink):
    network_id: int = Field(1, ge=0, le=99)


class DmrLink(LinkTable):
    """Layer 2 of a region's warning network, through a master that speaks the Homebrew protocol."""

    region: Region
    network_id: int = Field(1, ge=0, le=99)
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(62031, gt=0, lt=65536)
    peer_id: int = Field(1, gt=0, lt=2**32)
    password: SecretStr
    slot: Literal[1, 2] = 1
    colour_code: int = Field(1, ge=0, le=15)

    def stays_on_loopback(self) -> bool:
        return is_loopback(self.host)


class RadioLink(AudioLink):
    """A channel of the fire units' network. With `districts`, it sends the calls to those codes `PR`."""

    standard: Literal["zvei1", "eea"] = "zvei1"
    name: str = Field("", max_length=40)
    districts: tuple[Annotated[str, Field(pattern="^[0-9]{2}$")], ...] = ()
    transmit: bool = True
    record: bool = True
    traffic_level: float = Field(0.02, gt=0, lt=1)
    silence_minutes: float = Field(240, ge=0, le=44640)
    tone_c: Literal[2247] | None = None

    @model_validator(mode="after")
    def _tone_c_is_for_eea(self) -> Self:
        if self.tone_c and self.standard != "eea":
            raise ValueError("tone_c is for EEA only")
        return self


class HttpLink(LinkTable):
    name: str = Field(min_length=1, max_length=40)
    url: Annotated[str, AfterValidator(_web_address)]
    proxy: Annotated[str, AfterValidator(_web_address)] | None = None

    def stays_on_loopback(self) -> bool:
        return self.proxy is None and is_loopback(urlsplit(self.url).hostname)


class LocationServer(HttpLink):
    """An operator's network location over MLP. It has the name of the operator's binds."""

    client: str = "kopis"
    password: SecretStr = SecretStr("")
    service: Service = Service.EMERGENCY
    stop_angle: StopAngle = StopAngle.BEARING
    timeout: float = Field(30, gt=0, le=300)


class NeedsRegister(HttpLink):
    """The register of people with special needs."""

    name: str = Field("ISV6", min_length=1, max_length=40)
    token: SecretStr = SecretStr("")
    timeout: float = Field(30, gt=0, le=300)


WebhookEvent = Literal["cap", "incident"]


class Webhook(HttpLink):
    """Another system that is told of the given events; with `regions`, only of those there."""

    secret: SecretStr
    events: tuple[WebhookEvent, ...] = Field(min_length=1)
    regions: tuple[Region, ...] = ()

    @property
    def key(self) -> bytes:
        secret = self.secret.get_secret_value()
        return base64.b64decode(secret[6:], validate=True) if secret.startswith("whsec_") else secret.encode()

    @model_validator(mode="after")
    def _key_is_long_enough(self) -> Self:
        if len(self.key) < 16:
            raise ValueError("the secret must hold at least 16 bytes")
        return self


class CapFeed(HttpLink):
    """One CAP message that its issuer keeps replacing, or an Atom or RSS list of messages."""

    token: SecretStr = SecretStr("")
    poll_seconds: float = Field(60, ge=0.1, le=86400)
    stale_hours: float = Field(36, ge=0, le=8760)


class Tiles(Table):
    """A tile server for the map. It is the browser that asks it."""

    url: str = Field(pattern=r"^https?://[\w.:-]+/.*\{z\}")
    credit: str = ""

    @property
    def origin(self) -> str:
        return "/".join(self.url.split("/")[:3])


class Log(Table):
    """`details` adds the texts of errors, which may quote personal data."""

    format: Literal["auto", "json", "text"] = "auto"
    level: Literal["info", "warning", "error"] = "warning"
    details: bool = False


class Probe(Table):
    """With `sms_number`, the probe also sends that phone a text and expects its delivery receipt."""

    seconds: float = Field(default=30, ge=1, le=3600)
    patience: float = Field(default=20, ge=1, le=600)
    sms_number: str | None = Field(default=None, pattern=r"^\+[0-9]{8,15}$")
    sms_minutes: float = Field(default=60, ge=0.01, le=10080)


class Config(Table):
    data_dir: Path = Path("kopis-data")
    listen: str = "127.0.0.1:8112"
    public_url: str | None = None
    database_url: SecretStr | None = None
    node_name: str | None = Field(default=None, min_length=1, max_length=60)
    trusted_proxies: tuple[IPvAnyNetwork, ...] = (
        ipaddress.ip_network("127.0.0.1"),
        ipaddress.ip_network("::1"),
    )
    log: Log = Log()
    probe: Probe = Probe()
    mode: Literal["live", "drill"] = "live"
    language: Literal["cs", "en"] = "cs"
    tiles: Tiles | None = None
    smpp: tuple[SmppLink, ...] = ()
    location: tuple[LocationServer, ...] = ()
    needs_register: NeedsRegister | None = None
    pocsag: tuple[PocsagLink, ...] = ()
    dmr: tuple[DmrLink, ...] = ()
    voice: tuple[AudioLink, ...] = ()
    radio: tuple[RadioLink, ...] = ()
    webhook: tuple[Webhook, ...] = ()
    cap_feed: tuple[CapFeed, ...] = ()

    @property
    def address(self) -> tuple[str, int]:
        return _host_and_port(self.listen)

    @property
    def name(self) -> str:
        return self.node_name or f"{socket.gethostname()}:{self.address[1]}"

    @property
    def own_url(self) -> str:
        """How this machine reaches the node, without the proxy."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.address[0], self.address[0])
        return f"http://[{host}]:{self.address[1]}" if ":" in host else f"http://{host}:{self.address[1]}"

    @property
    def url(self) -> str:
        return self.public_url or f"http://{self.listen}"

    @field_validator("listen")
    @classmethod
    def _listen_is_an_address(cls, listen: str) -> str:
        _host_and_port(listen)
        return listen

    @field_validator("public_url")
    @classmethod
    def _public_url_is_an_origin(cls, url: str) -> str:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.path.strip("/"):
            raise ValueError(f"{url!r} is not like https://kopis.example")
        return url.rstrip("/")

    @field_validator("database_url")
    @classmethod
    def _database_is_postgresql(cls, url: SecretStr) -> SecretStr:
        if not url.get_secret_value().startswith(("postgresql://", "postgres://")):
            raise ValueError("it must start with postgresql://; leave it out for SQLite")
        return url

    @field_validator("location", "webhook", "cap_feed")
    @classmethod
    def _names_differ(cls, links: tuple[HttpLink, ...]) -> tuple[HttpLink, ...]:
        if len({link.name for link in links}) < len(links):
            raise ValueError("each needs a name of its own")
        return links

    @model_validator(mode="after")
    def _a_drill_stays_on_loopback(self) -> Self:
        for key, link in self.links():
            if self.mode == "drill" and not link.stays_on_loopback():
                raise ValueError(f"{key}: a drill opens loopback links only")
        return self

    @model_validator(mode="after")
    def _a_region_has_one_network(self) -> Self:
        links: tuple[PocsagLink | DmrLink, ...] = (*self.pocsag, *self.dmr)
        numbers: dict[str, int] = {}
        for link in links:
            if numbers.setdefault(link.region, link.network_id) != link.network_id:
                raise ValueError(f"all pocsag and dmr links of {link.region} need the same network_id")
        return self

    def links(self) -> Iterator[tuple[str, LinkTable]]:
        for key, value in self:
            if isinstance(value, LinkTable):
                yield key, value
            elif isinstance(value, tuple):
                yield from ((f"{key}[{n}]", v) for n, v in enumerate(value, 1) if isinstance(v, LinkTable))


def path_of(named: Path | None = None) -> Path:
    return Path(named or os.environ.get("KOPIS_CONFIG") or _USUAL_PATH)


def load(named: Path | None = None) -> Config:
    """From the named file, else `KOPIS_CONFIG`, else `./kopis.toml` if there is one."""
    path = path_of(named)
    is_needed = named or path != _USUAL_PATH
    config = read_table(path, Config) if is_needed or path.exists() else Config()
    return config.model_copy(update={"data_dir": (path.parent / config.data_dir.expanduser()).absolute()})


def read_table(path: Path, kind: type[_Table]) -> _Table:
    try:
        return kind.model_validate(tomllib.loads(_text_of(path)))
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise ConfigError(f"{path}: the file is not in UTF-8; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{path}: not valid TOML: {error}") from None
    except ValidationError as error:
        raise ConfigError(f"{path}: {'; '.join(_faults(error))}") from None


def _text_of(path: Path) -> str:
    """Notepad's byte-order marks and line ends are forgiven."""
    data = path.read_bytes()
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return "\n".join(data.decode("utf-16" if is_utf16 else "utf-8-sig").splitlines())


def _faults(error: ValidationError) -> Iterator[str]:
    for fault in error.errors(include_input=False):
        key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in fault["loc"])[1:]
        match fault["type"]:
            case "extra_forbidden":
                yield f"unknown key {key}"
            case "missing":
                yield f"{key} is missing"
            case "tuple_type":
                yield f"{key} must be a list; a table's heading is [[{key}]]"
            case _:
                cause = fault["msg"].removeprefix("Value error, ")
                yield f"{key}: {cause}" if key else cause
