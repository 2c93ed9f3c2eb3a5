import numpy as np
import pytest
import soundfile

from kopis.errors import KopisError
from kopis.field.devices import ElectronicSiren
from kopis.field.devices.sounds import SoundBank, render
from kopis.protocols.jsvv import Gong, Message, Order, Signal
from tests.support.outside import program

RATE = 22050


def pitch_at(samples, second):
    """The strongest frequency in the 0.2 s around this moment, to 5 Hz."""
    window = samples[round((second - 0.1) * RATE) :][: RATE // 5]
    return 5 * int(np.abs(np.fft.rfft(window)).argmax())


def record(path, seconds=1.5, rate=44100):
    wave = 0.5 * np.sin(2 * np.pi * 1000 * np.arange(round(seconds * rate)) / rate)
    soundfile.write(path, np.column_stack([wave, wave]), rate)


@pytest.mark.parametrize(
    ("command", "seconds", "pitches"),
    [
        (Signal.GENERAL_WARNING, 140, {2: 440, 5.5: 220, 9: 440, 135: 440, 138.5: 220}),
        (Signal.TEST_TONE, 140, {2: 330, 10: 440, 130: 440, 138: 330}),
        (Signal.FIRE_ALARM, 60, {1: 220, 3: 440, 57: 220, 59: 440}),
        (Gong.OPENING, 3, {0.5: 220, 1.5: 440, 2.5: 880}),
        (Gong.CLOSING, 3, {0.5: 880, 1.5: 440, 2.5: 220}),
    ],
)
def test_signals_and_gongs_have_the_course_of_annexes_e_and_f(command, seconds, pitches):
    samples = render(command)
    assert len(samples) == seconds * RATE
    assert np.abs(samples).max() < 1
    assert {second: pitch_at(samples, second) for second in pitches} == pitches


def test_recordings_replace_the_sounds_and_set_their_length(tmp_path):
    names = {
        "03 zátopová vlna.mp3": Message.FLOOD_WAVE,
        "Gong_Opening.FLAC": Gong.OPENING,
        "message-regional-8.wav": Message.REGIONAL_8,
    }
    for name in names:
        record(tmp_path / name)
    (tmp_path / "notes.txt").touch()
    bank = SoundBank(tmp_path)
    for command in names.values():
        assert bank.seconds[command] == pytest.approx(1.5, abs=0.06)
        assert pitch_at(bank.render(command), 1) == 1000
    siren = ElectronicSiren(seconds=bank.seconds)
    siren.receive(Order.activation(Gong.OPENING), now=0)
    assert siren.next_deadline() == 1.5


@pytest.mark.parametrize(
    ("names", "complaint"),
    [([], "holds no WAV"), (["21.wav"], "names no sound"), (["3.wav", "03.flac"], "the same command")],
)
def test_a_wrong_folder_of_recordings_is_refused(tmp_path, names, complaint):
    for name in names:
        record(tmp_path / name, seconds=0.1)
    with pytest.raises(KopisError, match=complaint):
        SoundBank(tmp_path)


def test_a_recording_that_is_no_audio_is_named(tmp_path):
    (tmp_path / "03.wav").write_text("not a sound")
    with pytest.raises(KopisError, match=r"03\.wav"):
        SoundBank(tmp_path)


def test_espeak_says_the_longest_message_to_its_end():
    program("espeak-ng")
    samples = render(Message.RADIATION_ACCIDENT)
    assert samples[: 10 * RATE].std() > 0.02
    assert not samples[-RATE // 4 :].any()


def test_without_espeak_a_message_is_silence_of_the_same_length(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    samples = render(Message.FLOOD_WAVE)
    assert (len(samples), samples.any()) == (20 * RATE, False)
