from datetime import datetime

from ninja import Field, Router, Schema

from kopis.centre.desks import queries
from kopis.centre.desks.models import Desk
from kopis.centre.web.bearer import ApiRequest, Bearer
from kopis.centre.web.paging import paged
from kopis.centre.web.schemas import Inline

router = Router(tags=["calls"])


class DeskOut(Schema):
    dispatcher: str = Field(alias="user.username")
    regions: list[str] = Field(alias="user.regions")
    state: Inline[Desk.State]
    idle_since: datetime


@router.get("/desks", response=list[DeskOut], auth=Bearer("desk.view"))
@paged
def list_desks(request: ApiRequest) -> list[Desk]:
    """The dispatchers who are at work, the longest idle first."""
    return queries.desks_seen_by(request.auth)
