from django.db.models import QuerySet

from kopis.centre.core.models import User
from kopis.centre.incidents.models import Incident
from kopis.centre.railway.models import Detection, Message


def detections(user: User) -> QuerySet[Detection]:
    """Newest first."""
    visible = Detection.objects.filter(case__incident__in=Incident.objects.within(user))
    return visible.select_related("message", "case__incident").defer("message__body").order_by("-id")


def unreadable(user: User) -> QuerySet[Message]:
    """They have no place, so they are every region's business."""
    messages = Message.objects.exclude(fault="").select_related("sender").defer("body").order_by("-id")
    return messages if user.regions else messages.none()


def may_read(message: Message, user: User) -> bool:
    """As it came, it may tell of other territories too."""
    if message.fault:
        return bool(user.regions)
    return detections(user).filter(message=message).count() == message.detections.count() > 0
