from typing import IO

from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.actors import Actor
from kopis.centre.core.errors import Refused
from kopis.centre.core.rights import require
from kopis.centre.imports.kinds import Import, Job
from kopis.centre.imports.queries import of_kind


def run_import(kind: str, job: Job) -> Job:
    """All or nothing."""
    _allowed(kind, job).run(job)
    return job


def start_import(kind: str, job: Job) -> None:
    """It goes on after this returns, and has taken the file away."""
    _allowed(kind, job).start(job)


def export(kind: str, file: IO[bytes], file_format: str, by: Actor) -> None:
    offer = _writable(kind, file_format, by)
    offer.write_export(file, file_format or offer.formats[0], by)
    journal.record("import.exported", by, register=kind)


def template(kind: str, file: IO[bytes], file_format: str, by: Actor) -> None:
    offer = _writable(kind, file_format, by)
    offer.write_template(file, file_format or offer.formats[0])


def _allowed(kind: str, job: Job) -> Import:
    offer = of_kind(kind)
    require(job.by, offer.right, offer.territory)
    if job.region and kind != "map":
        raise Refused(_("Only a map can be cut to a region."))
    return offer


def _writable(kind: str, file_format: str, by: Actor) -> Import:
    offer = of_kind(kind)
    require(by, offer.right, offer.territory)
    if not offer.formats:
        raise Refused(_("“{kind}” has neither a template nor an export.").format(kind=kind))
    if file_format and file_format not in offer.formats:
        message = _("“{kind}” can be written only as: {formats}")
        raise Refused(message.format(kind=kind, formats=", ".join(offer.formats)))
    return offer
