"""One table for each kind of link to the outside."""

import base64
import ssl
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    Field,
    SecretStr,
    model_validator,
)

from kopis.centre.config._values import Region, Table, audio_port, is_loopback, radio_frequency, web_address
from kopis.protocols.mlp import Service, StopAngle
from kopis.protocols.sms import DefaultAlphabet

_WITHOUT_SELECTIVE_CALLS = ("I", "K", "N")  # article 63 of the radio rules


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
    audio: Annotated[str, AfterValidator(audio_port)]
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
    frequency: Annotated[str, AfterValidator(radio_frequency)] | None = None
    transmit: bool = True
    record: bool = True
    traffic_level: float = Field(0.02, gt=0, lt=1)
    silence_minutes: float = Field(240, ge=0, le=44640)
    tone_c: Literal[2247] | None = None

    @property
    def sends_tones(self) -> bool:
        return self.transmit and self.frequency not in _WITHOUT_SELECTIVE_CALLS

    @model_validator(mode="after")
    def _keeps_article_63(self) -> Self:
        is_meant_to_send = self.districts or "transmit" in self.model_fields_set
        if is_meant_to_send and self.transmit and not self.sends_tones:
            raise ValueError(f"{self.frequency} carries no selective calls: leave out transmit and districts")
        return self

    @model_validator(mode="after")
    def _tone_c_is_for_eea(self) -> Self:
        if self.tone_c and self.standard != "eea":
            raise ValueError("tone_c is for EEA only")
        return self


class HttpLink(LinkTable):
    name: str = Field(min_length=1, max_length=40)
    url: Annotated[str, AfterValidator(web_address)]
    proxy: Annotated[str, AfterValidator(web_address)] | None = None

    def stays_on_loopback(self) -> bool:
        return self.proxy is None and is_loopback(urlsplit(self.url).hostname)


class LocationServer(HttpLink):
    """An operator's network location over MLP. It has the name of the operator's binds."""

    client: str = "kopis"
    password: SecretStr = SecretStr("")
    service: Service = Service.EMERGENCY
    stop_angle: StopAngle = StopAngle.WIDTH
    timeout: float = Field(30, gt=0, le=300)


class NeedsRegister(HttpLink):
    """The register of people with special needs."""

    name: str = Field("ISV6", min_length=1, max_length=40)
    token: SecretStr = SecretStr("")
    timeout: float = Field(30, gt=0, le=300)


WebhookEvent = Literal["call-out", "cap", "incident"]
EmergencyService = Literal["fire", "ambulance", "police"]


class Webhook(HttpLink):
    """Another system that is told of the given events; with `regions`, only of those there.

    With a `service`, it gets only the incidents for which that service is asked.
    """

    secret: SecretStr
    events: tuple[WebhookEvent, ...] = Field(min_length=1)
    regions: tuple[Region, ...] = ()
    service: EmergencyService | None = None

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

    @model_validator(mode="before")
    @classmethod
    def _wait_longer_for_drought(cls, table: Any) -> Any:
        """ČHMÚ renews that bulletin once a week."""
        is_weekly = isinstance(table, dict) and "XOCZ70" in str(table.get("url"))
        return {"stale_hours": 9 * 24, **table} if is_weekly else table
