"""A file that came with a request, as a path for the readers that want one."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.utils.translation import gettext as _

from kopis.centre.core.errors import Refused
from kopis.centre.web import limits

MOST_MEGABYTES = 20


def expect_at(path: str) -> None:
    """A larger request to this path is then turned away before it is read."""
    limits.queue_posts(path, (MOST_MEGABYTES + 1) * 10**6)


def file_of(request: HttpRequest) -> "UploadedFile[bytes]":
    file = request.FILES.get("file")
    if not isinstance(file, UploadedFile) or not file.size:
        raise Refused(_("Choose a file that is not empty."))
    if file.size > MOST_MEGABYTES * 10**6:
        raise Refused(_("The file is larger than {most} MB.").format(most=MOST_MEGABYTES))
    return file


def plain_name(file: "UploadedFile[bytes]") -> str:
    return re.sub(r"[^\w ().,+-]", "_", file.name or "")[-60:].strip(". ") or "file"


@contextmanager
def on_disk(request: HttpRequest) -> Iterator[Path]:
    file = file_of(request)
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, plain_name(file))).open("wb") as copy:
            copy.writelines(file.chunks())
        yield path
