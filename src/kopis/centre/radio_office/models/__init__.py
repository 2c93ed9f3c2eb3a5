from kopis.centre.radio_office.models.checks import Check, CheckResult, RadioTest
from kopis.centre.radio_office.models.oversight import Inspection, Interference, InterferenceStep
from kopis.centre.radio_office.models.people import Operator, Training
from kopis.centre.radio_office.models.permits import Permit, PermitLine

__all__ = [
    "Check",
    "CheckResult",
    "Inspection",
    "Interference",
    "InterferenceStep",
    "Operator",
    "Permit",
    "PermitLine",
    "RadioTest",
    "Training",
]
