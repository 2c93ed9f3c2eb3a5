from kopis.centre.warning.models.centres import Centre, Operator
from kopis.centre.warning.models.deliveries import Carrier, Delivery, Transmission
from kopis.centre.warning.models.devices import AutonomousSystem, Device, Group, Kind
from kopis.centre.warning.models.jobs import Job, Schedule, SystemTest, Task, TestKind
from kopis.centre.warning.models.networks import BaseStation, Master, Network, route_of
from kopis.centre.warning.models.pagers import Pager, PagerGroup
from kopis.centre.warning.models.warnings import IN_FORCE_FOR, PublicWarning, Purpose, Scenario, Speech
from kopis.centre.warning.models.watching import Crossing, Fault, Reading

__all__ = [
    "IN_FORCE_FOR",
    "AutonomousSystem",
    "BaseStation",
    "Carrier",
    "Centre",
    "Crossing",
    "Delivery",
    "Device",
    "Fault",
    "Group",
    "Job",
    "Kind",
    "Master",
    "Network",
    "Operator",
    "Pager",
    "PagerGroup",
    "PublicWarning",
    "Purpose",
    "Reading",
    "Scenario",
    "Schedule",
    "Speech",
    "SystemTest",
    "Task",
    "TestKind",
    "Transmission",
    "route_of",
]
