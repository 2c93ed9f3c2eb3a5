"""The map. It is built beside the old one by a helper process, and takes effect in one transaction."""

import logging
import secrets
import shutil
import tempfile
import threading
import time
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from shapely.geometry.base import BaseGeometry

from kopis.centre.core.errors import Refused
from kopis.centre.core.phrases import said
from kopis.centre.db import live
from kopis.centre.db.locks import Lock, lock
from kopis.centre.imports.kinds import Change, Import, Job
from kopis.centre.places import maps, revision
from kopis.centre.places.atlas import border_of
from kopis.centre.places.models import Map, MapImport, MapPiece
from kopis.errors import KopisError
from kopis.geo.gazetteer import REGIONS
from kopis.geo.maps.file import Facts
from kopis.geo.maps.helper import Helper, HelperFailed
from kopis.words import Words

log = logging.getLogger(__name__)

TOPIC = "map-import"
_SURROUNDINGS_DEGREES = (
    0.25  # 18 km or more, for the neighbours' stations and the roads that leave and return
)
_MOST_SECONDS = 24 * 3600
_WORK = "import-"
_FAILED = Words("The import has failed: {cause}", "Import se nezdařil: {cause}")


@dataclass(frozen=True, kw_only=True)
class MapFileImport(Import):
    def run(self, job: Job) -> None:
        _carry_out(job, _begin(job))

    def start(self, job: Job) -> None:
        scratch = _begin(job)
        own = replace(job, path=Path(shutil.move(job.path, scratch)))
        threading.Thread(target=_in_background, args=[own, scratch], name="map import", daemon=True).start()


@transaction.atomic
def _begin(job: Job) -> Path:
    """Gives a folder for its working files."""
    if job.region and job.region not in REGIONS:
        raise Refused(
            _("“{code}” is not among these codes: {codes}.").format(code=job.region, codes=", ".join(REGIONS))
        )
    lock(Lock.PLACES)
    if (last := MapImport.objects.first()) and last.is_running:
        raise Refused(_("The map {name} is being imported. Wait for its end.").format(name=last))
    MapImport(pk=1, source=job.path.name, is_dry=job.dry_run, seen_at=timezone.now()).save()
    live.publish(TOPIC)
    maps.home().mkdir(exist_ok=True)
    for abandoned in maps.home().glob(f"{_WORK}*"):
        shutil.rmtree(abandoned)
    return Path(tempfile.mkdtemp(dir=maps.home(), prefix=_WORK))


def _in_background(job: Job, scratch: Path) -> None:
    try:
        _carry_out(job, scratch)
    except KopisError as error:  # the page shows it
        log.warning("the import of the map was refused: %s", error)
    finally:
        connection.close()


def _carry_out(job: Job, scratch: Path) -> None:
    failure: KopisError | None = KopisError(_FAILED.fill(cause=Words("it was interrupted", "byl přerušen")))
    try:
        _build(job, scratch)
        failure = None
    except KopisError as error:
        failure = error
        raise
    except (OSError, HelperFailed) as error:
        log.info("the import of the map has failed", exc_info=True)
        raise (failure := KopisError(_FAILED.fill(cause=str(error).strip().splitlines()[-1]))) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        MapImport.objects.update(has_ended=True, cause=_in_every_language(failure) if failure else {})
        live.publish(TOPIC)


def _build(job: Job, scratch: Path) -> None:
    token, draft, size, reporter = (
        secrets.token_hex(16),
        scratch / "map",
        job.path.stat().st_size,
        _Reporter(job),
    )
    with closing(Helper(niceness=10)) as helper:
        facts: Facts = helper.call(
            "build", job.path, draft, _area_of(job.region), seconds=_MOST_SECONDS, progress=reporter.report
        )
    job.changes[Change.CHANGED if Map.objects.exists() else Change.ADDED] += 1
    job.remarks.append(summary_of(facts))
    if job.dry_run:
        return
    maps.install(draft, token)
    maps.share(token, lambda: reporter.report(0.97))
    with transaction.atomic():
        lock(Lock.PLACES)
        Map(
            1, token, maps.path_of(token).stat().st_size, job.path.name, size, job.region, timezone.now()
        ).save()
        revision.renew()
        job.record("map")
        live.publish("roads")
    maps.remove_older_than(token)
    MapPiece.objects.exclude(token=token).delete()


def summary_of(facts: Facts) -> str:
    counts = {name: facts.counts.get(name, 0) for name in ("kilometres", "buildings", "addresses", "broken")}
    words = _(
        "Roads: {kilometres} km. Buildings: {buildings}. Addresses: {addresses}. Broken shapes: {broken}."
    )
    return words.format(**counts)


class _Reporter:
    def __init__(self, job: Job) -> None:
        self._job, self._due_at = job, 0.0

    def report(self, share: float) -> None:
        self._job.progress(share)
        if time.monotonic() >= self._due_at:
            self._due_at = time.monotonic() + 1
            MapImport.objects.update(share=share, seen_at=timezone.now())
            live.publish(TOPIC)


def _area_of(region: str) -> BaseGeometry | None:
    return border_of(region).simplify(0.01).buffer(_SURROUNDINGS_DEGREES) if region else None


def _in_every_language(error: KopisError) -> dict[str, str]:
    causes = {}
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            causes[code] = said(error)
    return causes
