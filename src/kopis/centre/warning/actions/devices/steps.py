"""The messages that make up each kind of job. What a message may change is noted before it leaves."""

from itertools import zip_longest
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from kopis.centre.warning.actions.devices import checks, unknowns
from kopis.centre.warning.actions.network import keys
from kopis.centre.warning.actions.network.questions import our_time
from kopis.centre.warning.models import Device, Group, Job, Kind, Task
from kopis.protocols.jsvv import AddressType, FaultySpeakers, SpeakersQuery, layer2
from kopis.protocols.jsvv.layer2 import Query
from kopis.protocols.jsvv.layer2.messages import MOST_RECORDS
from kopis.protocols.jsvv.queue import DEFAULT_BLOCKING_TIME
from kopis.protocols.jsvv.requests import MOST_SPEAKERS_IN_A_REPLY
from kopis.protocols.jsvv.service import KeySet, Layer1Blocking, Reports, Way
from kopis.protocols.jsvv.service.log import words_for
from kopis.protocols.jsvv.service.settings import GROUPS

_RECORDS_KEPT = 250  # 4.1.7.1
_LAST_SPEAKER = 65535
_READ_BY: dict[str, Query] = {Job.Kind.REPORTING: Query.REPORTING, Job.Kind.SERVICE: Query.SERVICE}
_FIELDS = {
    AddressType.REGION: ("dmr_region", Group.Kind.REGION),
    AddressType.DISTRICT: ("dmr_district", Group.Kind.DISTRICT),
    AddressType.GROUP_A: ("dmr_groups_a", Group.Kind.A),
    AddressType.GROUP_B: ("dmr_groups_b", Group.Kind.B),
}


class Values(BaseModel):
    """What a job sets. Each kind reads its own."""

    model_config = ConfigDict(extra="forbid")

    reports: int = Field(default=Reports.ALL.value, ge=0, le=0x7FF, description="The mask of annex N.")
    attempts: int = Field(default=3, ge=1, le=3)
    period: int = Field(default=10, ge=1, le=65535)
    layer1_blocking: int = Field(default=0, ge=0, le=2, description="Never, always, or while layer 2 is up.")
    blocking_time: int = Field(default=DEFAULT_BLOCKING_TIME, ge=30, le=300)
    channel: int = Field(default=1, ge=1, le=255)
    output: int = Field(default=2, ge=2, le=8)
    on: bool = False


class Changes(BaseModel):
    """Only what a person has changed. The job reads the rest from each controller, and writes it back."""

    model_config = ConfigDict(extra="forbid")

    changed: dict[str, int]
    reports_on: int = 0
    reports_off: int = 0

    def applied_to(self, settings: dict[str, Any]) -> dict[str, Any]:
        reports = settings.get("reports", 0) & ~self.reports_off | self.reports_on
        return settings | self.changed | {"reports": reports}


def reads_first(job: Job) -> bool:
    return "changed" in job.values


def message_for(task: Task) -> layer2.CentreBody | None:
    """`None` when the task is done."""
    if task.job.kind == Job.Kind.ADDRESSES and task.step:
        return _address_to_write(task.device)
    if task.job.kind == Job.Kind.READ_LOG:
        skip = task.step * MOST_RECORDS
        is_over = skip >= _RECORDS_KEPT or (task.step and (not task.found or task.found[-1]["number"] <= 1))
        return None if is_over else layer2.LogQuery(skip)
    if reads_first(task.job):
        return _step_of_change(task)
    messages = _messages(task.job, task.device)
    has_speakers = task.job.kind == Job.Kind.CHECK and task.device.kind == Kind.ADDRESS_SYSTEM
    if has_speakers and task.step >= len(messages):
        return _speakers_to_read(task, task.step - len(messages))
    return messages[task.step] if task.step < len(messages) else None


def prepare(device: Device, body: layer2.CentreBody) -> None:
    """Should the answer be lost, or the centre die, orders reach the device whichever state it is in."""
    if isinstance(body, layer2.SwitchKeys):
        ring = keys.ring_of(device.network)
        target = (ring.primary if body.to is KeySet.PRIMARY else ring.backup).fingerprint
        held = device.keys or [ring.primary.fingerprint]
        device.keys = held if held[-1] == target else [*held, target]
        device.save(update_fields=["keys"])
    elif isinstance(body, layer2.GroupAddress):
        doubtful = {_held(device, body.kind)[body.place - 1], body.address} - {0}
        device.dmr_unsure += [
            [body.kind.value, n] for n in sorted(doubtful) if [body.kind.value, n] not in device.dmr_unsure
        ]
        device.save(update_fields=["dmr_unsure"])


def take(task: Task, asked: layer2.CentreBody, message: layer2.FromController) -> bool:
    """Whether the step has succeeded."""
    answer, device = message.body, task.device
    if isinstance(asked, SpeakersQuery):
        return _take_speakers(task, asked, answer)
    if isinstance(asked, layer2.DeviceQuery):
        return True  # a device that is silent has a fault, which its controller's state tells
    if isinstance(answer, layer2.Unreadable) or (
        isinstance(answer, layer2.Result) and answer is not layer2.Result.DONE
    ):
        return False
    if isinstance(answer, layer2.LogPart):
        known = {record["number"] for record in task.found}
        task.found += [
            {
                "number": record.number,
                "at": our_time(message, record.time).timestamp(),
                "way": (record.way or Way.NONE).name.lower(),
                "order": words_for(record.commands),
                "centre": record.centre,
                "operator": record.operator,
            }
            for record in answer.records
            if record.number not in known
        ]
    elif isinstance(asked, layer2.GroupAddress):
        _note_written(device, asked)
    elif isinstance(asked, layer2.SwitchKeys):
        device.keys = [] if asked.to is KeySet.PRIMARY else device.keys[-1:]
        device.save(update_fields=["keys"])
    return True


def _messages(job: Job, device: Device) -> list[layer2.CentreBody]:
    values = Values.model_validate(job.values)
    match Job.Kind(job.kind):
        case Job.Kind.CHECK:
            return [*checks.questions_for(device)]
        case Job.Kind.READ_SETTINGS:
            return [Query.ADDRESSES, Query.REPORTING, Query.SERVICE]
        case Job.Kind.REPORTING | Job.Kind.SERVICE:
            return [_setting(job.kind, values.model_dump()), _READ_BY[job.kind]]
        case Job.Kind.OUTPUTS:
            mask = 1 << values.output - 1
            return [layer2.Outputs(mask, mask * values.on)]
        case Job.Kind.SCANNING:
            return [layer2.Scanning(values.on), Query.SERVICE]
        case Job.Kind.CLEAR_QUEUE:
            return [layer2.Instruction.CLEAR_QUEUE]
        case Job.Kind.SET_CLOCK:
            return [layer2.Instruction.SET_CLOCK]
        case Job.Kind.KEYS:
            fresh = layer2.NewPrimaryKeys(keys.ring_of(job.region).primary)
            return [layer2.SwitchKeys(KeySet.BACKUP), fresh, layer2.SwitchKeys(KeySet.PRIMARY)]
        case Job.Kind.ADDRESSES | Job.Kind.READ_LOG:
            return [Query.ADDRESSES]


def _setting(kind: str, values: dict[str, Any]) -> layer2.CentreBody:
    if kind == Job.Kind.REPORTING:
        reports = Reports(values["reports"] & Reports.ALL.value)
        return layer2.Reporting(reports, values["attempts"], values["period"])
    blocking = Layer1Blocking(values["layer1_blocking"])
    return layer2.ServiceSettings(blocking, values["blocking_time"], values["channel"])


def _step_of_change(task: Task) -> layer2.CentreBody | None:
    """Read, write, and read back. By the second step, `hearing` has kept what the first one read."""
    if task.step == 1:
        changes = Changes.model_validate(task.job.values)
        return _setting(task.job.kind, changes.applied_to(task.device.settings))
    return _READ_BY[task.job.kind] if task.step < 3 else None


def _speakers_to_read(task: Task, part: int) -> SpeakersQuery | None:
    """A reply holds ten. The list goes on for as long as each has been full."""
    read = part * MOST_SPEAKERS_IN_A_REPLY
    if len(task.found) < read or read >= _LAST_SPEAKER:
        return None
    return SpeakersQuery(read + 1, min(read + MOST_SPEAKERS_IN_A_REPLY, _LAST_SPEAKER))


def _take_speakers(task: Task, asked: SpeakersQuery, answer: object) -> bool:
    """The list is stored only once it is whole."""
    if asked.first == 1:
        task.found = []  # it holds the check's log records
    device, reply = task.device, answer.reply if isinstance(answer, layer2.DeviceAnswer) else None
    if isinstance(reply, FaultySpeakers) and not unknowns.says_nothing(device, reply):
        task.found = sorted({*task.found, *reply.addresses})
    elif not task.found:
        return True
    elif answer is not layer2.Result.UNSUPPORTED:  # 2022 does not say how to answer beyond the list's end
        return False
    if len(task.found) < asked.last or asked.last == _LAST_SPEAKER:
        device.settings["faulty_speakers"] = task.found
        device.save(update_fields=["settings"])
    return True


def _held(device: Device, address_type: AddressType) -> list[int]:
    held = getattr(device, _FIELDS[address_type][0])
    return [*held, *[0] * (GROUPS - len(held))] if isinstance(held, list) else [held or 0]


def _address_to_write(device: Device) -> layer2.GroupAddress | None:
    """The first place that differs from the register's groups. An address that no group has is left alone."""
    groups = Group.objects.filter(region=device.network).exclude(dmr_address=None)
    own = set(device.groups.all())
    for address_type, (_field, kind) in _FIELDS.items():
        alike, held = list(groups.filter(kind=kind)), _held(device, address_type)
        is_regional = kind == Group.Kind.REGION
        belongs = [
            g for g in alike if is_regional or g in own or (g.district and g.district == device.district)
        ]
        wanted = sorted({group.dmr_address or 0 for group in belongs})
        unwanted = {group.dmr_address for group in alike}.difference(wanted)
        missing = [address for address in wanted if address not in held]
        places = [n for n, address in enumerate(held) if address in unwanted] + [
            n for n, a in enumerate(held) if not a
        ]
        for place, address in zip_longest(
            [0] if len(held) == 1 and missing and held[0] not in wanted else places, missing
        ):
            if place is not None and held[place] != (address or 0):
                return layer2.GroupAddress(address_type, address or 0, place + 1)
    return None


def _note_written(device: Device, written: layer2.GroupAddress) -> None:
    field, held = _FIELDS[written.kind][0], _held(device, written.kind)
    settled = [[written.kind.value, number] for number in (held[written.place - 1], written.address)]
    held[written.place - 1] = written.address
    while held and not held[-1]:
        held.pop()
    setattr(device, field, held if isinstance(getattr(device, field), list) else written.address or None)
    device.dmr_unsure = [address for address in device.dmr_unsure if address not in settled]
    device.save(update_fields=[field, "dmr_unsure"])
