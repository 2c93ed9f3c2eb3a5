"""The messages between a node and the embedded engine: two lengths, a JSON object, and sound if any.

The engine sends a `challenge`, the node its `proof` of the secret, and the engine `is_welcome`. Then each
request has an `id`, a `method` and `arguments`, and its reply the same `id` with a `result` or a `refusal`.
A message without an `id` says that the survey has changed.
"""

import asyncio
import hmac
import json
import struct
from typing import Any

from kopis.ports.media._engine import MINUTE_BYTES

Message = dict[str, Any]

VERSION = 1
"""An engine outlives its node, and so may meet a newer one."""

_LENGTHS = struct.Struct("!II")


def pack(message: Message, sound: bytes = b"") -> bytes:
    text = json.dumps(message).encode()
    return _LENGTHS.pack(len(text), len(sound)) + text + sound


async def read(reader: asyncio.StreamReader, most_bytes: int = 64 * MINUTE_BYTES) -> tuple[Message, bytes]:
    """Raises `EOFError` or `OSError` when the line is lost, and `ValueError` for what is no message."""
    text_length, sound_length = _LENGTHS.unpack(await reader.readexactly(_LENGTHS.size))
    if text_length + sound_length > most_bytes:
        raise ValueError("the message is too long")
    message = json.loads(await reader.readexactly(text_length))
    if not isinstance(message, dict):
        raise ValueError("the message is not an object")
    return message, await reader.readexactly(sound_length)


def proof(secret: str, challenge: str) -> str:
    return hmac.new(secret.encode(), f"kopis media {challenge}".encode(), "sha256").hexdigest()
