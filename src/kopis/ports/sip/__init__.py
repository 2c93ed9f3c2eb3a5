"""A SIP user agent over UDP, TCP and TLS. It keeps transactions; dialogs are its user's to keep."""

from kopis.ports.sip._client import Outcome
from kopis.ports.sip._endpoint import Endpoint
from kopis.ports.sip._gate import Limits
from kopis.ports.sip._incoming import Incoming
from kopis.ports.sip._links import Hop
from kopis.ports.sip._registration import keep_registered
from kopis.protocols.sip.digest import Credentials

__all__ = ["Credentials", "Endpoint", "Hop", "Incoming", "Limits", "Outcome", "keep_registered"]
