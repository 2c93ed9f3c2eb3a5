"""A controller at a siren is upgraded without a visit to set it up again."""

import json
import shutil

import pytest

from tests.release import losses
from tests.release.controller import memory_in
from tests.support.kpps import controller


@pytest.fixture
def folder(release, tmp_path):
    shutil.unpack_archive(release.folder / "controller.zip", tmp_path)
    return tmp_path


def test_its_settings_keys_counters_and_logs_read_the_same(release, folder):
    assert list(losses.of_values(release["controller"]["memory"], memory_in(folder / "kpps"), "memory")) == []


def test_it_runs_and_tells_its_old_log(release, folder):
    with controller(folder) as kpps:
        log = json.loads(kpps.service("log", "--format", "json").stdout)
    assert list(losses.of_values(release["controller"]["log"], log, "log")) == []


def test_the_service_tool_restores_its_old_backup_into_a_new_controller(release, folder):
    shutil.rmtree(folder / "kpps")
    (folder / "keys.txt").chmod(0o600)
    with controller(folder) as kpps:
        done = kpps.service("restore", folder / "backup.json", "--keys", folder / "keys.txt")
    assert done.returncode == 0, done.stderr
    was, now = release["controller"]["memory"]["settings"], memory_in(folder / "kpps")["settings"]
    assert list(losses.of_values(was, now, "settings")) == []
