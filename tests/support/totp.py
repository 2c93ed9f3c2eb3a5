"""An authenticator app, written from RFC 6238 and RFC 4226."""

import hmac
import time
from base64 import b32decode


def code_for(letters, steps_ahead=0, now=None):
    counter = int((now or time.time()) // 30) + steps_ahead
    digest = hmac.digest(b32decode(letters.replace(" ", "")), counter.to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"
