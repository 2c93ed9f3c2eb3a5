"""What Kopis tells its users at one moment: the orders' pages, the rail and the CAP feed."""

from dataclasses import dataclass

import shapely
from lxml import etree

from kopis.centre.cap.actions import publishing
from kopis.centre.cap.models import Publication
from kopis.centre.warning import queries
from kopis.centre.warning.models import Delivery, PublicWarning
from tests.simulation.clock import EPOCH


@dataclass(frozen=True)
class Told:
    at: float
    orders: dict  # by key, the row of the archive
    states: dict  # by an order's key and a site's name
    settled: dict
    rail: dict  # by an order's key, whether it has a STOP button
    alerts: list  # the area of each CAP alert that is in force
    all_clears: list  # the areas of those published since the last look


class Reader:
    def __init__(self, user, names):
        self._user, self._names = user, names
        self._alerts, self._last = {}, 0

    def look(self, at):
        rows = Delivery.objects.filter(device__in=self._names).values_list(
            "warning", "device", "state", "settled_at"
        )
        all_clears = self._read_feed()
        return Told(
            at,
            PublicWarning.objects.in_bulk(),
            {(key, self._names[device]): state for key, device, state, _ in rows},
            {(key, self._names[device]): then.timestamp() - EPOCH for key, device, _, then in rows if then},
            {warning.pk: warning.can_be_stopped for warning in queries.Current().of(self._user)},
            list(self._alerts.values()),
            all_clears,
        )

    def _read_feed(self):
        """As a receiver does: a message takes the place of those that it refers to."""
        while publishing.publish_next():
            pass
        all_clears = []
        for self._last, body in Publication.objects.filter(pk__gt=self._last).values_list("pk", "body"):  # noqa: B020
            message = etree.fromstring(body.encode())
            for reference in message.findtext("{*}references", "").split():
                self._alerts.pop(reference.split(",")[1], None)
            infos = message.findall("{*}info")
            if message.findtext("{*}msgType") != "Cancel":
                current = [info for info in infos if info.findtext("{*}urgency") != "Past"]
                self._alerts[message.findtext("{*}identifier")] = _area_of(current)
            all_clears.append(_area_of(i for i in infos if i.findtext("{*}responseType") == "AllClear"))
        return all_clears


def _area_of(infos):
    rings = {polygon.text for info in infos for polygon in info.iter("{*}polygon")}
    return [shapely.Polygon([[*map(float, pair.split(","))] for pair in ring.split()]) for ring in rings]


def covers(areas, position):
    return any(shapely.contains_xy(polygon, *position) for area in areas for polygon in area)
