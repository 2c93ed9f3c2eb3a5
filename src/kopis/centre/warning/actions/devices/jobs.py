"""Reading and setting controllers from afar (2.5.4.4, 2.5.4.5)."""

from functools import partial

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from kopis.centre.core import alarms, journal
from kopis.centre.core.actors import CENTRE, Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.models import User
from kopis.centre.core.rights import require
from kopis.centre.core.subjects import subject_of
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.warning import levels
from kopis.centre.warning.actions.devices import steps
from kopis.centre.warning.actions.network import keys, questions
from kopis.centre.warning.actions.network.questions import MOST_SILENCES, Answers, Question, Rank
from kopis.centre.warning.models import Device, Job, Task
from kopis.protocols.jsvv import layer2
from kopis.protocols.jsvv.layer2.messages import MOST_RECIPIENTS

READING = (Job.Kind.CHECK, Job.Kind.READ_SETTINGS, Job.Kind.READ_LOG)
FAILURES = (Task.State.REFUSED, Task.State.NO_ANSWER, Task.State.CANCELLED)
_TASKS_COMPARED = 20


def right_for(kind: str) -> str:
    return "siren.keys" if kind == Job.Kind.KEYS else "warning.test" if kind in READING else "siren.manage"


@transaction.atomic
def start(
    kind: str, devices: QuerySet[Device], by: Actor, values: steps.Values | steps.Changes | None = None
) -> list[Job]:
    """A job in each network. Devices that are not on layer 2 are passed over."""
    require(by, right_for(kind))
    levels.require_reach(by, devices)
    devices = devices.exclude(dmr_address=None)
    if not (regions := sorted(set(devices.values_list("network", flat=True)))):
        raise Refused(_("None of these devices is on layer 2."))
    if kind == Job.Kind.KEYS:
        raise Refused(_("Keys are changed for a whole region."))
    stored = (values or steps.Values()).model_dump()
    return [
        _create(Job(kind=kind, region=region, values=stored), devices.filter(network=region), by)
        for region in regions
    ]


@transaction.atomic
def change_keys(region: str, by: Actor) -> Job:
    """4.3.3. Devices out of service are left with the old keys: that is how a stolen one is shut out."""
    job = Job(kind=Job.Kind.KEYS, region=region)
    _hold(job, by)
    keys.require_no_change_under_way(region)
    keys.renew_primary(region)
    devices = Device.objects.filter(network=region).exclude(dmr_address=None)
    devices.filter(out_of_service=True).update(keys=[])
    return _create(job, devices.filter(out_of_service=False), by)


@transaction.atomic
def retry(job: Job, by: User) -> None:
    """Each failed task goes on from the step that it had reached."""
    _hold(job, by)
    if (
        job.kind == Job.Kind.KEYS
        and Job.objects.filter(region=job.region, kind=job.kind, pk__gt=job.pk).exists()
    ):
        raise Refused(_("The keys have been changed again since."))
    if steps.reads_first(job):  # what was read then may be out of date
        job.tasks.filter(state__in=FAILURES).update(step=0)
    if not (count := job.tasks.filter(state__in=FAILURES).update(state=Task.State.OPEN, silences=0)):
        raise Refused(_("No device has failed."))
    journal.record("warning.job_started", by, job, job=job.kind, devices=count)
    live.publish(questions.TOPIC, "network")


@transaction.atomic
def cancel(job: Job, by: User) -> None:
    _hold(job, by)
    if job.tasks.filter(state=Task.State.OPEN).update(state=Task.State.CANCELLED):
        journal.record("warning.job_cancelled", by, job, job=job.kind)
        live.publish("network")


def next_question(region: str) -> Question | None:
    """Someone waits for a reading, so those go before changes, which keep their order."""
    tasks = Task.objects.filter(state=Task.State.OPEN, job__region=region).order_by("id")
    while first := tasks.filter(job__kind__in=READING).first() or tasks.first():
        with transaction.atomic():
            lock(Lock.DEVICES, region)
            if question := _question_among(tasks.filter(job=first.job_id)):
                return question
    return None


def _question_among(tasks: QuerySet[Task]) -> Question | None:
    batches: dict[layer2.CentreBody, list[Task]] = {}
    for task in tasks.select_related("device", "job__operator__centre")[:_TASKS_COMPARED]:
        if not task.device.dmr_address or task.device.network != task.job.region:
            _end(task, Task.State.CANCELLED)
        elif (body := steps.message_for(task)) is None:
            _end(task, Task.State.DONE)
        else:
            batches.setdefault(body, []).append(task)
    if not batches:
        return None
    body, batch = next(iter(batches.items()))
    del batch[MOST_RECIPIENTS:]
    for task in batch:
        steps.prepare(task.device, body)
    devices = [task.device for task in batch]
    return Question(body, devices, Rank.OTHER, partial(_note_answers, batch, body), batch[0].job.operator)


@transaction.atomic
def _note_answers(batch: list[Task], body: layer2.CentreBody, answers: Answers) -> None:
    lock(Lock.DEVICES, batch[0].job.region)
    for task in Task.objects.filter(pk__in=[task.pk for task in batch]).select_related("device", "job"):
        answer = answers.get(task.device_id)
        is_refused = answer is not None and not steps.take(task, body, answer)
        task.silences = 0 if answer else task.silences + 1
        task.step += answer is not None and not is_refused
        task.save()
        if task.state == Task.State.OPEN and (is_refused or task.silences >= MOST_SILENCES):
            _end(task, Task.State.REFUSED if is_refused else Task.State.NO_ANSWER)
    live.publish("network")


def _end(task: Task, state: Task.State) -> None:
    job, task.state = task.job, state
    task.save(update_fields=["state"])
    if state is Task.State.DONE and job.kind not in READING:
        journal.record("device.task_done", job.author or CENTRE, task.device, job=job.kind)
    if job.kind not in READING and not job.tasks.filter(state=Task.State.OPEN).exists():
        if failed := job.tasks.filter(state__in=FAILURES).count():
            alarms.notify(
                "warning.job_failed",
                job.pk,
                region=job.region,
                job=job.kind,
                devices=failed,
                where=job.region,
            )
        else:
            alarms.clear("warning.job_failed", job.pk)
    live.publish("network", subject_of(task.device))


def _create(job: Job, devices: QuerySet[Device], by: Actor) -> Job:
    keys.ring_of(job.region)
    municipalities = set(devices.values_list("municipality", flat=True))
    job.municipality = municipalities.pop() if len(municipalities) == 1 else ""
    if isinstance(by, User):
        job.author, job.operator = by, levels.operator_for(by)
    job.save()
    tasks = Task.objects.bulk_create(
        Task(job=job, device_id=key) for key in devices.values_list("pk", flat=True)
    )
    journal.record("warning.job_started", by, job, job=job.kind, devices=len(tasks))
    live.publish(questions.TOPIC, "network")
    return job


def _hold(job: Job, by: Actor) -> None:
    require(by, right_for(job.kind), job.territory if job.kind == Job.Kind.KEYS else [])
    if job.pk:
        levels.require_reach(by, Device.objects.filter(tasks__job=job))
    lock(Lock.DEVICES, job.region)
