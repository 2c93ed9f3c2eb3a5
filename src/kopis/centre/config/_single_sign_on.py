"""The table `[oidc]`: logging in through the organisation's own provider."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, SecretStr, model_validator

from kopis.centre.config._links import LinkTable
from kopis.centre.config._values import is_loopback, web_address
from kopis.geo.gazetteer import REGIONS

EVERYWHERE = "all"
_Role = Literal[
    "dispatcher", "supervisor", "technician", "radio-officer", "auditor", "regional-admin", "admin"
]


def is_territory(code: str) -> bool:
    return code == EVERYWHERE or code in REGIONS or (len(code) == 6 and code.isdecimal())


def _territory(code: str) -> str:
    if not is_territory(code):
        raise ValueError(
            f"{code!r} is neither a region such as CZ063, a municipality such as 586846, nor all"
        )
    return code


_Code = Annotated[str, Field(coerce_numbers_to_str=True), AfterValidator(_territory)]


class Oidc(LinkTable):
    """`roles` and `territories` go by the groups that a person is in."""

    name: str = Field("SSO", min_length=1, max_length=40)
    issuer: Annotated[str, AfterValidator(web_address)]
    client_id: str = Field(min_length=1)
    client_secret: SecretStr
    tls_ca: Path | None = None
    scopes: tuple[str, ...] = ("openid", "profile")
    name_claim: str = "preferred_username"
    groups_claim: str = "groups"
    territory_claim: str | None = None
    roles: dict[str, _Role] = Field(min_length=1)
    territories: dict[str, tuple[_Code, ...]] = {}
    adopts_accounts: bool = False

    def stays_on_loopback(self) -> bool:
        return is_loopback(urlsplit(self.issuer).hostname)

    @model_validator(mode="after")
    def _can_be_used(self) -> Self:
        if not (self.issuer.startswith("https://") or self.stays_on_loopback()):
            raise ValueError("issuer must start with https://")
        if "openid" not in self.scopes:
            raise ValueError("scopes must hold openid")
        if not (self.territories or self.territory_claim):
            raise ValueError("it needs territories or a territory_claim, or nobody could log in")
        if not find_spec("authlib"):
            raise ValueError("it needs the extra oidc: pip install '.[oidc]'")
        return self
