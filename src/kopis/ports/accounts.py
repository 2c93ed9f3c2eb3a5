"""An account at a mail server. It stands apart, so that reading a configuration loads no mail library."""

from dataclasses import dataclass, field
from typing import Literal

Security = Literal["starttls", "tls", "none"]


@dataclass(frozen=True, slots=True)
class Account:
    host: str
    port: int
    security: Security
    user: str = ""
    password: str = field(default="", repr=False)
