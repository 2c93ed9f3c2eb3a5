"""The centre's API, as the drill's tablets and other systems use it."""

import json
from typing import Any

from kopis.drill.world import World
from kopis.ports import http


async def ask(world: World, role: str, path: str, body: object = None) -> Any:
    """A POST if there is a body. Raises `HttpError` unless the centre has done it."""
    headers = {"Authorization": f"Bearer {world.tokens[role]}", "Content-Type": "application/json"}
    method, content = ("GET", None) if body is None else ("POST", json.dumps(body).encode())
    answer = await http.request(method, f"{world.centre_url}/api/v1{path}", headers=headers, body=content)
    if not answer.is_success:
        raise http.HttpError(str(answer))
    return json.loads(answer.body)
