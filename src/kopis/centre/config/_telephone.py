"""The table `[sip]`: the centre's own telephone."""

import ipaddress
import re
import ssl
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, IPvAnyNetwork, SecretStr, model_validator

from kopis.centre.config._links import LinkTable
from kopis.centre.config._values import Region, Table, host_and_port, is_loopback, web_address

_CONTROL_AFTER_SIP = 2


def _address(address: str) -> str:
    host_and_port(address)
    return address


def _desk_phone(phone: str) -> str:
    if not re.fullmatch(r"[\w+.-]+(@.+)?", phone):
        raise ValueError(f"{phone!r} is neither an extension nor extension@host:port")
    if "@" in phone:
        ipaddress.ip_address(host_and_port(phone.partition("@")[2])[0])
    return phone


_Address = Annotated[str, AfterValidator(_address)]
_Ip = Annotated[str, AfterValidator(lambda host: str(ipaddress.ip_address(host)))]
_Port = Annotated[int, Field(ge=1024, le=65535)]
_Word = Annotated[str, Field(pattern=r"^[\w+.:@\[\]-]*$", coerce_numbers_to_str=True)]


class Exchange(Table):
    """Where calls go out. With a password, the centre also registers there, unless told not to."""

    address: _Address
    transport: Literal["udp", "tcp", "tls"] = "udp"
    domain: _Word = ""
    user: _Word = ""
    password: SecretStr = SecretStr("")
    registers: bool = True
    number: _Word = ""
    dials: Literal["international", "national"] = "international"
    lines: int = Field(8, ge=1, le=200)

    @model_validator(mode="after")
    def _password_has_a_user(self) -> Self:
        if self.password and not self.user:
            raise ValueError("a password needs a user")
        return self


class Media(Table):
    """The embedded engine."""

    control: _Address | None = None
    host: _Ip | None = None
    public_host: _Ip | None = None
    ports: tuple[_Port, _Port] | None = None
    autostart: bool = True

    @model_validator(mode="after")
    def _ports_rise(self) -> Self:
        if self.ports and self.ports[0] >= self.ports[1]:
            raise ValueError("ports are the lowest and the highest, such as [20000, 20999]")
        return self


class JanusServer(Table):
    url: Annotated[str, AfterValidator(web_address)]
    admin_url: Annotated[str, AfterValidator(web_address)] | None = None
    rtpengine: _Address
    folder: Path
    secret: SecretStr = SecretStr("")


class Sip(LinkTable):
    listen: _Address = "127.0.0.1:5060"
    public_host: _Ip | None = None
    trunks: tuple[IPvAnyNetwork, ...] = ()
    sound_networks: tuple[IPvAnyNetwork, ...] = ()
    region: Region | None = None
    most_calls: int = Field(200, ge=1, le=500)
    tls_listen: _Address | None = None
    tls_certificate: Path | None = None
    tls_ca: Path | None = None
    location_servers: tuple[Annotated[str, AfterValidator(web_address)], ...] = ()
    sounds: Path | None = None
    exchange: Exchange | None = None
    desk_phones: dict[
        str, Annotated[str, Field(coerce_numbers_to_str=True), AfterValidator(_desk_phone)]
    ] = {}
    media: Media = Media()
    janus: JanusServer | None = None

    @property
    def address(self) -> tuple[str, int]:
        return host_and_port(self.listen)

    @property
    def host(self) -> str:
        """As others reach it."""
        return self.public_host or self.address[0]

    def control(self, *, is_shared: bool) -> tuple[str, int]:
        """Of the embedded engine. By default, only a cluster's can be reached from other machines."""
        if self.media.control:
            return host_and_port(self.media.control)
        is_any_address = ipaddress.ip_address(self.address[0]).is_unspecified
        host = "127.0.0.1" if not is_shared else self.host if is_any_address else self.address[0]
        return host, self.address[1] + _CONTROL_AFTER_SIP

    def stays_on_loopback(self) -> bool:
        addresses = [
            self.listen,
            self.tls_listen,
            self.media.control,
            self.exchange and self.exchange.address,
        ]
        addresses += [phone.partition("@")[2] for phone in self.desk_phones.values()]
        urls = [*self.location_servers]
        if self.janus:
            addresses, urls = (
                [*addresses, self.janus.rtpengine],
                [*urls, self.janus.url, self.janus.admin_url or self.janus.url],
            )
        hosts = [host_and_port(one)[0] for one in addresses if one] + [urlsplit(url).hostname for url in urls]
        return all(map(is_loopback, [*hosts, self.media.host or "localhost"]))

    def server_context(self) -> ssl.SSLContext | None:
        if not (self.tls_listen and self.tls_certificate):
            return None
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        context.load_cert_chain(self.tls_certificate, password="")
        return context

    def client_context(self) -> ssl.SSLContext:
        context = ssl.create_default_context(cafile=self.tls_ca)
        if self.tls_certificate:
            context.load_cert_chain(self.tls_certificate, password="")
        return context

    @model_validator(mode="after")
    def _can_be_used(self) -> Self:
        try:
            is_any_address = ipaddress.ip_address(self.address[0]).is_unspecified
        except ValueError:
            raise ValueError("listen needs an IP address, such as 127.0.0.1:5060") from None
        if is_any_address and not self.public_host:
            raise ValueError(
                f"with listen = {self.listen!r}, public_host must say where calls reach this node"
            )
        if not (self.trunks or self.exchange):
            raise ValueError("it needs trunks or an exchange, or nobody could call")
        if any(network.prefixlen == 0 for network in self.trunks):
            raise ValueError("trunks can't be the whole internet")
        if not self.exchange and any("@" not in phone for phone in self.desk_phones.values()):
            raise ValueError("a desk phone without @host:port needs an exchange")
        if self.sounds and not self.sounds.is_dir():
            raise ValueError(f"sounds: {self.sounds} is not a folder")
        if self.tls_listen and not self.tls_certificate:
            raise ValueError("tls_listen needs tls_certificate")
        try:
            if self.tls_certificate or self.tls_ca:
                self.client_context()
        except OSError as error:
            raise ValueError(f"tls_ca or tls_certificate can't be loaded: {error.strerror}") from None
        return self
