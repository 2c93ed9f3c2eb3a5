from django.db.models import Case, QuerySet, When

from kopis.centre.core.models import Role, User
from kopis.centre.desks.models import Desk, Work


def queue_of(user: User) -> QuerySet[Work]:
    """The user's own work first, then the rest from the oldest."""
    unfinished = [Work.State.WAITING, Work.State.OFFERED, Work.State.TAKEN]
    work = Work.objects.within(user).filter(state__in=unfinished).select_related("desk__user")
    return work.order_by(Case(When(desk__user=user, then=0), default=1), "id")


def desk_of(user: User) -> Desk:
    """Unsaved, if the user has not sat down yet. Only a dispatcher is offered work without asking."""
    return Desk.objects.filter(user=user).first() or Desk(user=user, is_paused=user.role != Role.DISPATCHER)
