from typing import Any

from kopis.centre.runtime.models import Link
from kopis.centre.web import frame
from kopis.centre.web.kinds import KIND, Kind
from kopis.centre.web.pages import Request


@frame.panel("administration-setup", "administration/_setup.html", "account.manage", slot="overview", order=1)
def _first_steps(request: Request) -> dict[str, Any] | None:
    return None if KIND.get() != Kind.REGION or Link.objects.exists() else {}
