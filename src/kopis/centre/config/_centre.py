"""The top level of the file, and the rules that span its links."""

import ipaddress
import re
import socket
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    Field,
    IPvAnyNetwork,
    SecretStr,
    field_validator,
    model_validator,
)

from kopis.centre.config._links import (
    AudioLink,
    CapFeed,
    DmrLink,
    HttpLink,
    LinkTable,
    LocationServer,
    NeedsRegister,
    PocsagLink,
    RadioLink,
    SmppLink,
    Webhook,
)
from kopis.centre.config._messaging import (
    AddressSystem,
    ContactLink,
    Mailbox,
    MessagingLink,
    ModemLink,
    SmsGateway,
    SmtpLink,
)
from kopis.centre.config._single_sign_on import Oidc
from kopis.centre.config._telephone import Sip
from kopis.centre.config._values import Table, host_and_port


class Tiles(Table):
    """A tile server, or with `layers` a WMS. It is the browser that asks it."""

    url: str
    credit: str = ""
    name: str = ""
    layers: str = ""
    subdomains: tuple[Annotated[str, Field(pattern=r"^[\w-]+$")], ...] = Field(("a", "b", "c"), min_length=1)

    @model_validator(mode="after")
    def _has_address(self) -> Self:
        if not re.match(r"https?://(?:[\w.:-]|\{s\})+/", self.url):
            raise ValueError("url must start with http:// or https://, a host and a slash")
        if not self.layers and "{z}" not in self.url:
            raise ValueError("url needs {z}, {x} and {y}; a WMS needs layers instead")
        return self

    @property
    def origins(self) -> list[str]:
        origin = "/".join(self.url.split("/")[:3])
        return sorted({origin.replace("{s}", subdomain) for subdomain in self.subdomains})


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


class NodeRole(StrEnum):
    """A share of a centre's work. A node without one does all."""

    WEB = "web"
    INTAKE = "intake"
    AIR = "air"


class Config(Table):
    data_dir: Path = Path("kopis-data")
    listen: str = "127.0.0.1:8112"
    public_url: str | None = None
    database_url: SecretStr | None = None
    node_name: str | None = Field(default=None, min_length=1, max_length=60)
    role: NodeRole | None = None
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
    modem: tuple[ModemLink, ...] = ()
    sms_gateway: tuple[SmsGateway, ...] = ()
    smtp: tuple[SmtpLink, ...] = ()
    mailbox: tuple[Mailbox, ...] = ()
    contact: tuple[ContactLink, ...] = ()
    address_system: tuple[AddressSystem, ...] = ()
    sip: Sip | None = None
    oidc: Oidc | None = None

    def has_role(self, role: NodeRole) -> bool:
        return self.role in (None, role)

    @property
    def address(self) -> tuple[str, int]:
        return host_and_port(self.listen)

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
        host_and_port(listen)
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
    def _a_message_names_its_link(self) -> Self:
        taken = {link.name for link in self.smpp}
        for key, link in self.links():
            if isinstance(link, MessagingLink):
                if link.name in taken:
                    raise ValueError(f"{key}: another link is called {link.name} too")
                taken.add(link.name)
        return self

    @model_validator(mode="after")
    def _a_region_has_one_network(self) -> Self:
        links: tuple[PocsagLink | DmrLink, ...] = (*self.pocsag, *self.dmr)
        numbers: dict[str, int] = {}
        regions: dict[int, str] = {}
        for link in links:
            if numbers.setdefault(link.region, link.network_id) != link.network_id:
                raise ValueError(f"all pocsag and dmr links of {link.region} need the same network_id")
            if (other := regions.setdefault(link.network_id, link.region)) != link.region:  # 2.4.3
                raise ValueError(f"{other} and {link.region} each need a network_id of their own")
        return self

    def links(self) -> Iterator[tuple[str, LinkTable]]:
        for key, value in self:
            if isinstance(value, LinkTable):
                yield key, value
            elif isinstance(value, tuple):
                yield from ((f"{key}[{n}]", v) for n, v in enumerate(value, 1) if isinstance(v, LinkTable))
