from typing import Any

from kopis.centre.core import frame
from kopis.centre.core.models import Link
from kopis.centre.core.pages import Request


@frame.panel("overview", "administration/_setup.html", "account.manage", 1)
def _first_steps(request: Request) -> dict[str, Any] | None:
    return None if Link.objects.exists() else {}
