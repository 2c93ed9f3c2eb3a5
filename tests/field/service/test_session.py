"""The service tool on a socket, against bad cables and against another maker's controller."""

import asyncio
import json
import re
from contextlib import asynccontextmanager

import pytest

from kopis.field.service import ServiceError, ServiceSession, new_keys, read_keys, views, write_keys
from kopis.field.service.backup import back_up, read_backup, restore
from kopis.field.service.printing import print_rows
from kopis.ports.serial import connected_pair
from kopis.protocols.jsvv.service import Addresses, Ask, Layer1Settings, Reports
from kopis.protocols.pocsag import Function, Page
from tests.support.controller import ADDRESSES, KEYS, POCSAG, Site


@asynccontextmanager
async def visiting(site, there=bytes, back=bytes):
    async def serve():
        while True:
            far.write(back(site.service(there(await far.read()))))

    async with connected_pair() as (near, far):
        server = asyncio.create_task(serve())
        try:
            session = ServiceSession(near, "novak", patience=0.5)
            await session.begin()
            yield session
        finally:
            server.cancel()


def garbling(old, new, times):
    left = iter(range(times))
    return lambda data: data.replace(old, new) if old in data and next(left, None) is not None else data


def of_another_maker(data):
    return b"" if data.startswith(b"KOPIS_") else data


async def test_a_wrong_crc_makes_it_send_again():
    site = Site()
    async with visiting(site, there=garbling(b"SET_ADR 77", b"SET_ADR 76", times=2)) as session:
        await session.set(Addresses(77))
    assert site.controller.settings.addresses == Addresses(77)


async def test_a_crc_that_stays_wrong_is_an_error_that_shows_no_key():
    async with visiting(Site(), there=garbling(b"YWFh", b"YWFi", times=3)) as session:
        with pytest.raises(ServiceError, match="SET_KEYS was answered with CRC") as error:
            await session.set(KEYS)
    assert "YWF" not in str(error.value)


async def test_a_garbled_reading_is_not_believed():
    async with visiting(Site(), back=garbling(b"READ_ADR 1201", b"READ_ADR 1200", times=1)) as session:
        assert await session.read(Addresses) == ADDRESSES


async def test_a_setting_that_is_confirmed_but_not_stored_is_an_error():
    async with visiting(Site(), back=garbling(b"READ_ADR 77", b"READ_ADR 1", times=999)) as session:
        with pytest.raises(ServiceError, match="has not stored it"):
            await session.change(Addresses(77))


async def test_noise_from_plugging_in_is_survived():
    site = Site()
    site.service(b"\xfe\x00")
    async with visiting(site, back=lambda data: b"\xffboot\r\n" + data) as session:
        assert session.greeting.address == 1201


async def test_a_port_that_never_answers_is_given_up():
    with pytest.raises(ServiceError, match="INIT got no valid answer"):
        await visiting(Site(), back=lambda _: b"+p%").__aenter__()


async def test_a_failed_reset_is_an_error():
    async with visiting(Site(), back=garbling(b"FRESET OK", b"FRESET ERR", times=1)) as session:
        with pytest.raises(ServiceError, match="FRESET failed"):
            await session.erase(Ask.FACTORY_RESET)


async def test_another_makers_controller_is_shown_backed_up_and_restored(tmp_path):
    async with visiting(Site(poll_period=33), there=of_another_maker) as session:
        assert list(await views.overview(session)) == ["addresses", "settings", "diagnostics"]
        await back_up(session, tmp_path / "backup.json")
        with pytest.raises(ServiceError, match="Only a Kopis controller"):
            await session.read(Layer1Settings)
    site = Site()
    async with visiting(site, there=of_another_maker) as session:
        await restore(session, read_backup(tmp_path / "backup.json"))
    assert site.controller.settings.configuration.poll_period == 33


async def test_the_example_log_of_annex_n_is_printed_oldest_first_in_prague_time(capsys):
    example = (
        b"1,20,10,1,1609542000,4,1,A,C,B,11111100,1234,1 2,20,10,2,1609455600,1,20,0,0,0,00011100,1234,2"
    )
    async with visiting(Site(), back=garbling(b"READ_LOG", b"READ_LOG " + example, times=1)) as session:
        print_rows(*await views.log(session, "activations", 250), "table")
    rows = [re.split("  +", line) for line in capsys.readouterr().out.splitlines()]
    assert rows[1] == [
        *("2", "2021-01-01 00:00:00", "layer2", "live:radio", "cabinet battery mains"),
        *("10", "20", "1234", "district"),
    ]
    assert rows[2][3] == "signal:general-warning gong:opening message:siren-test gong:closing"


async def test_the_text_of_a_page_stays_text_on_a_terminal_and_in_a_spreadsheet(capsys):
    site = Site()
    site.hear_page(Page(POCSAG[0], Function.A, "=1+1\nx"))
    async with visiting(site) as session:
        pages = await views.log(session, "pages", 250)
    print_rows(*pages, "table")
    assert "=1+1?x" in capsys.readouterr().out
    print_rows(*pages, "csv")
    assert "'=1+1" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"poll_period": 10', '"poll_period": 61', "poll period must be from 1 to 60"),
        ('"poll_period": 10', '"poll_period": "10"', "'poll_period' must be a whole number"),
        ('"poll_period"', '"poll"', "'poll' is unknown"),
        ('"layer1"', '"layer_1"', "unknown part"),
        ('"electronic"', '"steam"', "no kind of device 'steam'"),
        ('"protocol": 2', '"protocol": 3', "protocol must be from 1 to 2"),
        ("101,", "true,", "address must be a whole number"),
        ("backup/1", "backup/2", "not a backup that this Kopis reads"),
        ("}", "", "not a backup in JSON"),
    ],
)
async def test_a_wrong_backup_is_refused_with_the_cause(tmp_path, old, new, cause):
    async with visiting(Site()) as session:
        await back_up(session, file := tmp_path / "backup.json")
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(ServiceError, match=cause):
        read_backup(file)


async def test_a_backup_saved_by_notepad_is_read_and_never_overwritten(tmp_path):
    async with visiting(Site(reports=Reports.ALL)) as session:
        await back_up(session, file := tmp_path / "backup.json")
        text = file.read_text()
        assert json.loads(text)["keys"]["primary_fingerprint"] == KEYS.primary.fingerprint
        file.write_text(text, encoding="utf-16", newline="\r\n")
        with pytest.raises(ServiceError, match="exists already"):
            await back_up(session, file)
    assert read_backup(file).configuration.reports == Reports.ALL


def test_a_key_file_is_private_and_a_wrong_one_is_refused_without_showing_it(tmp_path):
    write_keys(file := tmp_path / "keys", keys := new_keys())
    assert (read_keys(file), file.stat().st_mode & 0o077) == (keys, 0)
    good = file.read_text()
    for text, cause in (
        (good[1:], "line 1: a key has"),
        (good[good.index("\n") :], "4 keys, not 3"),
        ("A" * 43 + "=", "all-zero"),
    ):
        file.write_text(text)
        with pytest.raises(ServiceError, match=cause) as error:
            read_keys(file)
        assert good[5:15] not in str(error.value)
