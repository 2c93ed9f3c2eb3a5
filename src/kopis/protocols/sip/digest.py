"""Proving a password to a registrar or a proxy (RFC 3261, 22; RFC 7616; RFC 8760)."""

import hashlib
from dataclasses import dataclass, field, replace

from kopis.protocols.sip import fields
from kopis.protocols.sip.messages import Request, Response, values_of, without

_HASHES = {"MD5": "md5", "SHA-256": "sha256"}
_HEADERS = {401: ("WWW-Authenticate", "Authorization"), 407: ("Proxy-Authenticate", "Proxy-Authorization")}
_FIRST_USE = "00000001"  # each nonce is used once


@dataclass(frozen=True, slots=True)
class Credentials:
    user: str
    password: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class Challenge:
    """`answer_in` names the header for the proof. A stale challenge finds fault only with the nonce."""

    answer_in: str
    realm: str
    nonce: str
    algorithm: str = "MD5"
    has_qop: bool = True
    opaque: str | None = None
    is_stale: bool = False

    def proof(self, credentials: Credentials, method: str, uri: str, client_nonce: str) -> str:
        secret = self._hash(credentials.user, self.realm, credentials.password)
        protection = (_FIRST_USE, client_nonce, "auth") if self.has_qop else ()
        texts = {
            "username": credentials.user,
            "realm": self.realm,
            "nonce": self.nonce,
            "uri": uri,
            "response": self._hash(secret, self.nonce, *protection, self._hash(method, uri)),
            "opaque": self.opaque,
            "cnonce": client_nonce if self.has_qop else None,
        }
        quoted = (f"{name}={fields.quoted(text)}" for name, text in texts.items() if text is not None)
        tokens = ("qop=auth", f"nc={_FIRST_USE}") if self.has_qop else ()
        return "Digest " + ", ".join((*quoted, f"algorithm={self.algorithm}", *tokens))

    def _hash(self, *texts: str) -> str:
        return hashlib.new(_HASHES[self.algorithm], ":".join(texts).encode()).hexdigest()


def challenge_in(response: Response) -> Challenge | None:
    """The topmost that Kopis can answer (RFC 8760, 2.4)."""
    if response.status not in _HEADERS:
        return None
    asked_in, answer_in = _HEADERS[response.status]
    for value in values_of(response.headers, asked_in):
        scheme, _, rest = value.partition(" ")
        facts = fields.parameters(";".join(fields.items(rest)))
        algorithm, qops = (
            facts.get("algorithm", "MD5").upper(),
            fields.items(facts.get("qop", "auth").lower()),
        )
        if scheme.lower() == "digest" and "nonce" in facts and algorithm in _HASHES and "auth" in qops:
            realm, is_stale = facts.get("realm", ""), facts.get("stale", "").lower() == "true"
            return Challenge(
                answer_in, realm, facts["nonce"], algorithm, "qop" in facts, facts.get("opaque"), is_stale
            )
    return None


def authorized(
    request: Request, challenge: Challenge, credentials: Credentials, client_nonce: str
) -> Request:
    """The request once more, with the proof and the next sequence number (RFC 3261, 22.2)."""
    headers = (
        *without(request.headers, "CSeq", challenge.answer_in),
        ("CSeq", f"{request.sequence + 1} {request.method}"),
        (challenge.answer_in, challenge.proof(credentials, request.method, request.uri, client_nonce)),
    )
    return replace(request, headers=headers)
