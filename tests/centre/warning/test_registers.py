import io

import pytest

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.imports.actions import export, template
from kopis.centre.warning import actions, queries
from kopis.centre.warning.models import Device, Group, Pager
from kopis.centre.warning.registers import REGISTERS
from kopis.tables import BadTable

HEAD = "name,kind,latitude,longitude,pocsag_address"


def test_five_columns_are_enough_and_the_place_follows_from_the_position(load):
    load("sirens", f"{HEAD}\nTelč,electronic,49.1842,15.4528,1234567")
    device = Device.objects.get()
    assert (device.region, device.district, device.place) == ("CZ063", "CZ0632", "Telč (Jihlava)")
    assert device.approximate
    assert [siren.name for siren in queries.sirens(COMMAND_LINE, "CZ063")] == ["Telč"]


def test_what_the_owner_states_counts_while_borders_are_approximate(load):
    load(
        "sirens",
        f"{HEAD},obec,kraj\nA,ES,49.1842,15.4528,1,Mrákotín,\nB,ES,49.1842,15.4529,2,546127,Jihočeský",
    )
    for _again in range(2):
        first, second = Device.objects.order_by("name")
        assert (first.place, second.municipality, second.region) == ("Mrákotín (Jihlava)", "546127", "CZ031")
        actions.relocate_devices()


def test_a_corrected_region_leaves_the_network_and_its_addresses_alone(load):
    def networks():
        return Device.objects.values_list("region", "network", "pocsag_region").get()

    load("sirens", f"{HEAD},region,pocsag_region\nA,ES,49.1842,15.4528,1,CZ063,1900")
    load("sirens", f"{HEAD},region\nA,ES,49.1842,15.4528,1,CZ031")
    actions.relocate_devices()
    assert networks() == ("CZ031", "CZ063", 1900)
    load("sirens", f"{HEAD},region,síť,pocsag_region\nA,ES,49.1842,15.4528,1,CZ031,Jihočeský,1901")
    assert networks() == ("CZ031", "CZ031", 1901)


def test_an_import_can_be_repeated_tried_out_and_used_to_change_an_address(load):
    table = f"{HEAD}\nA,rotary,49.2,15.5,%d"
    assert load("sirens", table % 1, dry_run=True).counts["added"] == 1
    assert not Device.objects.exists()
    load("sirens", table % 1)
    assert load("sirens", table % 1).counts["unchanged"] == 1
    assert load("sirens", table % 2).counts["changed"] == 1
    assert Device.objects.get().pocsag_address == 2


def test_addresses_are_allotted_without_collisions(load):
    load("pagers", "name,address,region\nChief,1000001,CZ063\nDriver,,CZ063")
    table = f"{HEAD},layers\nA,ES,49.2,15.5,,both\nB,ES,49.21,15.5,,1+2\nC,ES,49.22,15.5,1000002,"
    load("sirens", table)
    own = [
        *Device.objects.values_list("pocsag_address", flat=True),
        *Pager.objects.values_list("address", flat=True),
    ]
    shared = list(Group.objects.values_list("pocsag_address", flat=True))
    assert len({*own, *shared}) == 5 + 2
    first, second = Device.objects.filter(name__in="AB")
    assert first.dmr_address != second.dmr_address
    assert first.dmr_region == second.dmr_region == Group.objects.get(kind="region").dmr_address
    assert load("sirens", table).counts["unchanged"] == 3


@pytest.mark.parametrize(
    ("column", "row", "fault"),
    [
        (
            "edition",
            "X,ES,49.2,15.5,1900,2025",
            "row 3, column “pocsag_address”: The address 1900 is a group's",
        ),
        (
            "pocsag_region",
            "X,ES,49.2,15.5,5,1001",
            "column “pocsag_region”: The address 1001 belongs to Hall",
        ),
        ("edition", "X,ES,49.2,15.5,2007664,2025", "POCSAG reserves"),
        ("edition", "X,ES,49.2,15.5,,2025", "Give an address"),
        ("edition", "X,ES,48.85,2.35,5,2025", "column “latitude”"),
        ("edition", "X,ES,49.2,15.5,7,2025", "also in row 2"),
        ("dmr_address", "X,ES,49.2,15.5,1001,3", "column “dmr_address”: The address 3 belongs to Square"),
        ("groups", "X,ES,49.2,15.5,5,Nowhere", "“Nowhere” is not in the register"),
        ("pocsag_groups", "X,ES,49.2,15.5,5,11|12|13|14|15", "room for 4"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_imported(devices, load, column, row, fault):
    with pytest.raises(BadTable, match=fault):
        load("sirens", f"{HEAD},{column}\nGood,ES,49.3,15.5,7,\n{row}")
    assert Device.objects.count() == len(devices)


def test_a_pager_cannot_take_a_sirens_address(devices, load):
    with pytest.raises(BadTable, match="belongs to Hall"):
        load("pagers", "name,address,region\nChief,1001,CZ063")


def test_a_technician_keeps_to_their_region(devices, load, person):
    technician = person("technician")
    for row in ("New,ES,49.1951,16.6068,5", "Brno,ES,49.2,15.5,1007"):
        with pytest.raises(BadTable, match="outside your territory"):
            load("sirens", f"{HEAD}\n{row}", technician)


def test_every_register_reads_its_own_template_and_export(field, load, dispatcher):
    for kind in REGISTERS:
        template(kind, example := io.BytesIO(), "csv", COMMAND_LINE)
        load(kind, example.getvalue().decode())
    for kind in REGISTERS:
        export(kind, file := io.BytesIO(), "csv", COMMAND_LINE)
        assert set(load(kind, file.getvalue().decode()).changes) == {"unchanged"}, kind
        assert b"AQEB" not in file.getvalue()  # the start of a key
