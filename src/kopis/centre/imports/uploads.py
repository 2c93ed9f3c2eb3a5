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


def expect_at(path: str, most_megabytes: int = MOST_MEGABYTES) -> None:
    """A larger request to this path is then turned away before it is read."""
    expect = limits.queue_posts if most_megabytes <= MOST_MEGABYTES else limits.allow_one_large
    expect(path, (most_megabytes + 1) * 10**6)


def file_of(request: HttpRequest, most_megabytes: int = MOST_MEGABYTES) -> "UploadedFile[bytes]":
    file = request.FILES.get("file")
    if not isinstance(file, UploadedFile) or not file.size:
        raise Refused(_("Choose a file that is not empty."))
    if file.size > most_megabytes * 10**6:
        raise Refused(_("The file is larger than {most} MB.").format(most=most_megabytes))
    return file


def plain_name(file: "UploadedFile[bytes]") -> str:
    return re.sub(r"[^\w ().,+-]", "_", file.name or "")[-60:].strip(". ") or "file"


@contextmanager
def on_disk(request: HttpRequest, most_megabytes: int = MOST_MEGABYTES) -> Iterator[Path]:
    file = file_of(request, most_megabytes)
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, plain_name(file))).open("wb") as copy:
            copy.writelines(file.chunks())
        yield path
