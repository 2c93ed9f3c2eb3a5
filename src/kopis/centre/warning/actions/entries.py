"""Single entries of the registers."""

import io
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.db import transaction
from django.db.models import Model
from django.utils.translation import gettext as _

from kopis.centre.core import journal
from kopis.centre.core.errors import Refused
from kopis.centre.core.rights import require
from kopis.centre.db import live
from kopis.centre.warning.models import Device
from kopis.centre.warning.registers import Register, placing
from kopis.tables import write_rows

_MOVED_AT_ONCE = 100


@transaction.atomic
def save_entry(register: Register[Any], thing: Model, cells: Mapping[str, str]) -> None:
    """The cells are read as a file's would be. Raises `BadTable`, whose faults name the columns."""
    require(register.by, register.right)
    write_rows(file := io.BytesIO(), list(cells), [list(cells.values())])
    reading = register.table.read(file.getvalue())
    if not list(register.load(list(reading), into=thing)):
        reading.check()
        raise Refused(_("Fill in the form."))
    reading.check()
    journal.record("warning.registered", register.by, thing, name=str(thing))
    live.publish("devices")


def relocate_devices() -> None:
    """Places every device again, for when the borders have changed."""
    placer, moved = placing.Placer(), []
    for device in Device.objects.all():
        before = dict(vars(device))
        with suppress(Refused):  # one that now seems to be abroad stays where it was
            placer.place(device)
            if vars(device) != before:
                moved.append(device)
    for start in range(0, len(moved), _MOVED_AT_ONCE):
        Device.objects.bulk_update(moved[start : start + _MOVED_AT_ONCE], placing.FIELDS)
    live.publish("devices")


@transaction.atomic
def remove_entry(register: Register[Any], thing: Model) -> None:
    register.require(thing)
    journal.record("warning.unregistered", register.by, thing, name=str(thing))
    register.remove(thing)
    live.publish("devices")
