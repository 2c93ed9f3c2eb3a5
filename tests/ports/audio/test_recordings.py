import io
from contextlib import suppress

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from kopis.ports.audio import CutOff, UnusableFile, open_recording, read_stream, write_recording
from kopis.protocols.audio import UnsupportedRate, to_pcm

RATE = 22050
# Loud noise and then silence, so that an MP3's first frame says little of its mean bit rate.
AUDIO = np.pad(np.random.default_rng(1).uniform(-0.5, 0.5, RATE), (0, RATE)).astype(np.float32)
ID3_TAG = b"ID3\3\0\0\0\0\1\0" + bytes(128)
KINDS = ["WAV", "FLAC", "MP3", "OGG"]


def saved(kind, audio=AUDIO, rate=RATE, **options):
    file = io.BytesIO()
    soundfile.write(file, audio, rate, format=kind, **options)
    return file.getvalue()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("recordings") / "záznam 1.raw"

    def read(content):
        path.write_bytes(content)
        with open_recording(path) as recording:
            return np.concatenate(list(recording.blocks))[:, 0]

    return read


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "FLOAT", "ULAW", "ALAW"])
def test_wav_is_read_in_any_sample_format(read, subtype):
    assert np.abs(read(saved("WAV", subtype=subtype)) - AUDIO).max() < 0.02


@pytest.mark.parametrize("length", [bytes(4), b"\xff" * 4], ids=["killed", "streamed"])
def test_a_wav_whose_recorder_never_wrote_the_length_is_read_whole(read, length):
    wav = saved("WAV")
    assert np.array_equal(read(wav[:4] + length + wav[8:40] + length + wav[44:]), read(wav))


def test_a_flac_of_unknown_length_is_read_whole(read):
    flac = saved("FLAC")
    assert np.array_equal(read(flac[:22] + bytes(20) + flac[42:]), read(flac))


def test_an_mp3_is_the_same_in_blocks_as_in_one_piece(read):
    mp3 = saved("MP3")
    assert np.allclose(read(ID3_TAG + mp3), soundfile.read(io.BytesIO(mp3))[0], atol=1e-6)


@pytest.mark.parametrize("tag", [b"", ID3_TAG], ids=["bare", "tagged"])
@pytest.mark.parametrize("audio", [AUDIO, AUDIO[::-1]], ids=["loud first", "silent first"])
def test_an_mp3_without_a_length_frame_is_read_whole(read, tag, audio):
    mp3 = saved("MP3", audio)
    assert len(read(tag + mp3[mp3.index(mp3[:2], 100) :])) >= len(audio)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("kept", [20, -300])
def test_a_cut_off_file_is_called_so(read, kind, kept):
    with pytest.raises(CutOff, match="cut off or damaged"):
        read(saved(kind)[:kept])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (saved("WAV", AUDIO[:0]), "a header but no samples"),
        (b"name;address\n", "is not audio"),
        (bytes(1000), "Raw samples are read from `-`"),
        (saved("OGG") + saved("OGG"), "several OGG streams"),
        (saved("WAV")[:20] + b"\x99\x99" + saved("WAV")[22:], "WAV of a kind that can't be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_can_not_be_read_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(UnusableFile, match=cause):
        read(content)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=40)
@given(st.integers(0, 120), st.binary(min_size=1, max_size=4))
def test_a_damaged_header_gives_samples_or_a_plain_error(read, kind, place, damage):
    content = saved(kind, AUDIO[:3000])
    with suppress(UnusableFile, UnsupportedRate):
        assert len(read(content[:place] + damage + content[place + len(damage) :]))


def test_a_stream_is_raw_samples_unless_it_has_a_wav_header():
    def heard(content):
        recording = read_stream("It", io.BufferedReader(io.BytesIO(content)), 8000)
        return recording.rate, np.concatenate(list(recording.blocks)).shape

    assert heard(to_pcm(AUDIO) + b"\0") == (8000, (len(AUDIO), 1))
    assert heard(saved("WAV", AUDIO.reshape(-1, 2), 48000)) == (48000, (len(AUDIO) // 2, 2))
    with pytest.raises(UnusableFile, match="holds FLAC"):
        heard(saved("FLAC"))


@pytest.mark.parametrize(
    ("name", "rate", "cause"),
    [
        ("a.txt", RATE, "must end in"),
        ("gone/a.wav", RATE, "no such file"),
        ("a.mp3", 9600, "no rate of 9600"),
    ],
)
def test_what_can_not_be_written_is_refused_and_leaves_nothing(tmp_path, name, rate, cause):
    with pytest.raises(UnusableFile, match=cause):
        write_recording(tmp_path / name, AUDIO, rate)
    assert not list(tmp_path.iterdir())


def test_a_wav_whose_samples_alone_have_no_length_is_read_and_tags_are_no_samples(read):
    wav, empty = saved("WAV"), saved("WAV", AUDIO[:0])
    assert np.array_equal(read(wav[:40] + bytes(4) + wav[44:]), read(wav))
    with pytest.raises(UnusableFile, match="no samples"):
        read(empty[:4] + (48).to_bytes(4, "little") + empty[8:] + b"LIST\4\0\0\0INFO")


@pytest.mark.parametrize("subtype", ["VORBIS", "OPUS"])
def test_an_ogg_whose_last_page_is_not_marked_is_read_to_its_end(read, subtype):
    ogg = saved("OGG", AUDIO, 24000, subtype=subtype)
    page = bytearray(ogg[(start := ogg.rfind(b"OggS")) :])
    page[5], page[22:26], check = page[5] & ~4, bytes(4), 0
    for byte in page:  # RFC 3533, section 6
        check ^= byte << 24
        for _ in range(8):
            check = (check << 1 ^ 0x04C11DB7 * (check >> 31)) & 0xFFFFFFFF
    page[22:26] = check.to_bytes(4, "little")
    assert np.array_equal(read(ogg[:start] + page)[: len(AUDIO)], read(ogg))
