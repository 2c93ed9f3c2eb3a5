"""Every kind at once, so that a new one is covered without a word here."""

import io

import pytest
from django.db import transaction
from django.utils import translation

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.db.locks import lock_all
from kopis.centre.imports import actions
from kopis.centre.imports.queries import offered

# What other registers refer to.
FIRST = ["boundaries", "stations", "units"]
KINDS = list(dict.fromkeys([*FIRST, *(kind for kind, offer in offered().items() if offer.formats)]))


def written(write, kind, file_format):
    formats = offered()[kind].formats
    write(kind, file := io.BytesIO(), file_format if file_format in formats else formats[0], COMMAND_LINE)
    return file.getvalue()


def exports(file_format):
    return {kind: written(actions.export, kind, file_format) for kind in KINDS}


@pytest.mark.parametrize(("language", "file_format"), [("cs", "csv"), ("en", "xlsx")])
def test_every_template_imports_and_its_export_rebuilds_the_register(
    load, person, long_transactions, language, file_format
):
    person("dispatcher")  # the template of operators names this account
    with translation.override(language):
        with transaction.atomic():
            lock_all()
            for kind in KINDS:
                assert load(kind, written(actions.template, kind, file_format)).changes.total(), kind
            filled, files = exports("csv"), exports(file_format)
            for kind in KINDS:
                assert set(+load(kind, files[kind]).changes) == {"unchanged"}, kind
            transaction.set_rollback(True)
        long_transactions.clear()  # that one was the test's own

        for kind in KINDS:
            load(kind, files[kind])
        assert exports("csv") == filled
