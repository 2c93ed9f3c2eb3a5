"""The links to and from people's phones and mailboxes, and to a town's own equipment."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Annotated, ClassVar, Self
from urllib.parse import quote, urlsplit
from xml.sax.saxutils import escape

from pydantic import AfterValidator, Field, SecretStr, field_validator, model_validator

from kopis.centre.config._links import LinkTable
from kopis.centre.config._values import host_and_port, is_loopback, web_address
from kopis.ports.accounts import Account, Security

_PLACEHOLDER = re.compile(r"\{([a-z_]+)\}")
_PORTS = {
    "smtp": {"starttls": 587, "tls": 465, "none": 25},
    "imap": {"starttls": 143, "tls": 993, "none": 143},
}
_Line = Annotated[str, Field(pattern=r"^[^\x00-\x1f]*$", max_length=200)]


def _serial_port(port: str) -> str:
    if port.startswith("socket://"):
        host_and_port(port.removeprefix("socket://"))
    elif not port.startswith("/"):
        raise ValueError(f"{port!r} is neither a device such as /dev/ttyUSB0 nor socket://host:port")
    return port


def _pin_among(*kinds: str) -> AfterValidator:
    def checked(pin: str) -> str:
        if pin.partition(":")[0] not in kinds or not pin.partition(":")[2]:
            raise ValueError(f"it must begin with {', '.join(f'{kind}:' for kind in kinds)}")
        return pin

    return AfterValidator(checked)


class MessagingLink(LinkTable):
    """With a `node`, only the node of that name opens it."""

    KIND: ClassVar[str]

    name: str = Field(pattern=r"^\w[\w .-]{0,39}$")
    node: str | None = None

    @property
    def title(self) -> str:
        return f"{self.KIND} {self.name}"


class OutgoingLink(MessagingLink):
    """Of those that can carry a message, the lowest `rank` is tried first."""

    rank: int = Field(20, ge=0, le=1000)
    per_minute: float = Field(600, gt=0, le=600_000)


class TextLink(OutgoingLink):
    """With `emergency`, what comes in on it is a text to 112."""

    emergency: bool = False
    accents: bool = False


class ModemLink(TextLink):
    KIND = "Modem"

    port: Annotated[_Line, AfterValidator(_serial_port)]
    baud: int = Field(115200, ge=300, le=4_000_000)
    pin: SecretStr = SecretStr("")
    rank: int = Field(30, ge=0, le=1000)
    per_minute: float = Field(20, gt=0, le=600_000)

    @field_validator("pin")
    @classmethod
    def _pin_is_digits(cls, pin: SecretStr) -> SecretStr:
        if not re.fullmatch("([0-9]{4,8})?", pin.get_secret_value()):
            raise ValueError("a PIN has 4 to 8 digits")
        return pin

    def stays_on_loopback(self) -> bool:
        return self.port.startswith("socket://") and is_loopback(urlsplit(self.port).hostname)


class _Templated(MessagingLink):
    """A request over HTTP, with placeholders in its address and body. It is a GET unless there is a body."""

    PLACEHOLDERS: ClassVar[tuple[str, ...]]

    url: SecretStr = SecretStr("")
    body: SecretStr = SecretStr("")
    content_type: _Line = ""
    authorization: SecretStr = SecretStr("")
    headers: dict[Annotated[str, Field(pattern=r"^[\w-]+$")], SecretStr] = {}
    secret: SecretStr = SecretStr("")
    success: _Line = ""
    proxy: Annotated[str, AfterValidator(web_address)] | None = None

    @field_validator("url", "stop_url", "body", check_fields=False)
    @classmethod
    def _placeholders_are_known(cls, template: SecretStr) -> SecretStr:
        if unknown := set(_PLACEHOLDER.findall(template.get_secret_value())) - {*cls.PLACEHOLDERS, "secret"}:
            known = ", ".join(f"{{{name}}}" for name in (*cls.PLACEHOLDERS, "secret"))
            raise ValueError(f"{{{min(unknown)}}} is none of {known}")
        return template

    @field_validator("url", "stop_url", check_fields=False)
    @classmethod
    def _is_an_address(cls, url: SecretStr) -> SecretStr:
        if (written := url.get_secret_value()) and "{" in urlsplit(web_address(written)).netloc:
            raise ValueError("no placeholder may stand before the path")
        return url

    def uses(self, placeholder: str) -> bool:
        return f"{{{placeholder}}}" in self.url.get_secret_value() + self.body.get_secret_value()

    def request(
        self, values: Mapping[str, str], url: SecretStr | None = None
    ) -> tuple[str, str, dict[str, str], bytes | None]:
        """The method, address, headers and body. Each value is escaped for the place where it stands."""
        values, body = (
            {**values, "secret": self.secret.get_secret_value()},
            self.body.get_secret_value().strip(),
        )
        body = "" if url else body
        usual = {"{": "application/json", "[": "application/json", "<": "application/xml"}
        kind = self.content_type or usual.get(body[:1], "application/x-www-form-urlencoded")

        def filled(template: str, escaped: Callable[[str], str]) -> str:
            return _PLACEHOLDER.sub(lambda found: escaped(values[found[1]]), template)

        headers = {"Authorization": self.authorization} | self.headers
        plain = {name: value.get_secret_value() for name, value in headers.items() if value}
        address = filled((url or self.url).get_secret_value(), _in_a_query)
        if not body:
            return "GET", address, plain, None
        escaped = next((how for word, how in _ESCAPES.items() if word in kind), str)
        return "POST", address, {"Content-Type": kind, **plain}, filled(body, escaped).encode()

    def stays_on_loopback(self) -> bool:
        return self.proxy is None and is_loopback(urlsplit(self.url.get_secret_value()).hostname)


def _in_a_query(value: str) -> str:
    return quote(value, safe="")


_ESCAPES: dict[str, Callable[[str], str]] = {
    "json": lambda value: json.dumps(value)[1:-1],
    "xml": lambda value: escape(value, {'"': "&quot;", "'": "&apos;"}),
    "urlencoded": _in_a_query,
}


class SmsGateway(_Templated, TextLink):
    KIND = "Gateway"
    PLACEHOLDERS = ("number", "digits", "text", "sender", "coding", "id", "receipt_url")

    url: SecretStr

    @model_validator(mode="after")
    def _carries_a_text(self) -> Self:
        if not (self.url and self.uses("text") and (self.uses("number") or self.uses("digits"))):
            raise ValueError("url or body must hold {text}, and {number} or {digits}")
        return self


class AddressSystem(_Templated, OutgoingLink):
    """A town's loudspeakers, started over HTTP or by a relay. Without a position, by every warning."""

    KIND = "Loudspeakers"
    PLACEHOLDERS = ("text",)

    stop_url: SecretStr = SecretStr("")
    relay: Annotated[_Line, _pin_among("gpio", "rts", "file")] | None = None
    seconds: float = Field(3, gt=0, le=600)
    latitude: float | None = Field(None, ge=48, le=52)
    longitude: float | None = Field(None, ge=12, le=19)

    @model_validator(mode="after")
    def _has_one_way(self) -> Self:
        if bool(self.url) == bool(self.relay):
            raise ValueError("give either url or relay")
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("latitude and longitude come together")
        return self

    def stays_on_loopback(self) -> bool:
        stop = self.stop_url.get_secret_value()
        return super().stays_on_loopback() and (not stop or is_loopback(urlsplit(stop).hostname))


class _MailServer(MessagingLink):
    PROTOCOL: ClassVar[str]

    host: str = Field(pattern=r"^[\w.:-]{1,200}$")
    port: int | None = Field(None, gt=0, lt=65536)
    security: Security | None = None
    user: _Line = ""
    password: SecretStr = SecretStr("")

    @property
    def account(self) -> Account:
        """Unless told otherwise, only a server on this machine is used without TLS."""
        ports = _PORTS[self.PROTOCOL]
        is_wrapped = self.port == ports["tls"] or (self.port is None and self.PROTOCOL == "imap")
        usual: Security = "none" if is_loopback(self.host) else "tls" if is_wrapped else "starttls"
        security = self.security or usual
        return Account(
            self.host, self.port or ports[security], security, self.user, self.password.get_secret_value()
        )

    def stays_on_loopback(self) -> bool:
        return is_loopback(self.host)


class SmtpLink(_MailServer, OutgoingLink):
    KIND, PROTOCOL = "SMTP", "smtp"

    sender: str = Field(pattern=r"^[A-Za-z0-9._+-]+@[A-Za-z0-9.-]+$", max_length=200)
    per_minute: float = Field(120, gt=0, le=600_000)


class Mailbox(_MailServer):
    KIND, PROTOCOL = "IMAP", "imap"

    user: _Line
    folder: str = Field("INBOX", pattern=r"^[ !#-\[\]-~]{1,100}$")
    poll_seconds: float = Field(3, ge=0.1, le=600)


class ContactLink(MessagingLink):
    KIND = "Contact"

    pin: Annotated[_Line, _pin_among("cts", "gpio", "file")]
    normally_closed: bool = False

    def stays_on_loopback(self) -> bool:
        return False


MESSAGING_TABLES: dict[str, type[MessagingLink]] = {
    "modem": ModemLink,
    "sms_gateway": SmsGateway,
    "smtp": SmtpLink,
    "mailbox": Mailbox,
    "contact": ContactLink,
    "address_system": AddressSystem,
}
