from typing import Any

from kopis.centre.runtime.models import Link
from kopis.centre.web import frame
from kopis.centre.web.pages import Request


@frame.panel("overview", "administration/_setup.html", "account.manage", 1)
def _first_steps(request: Request) -> dict[str, Any] | None:
    return None if Link.objects.exists() else {}
