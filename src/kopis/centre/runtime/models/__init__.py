from kopis.centre.runtime.models.cluster import Lease, Node
from kopis.centre.runtime.models.links import Link
from kopis.centre.runtime.models.queues import Deadline, Lane, Parcel
from kopis.centre.runtime.models.webhooks import WebhookDelivery

__all__ = ["Deadline", "Lane", "Lease", "Link", "Node", "Parcel", "WebhookDelivery"]
