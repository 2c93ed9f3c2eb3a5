"""`/readyz`, which a proxy asks before every request. It takes no thread and no query."""

from kopis.centre.db import database
from kopis.centre.web.kept import Application, Receive, Scope, Send


def told(application: Application) -> Application:
    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["path"] != "/readyz":
            await application(scope, receive, send)
            return
        # 403 is the "no" of nginx's auth_request. A 503 would get the node left out after the outage too.
        await send({"type": "http.response.start", "status": 204 if database.reachable.is_set else 403})
        await send({"type": "http.response.body"})

    return serve
