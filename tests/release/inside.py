"""Every private name that the pins need. When one moves, only this file changes.

Django takes one centre for the life of a process, so `open_centre` is for a process of its own.
"""

from unittest import mock

import typer

from kopis.centre import config
from kopis.centre.site import boot
from kopis.cli.app import app

COMMAND = typer.main.get_command(app)


def config_schema():
    return config.Config.model_json_schema()


def open_centre(config_file):
    """As every command does. The commands that this process then runs find the centre open."""
    boot.open_centre(config.load(config_file))
    mock.patch.object(boot, "open_centre").start()


def stop_the_clock(at):
    mock.patch("django.utils.timezone.now", return_value=at).start()


def exercise_schema():
    from kopis.drill.exercises.scenario import Scenario

    return Scenario.model_json_schema()


def imports():
    """Each kind's formats and its `kopis.tables.Column`s."""
    from kopis.centre.imports.queries import offered

    return {kind: (offer.formats, offer.columns) for kind, offer in offered().items()}


def subject_of(row):
    from kopis.centre.core.subjects import subject_of

    return subject_of(row)


def tell_webhooks_of(incident):
    from kopis.centre.incidents.actions.handover import hand_over

    hand_over(incident)


def radio_log_url(book_id):
    return f"/radio/logs/{book_id}/export/"
