import errno
import io
import os
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
import soundfile
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.centre.core import files
from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Refused
from kopis.centre.radio.actions import recordings
from kopis.centre.radio.models import Recording
from kopis.centre.radio.squelch import Clip, Squelch
from tests.support import postgres
from tests.support.radio import REGION, alarms, hear

RATE = 22050
NOON = datetime(2025, 6, 1, 12, tzinfo=UTC)
in_a_folder = pytest.mark.skipif(bool(postgres.chosen_url()), reason="PostgreSQL keeps recordings as rows")


def tone(seconds, level=0.3):
    return (level * np.sin(2 * np.pi * 1000 * np.arange(round(seconds * RATE)) / RATE)).astype(np.float32)


def record(at=None):
    recordings.store(Clip(at or timezone.now() - timedelta(seconds=0.5), tone(1)), "Jihlava", REGION)
    return Recording.objects.last()


@settings(max_examples=10)
@given(st.integers(500, 30_000))
def test_traffic_is_cut_out_with_its_time_however_the_audio_arrives(chunk):
    audio = np.concatenate(
        [tone(5, 0.001), tone(1), tone(1, 0), tone(1), tone(5, 0.001), tone(0.5), tone(3, 0)]
    )
    squelch, clips = Squelch(0.02), []
    for start in range(0, len(audio), chunk):
        piece = audio[start : start + chunk]
        clips += squelch.feed(piece, NOON + timedelta(seconds=(start + len(piece)) / RATE))
    assert [(clip.at - NOON).total_seconds() for clip in clips] == pytest.approx([4.7, 12.7], abs=0.11)
    assert [len(clip.samples) / RATE for clip in clips] == pytest.approx([4.8, 2.3])


def test_a_stuck_transmitter_is_recorded_whole_in_pieces():
    squelch = Squelch(0.02)
    clips = squelch.feed(tone(65), NOON) + squelch.tick(NOON + timedelta(seconds=2))
    assert [len(clip.samples) / RATE for clip in clips] == [30, 30, 5]


def test_a_recording_plays_from_the_log_for_those_who_may_listen(configure, browse, dispatcher, person):
    configure()
    url = f"/radio/traffic/recordings/{record().pk}.flac"
    hear("691212")
    client = browse(dispatcher)
    assert url in client.get("/radio/traffic/?radio=pji121").text
    assert "PJI 121 at the scene" in client.get("/radio/traffic/recordings/").text
    samples, rate = soundfile.read(io.BytesIO(whole := client.get(url).content))
    assert (len(samples), np.abs(np.fft.rfft(samples)).argmax()) == (rate, 1000)
    assert client.get(url, headers={"Range": "bytes=10-19"}).content == whole[10:20]
    assert browse(person("technician")).get(url).status_code == 403
    assert browse(person(name="praha", territory=["CZ010"])).get(url).status_code == 404


def test_a_changed_file_is_not_played(configure):
    configure()
    recording = record()
    content = files.read(name := f"recordings/{recording.file}")
    files.remove(name)
    files.write(name, content[:-1])
    with pytest.raises(Refused, match="has been changed"):
        recordings.content_of(recording)


@in_a_folder
def test_a_full_disk_stops_the_recording_with_an_alarm_until_there_is_room(configure, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    configure()
    with monkeypatch.context() as disk:
        disk.setattr(os, "fsync", full)
        assert record() is None
    assert "is not being recorded (No space left on device)" in alarms()[0]
    assert not list(files.names())
    assert record()
    assert alarms() == []


@in_a_folder
def test_recording_stops_before_the_database_runs_out_of_room(configure):
    configure()
    recordings.RESERVE_MEGABYTES.set(100_000_000, by=COMMAND_LINE)
    assert record() is None
    assert "nearly full" in alarms()[0]


def test_recordings_are_kept_through_the_next_calendar_year(
    configure, officer, browse, django_capture_on_commit_callbacks
):
    configure()
    year = timezone.localdate().year
    kept, _old = record(NOON.replace(year=year - 1)), record(NOON.replace(year=year - 2))
    with pytest.raises(Refused, match=f"until the end of {year}"):
        recordings.purge_year(REGION, year - 1, officer)
    assert f"/{REGION}/{year - 2}/purge/" in browse(officer).get("/radio/traffic/recordings/").text
    with django_capture_on_commit_callbacks(execute=True):
        assert recordings.purge_year(REGION, year - 2, officer) == 1
    assert [name for name in files.names() if name.split("/")[1] != str(year)] == [f"recordings/{kept.file}"]
