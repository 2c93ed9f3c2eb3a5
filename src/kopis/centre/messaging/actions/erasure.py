from datetime import datetime

from kopis.centre.messaging.models import AcceptedPart, IncomingMessage, OutgoingMessage, RawInput


def erase_before(before: datetime) -> int:
    """The counts of what was sent stay."""
    RawInput.objects.filter(received_at__lt=before, is_read=True).delete()
    AcceptedPart.objects.filter(message__created_at__lt=before).delete()
    read = IncomingMessage.objects.filter(received_at__lt=before).exclude(fate=IncomingMessage.Fate.UNREAD)
    sent = OutgoingMessage.objects.filter(created_at__lt=before, is_followed=False).exclude(address="")
    return read.delete()[0] + sent.update(address="", title="", text="", leave_url="")
