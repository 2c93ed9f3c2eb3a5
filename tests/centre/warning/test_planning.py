from dataclasses import replace

import pytest
from django.db import transaction
from hypothesis import given
from hypothesis import strategies as st

from kopis.centre.core.actors import COMMAND_LINE
from kopis.centre.core.errors import Forbidden, Refused
from kopis.centre.warning.models import Carrier, Device
from kopis.centre.warning.models.devices import RECEIVER_FIELDS
from kopis.centre.warning.planning.air import list_pages, recipients_of, siren_pages
from kopis.centre.warning.planning.holdings import Holdings, Receiver, holdings_in
from kopis.centre.warning.planning.plan import Plan, plan_among
from kopis.centre.warning.planning.preview import preview
from kopis.centre.warning.request import Request
from kopis.geo.shapes import BadArea
from kopis.protocols import pocsag
from kopis.protocols.jsvv import PRESETS, STOP, TEST, Layer, Order, layer1
from kopis.protocols.jsvv.service import Addresses

WARNING = PRESETS["general-warning"].order
REGIONS = ["CZ063", "CZ064"]
BOTH_LAYERS = {(region, layer): True for region in REGIONS for layer in (1, 2)}
shared = st.integers(1, 4)


def receiver(
    number, region="CZ063", on_layer2=True, pocsag=(None, None), dmr=(None, None), a=(), b=(), unsure=()
):
    first = [address and 5000 + address for address in pocsag]
    second = (number, *dmr, list(a), list(b), list(unsure)) if on_layer2 else (None, None, None, [], [], [])
    return Receiver(number, region, "electronic", 2025, 10_000 + number, None, *first[:2], first[2:], *second)


@st.composite
def registers(draw):
    groups = st.lists(shared, max_size=2)
    each = st.tuples(
        st.sampled_from(REGIONS),
        st.booleans(),
        st.lists(shared, min_size=2, max_size=4),
        st.tuples(shared, shared),
        groups,
        groups,
    )
    rows = draw(st.lists(each, min_size=1, max_size=14))
    register = [receiver(number, *row) for number, row in enumerate(rows, 1)]
    left_out = draw(st.sets(st.integers(1, len(rows)), max_size=len(rows) - 1))
    return register, {device.id for device in register} - left_out


def plan_of(order, selected, register):
    networks = {region: Holdings(each for each in register if each.network == region) for region in REGIONS}
    return plan_among(order, selected, networks, BOTH_LAYERS)


def reached(plan, register, carrier):
    """By the controllers' own matching of addresses."""
    devices = set()
    for batch in (batch for batch in plan.batches if batch.carrier is carrier):
        for device in (device for device in register if device.network == batch.region):
            if carrier is Carrier.POCSAG:
                held = {
                    device.pocsag_address,
                    device.pocsag_region,
                    device.pocsag_district,
                    *device.pocsag_groups,
                }
                hears = any(page.address in held for page in siren_pages(WARNING, batch.addresses, 63))
            else:
                own = (device.dmr_address or 0, device.dmr_district or 0, device.dmr_region or 0)
                hears = recipients_of(batch.addresses, batch.listed).match(
                    Addresses(*own, device.dmr_groups_a, device.dmr_groups_b)
                )
            devices |= {device.id} if hears else set()
    return devices


@given(registers(), st.sampled_from([WARNING, STOP]))
def test_a_plans_addresses_reach_exactly_the_selection(case, order):
    register, selected = case
    plan = plan_of(order, selected, register)
    assert reached(plan, register, Carrier.POCSAG) == selected
    assert reached(plan, register, Carrier.DMR) == {d.id for d in register if d.dmr_address} & selected


@given(registers())
def test_a_silent_test_reaches_each_device_once_since_nothing_blocks_its_repeat(case):
    register, selected = case
    plan = plan_of(TEST, selected, register)
    calls = [
        device
        for batch in plan.batches
        for address in batch.addresses
        for device in reached(Plan([replace(batch, addresses=[address])], set()), register, batch.carrier)
    ]
    assert sorted(calls) == sorted(selected)


def test_list_pages_go_twice_to_those_who_read_them_and_the_rest_are_paged_singly():
    register = [
        receiver(n, on_layer2=False, pocsag=(1, 2))._replace(list_pages=n > 6) for n in range(1, 1400)
    ]
    selected = {*range(1, 1400, 3)}
    plan = plan_of(WARNING, selected, register)
    pages = {False: [], True: []}
    for batch in (batch for batch in plan.batches if batch.listed):
        [page] = list_pages(WARNING, batch.addresses[0].number, batch.listed, 63)
        assert batch.seconds == pytest.approx(pocsag.air_time([page]) + 0.2)
        pages[batch.is_repeat].append(page)
    listed = [address for page in pages[False] for address in layer1.read_list_page(page).listed]
    assert sorted(listed) == [10_000 + key for key in sorted(selected) if key > 6]
    assert (pages[True], {page.address for page in pages[True]}) == (pages[False], {5001})
    assert [batch.addresses for batch in plan.batches if not batch.listed] == [[(1, 10_001), (1, 10_004)]]
    assert plan.air_time < 10


def test_a_list_on_layer_2_is_obeyed_by_the_listed_alone():
    register = [receiver(n, dmr=(1, 2))._replace(list_pages=True) for n in range(1, 400)]
    selected = {*range(1, 400, 2)}
    plan = plan_of(WARNING, selected, register)
    assert reached(plan, register, Carrier.DMR) == selected
    assert [len(batch.listed) for batch in plan.first_batches if batch.carrier is Carrier.DMR] == [
        60,
        60,
        60,
        20,
    ]


def test_what_layer_1_carries_only_in_part_goes_on_one_layer():
    order = Order.parse("signal:general-warning gong:opening message:17 gong:closing")
    register = [receiver(n, on_layer2=n == 3, pocsag=(1, 2), dmr=(1, 2)) for n in (1, 2, 3)]
    plan = plan_of(order, {1, 2, 3}, register)
    assert (reached(plan, register, Carrier.POCSAG), plan.reduced) == ({1, 2}, {1, 2})
    assert reached(plan, register, Carrier.DMR) == {3}


def test_a_whole_region_takes_one_address_on_each_layer():
    register = [receiver(n, pocsag=(1, 2 + n % 2), dmr=(1, 2 + n % 2)) for n in range(1, 700)]
    plan = plan_of(WARNING, set(range(1, 700)), register)
    assert plan.address_counts == {Carrier.POCSAG: 1, Carrier.DMR: 1}
    all_but_one = plan_of(WARNING, set(range(2, 700)), register)
    assert all_but_one.address_counts[Carrier.DMR] == 1 + 349


def test_an_address_in_doubt_is_trusted_neither_way():
    register = [receiver(1, a=[7]), receiver(2, a=[7]), receiver(3, unsure=[[4, 7]])]

    def called(*selected):
        batches = plan_of(WARNING, set(selected), register).batches
        return {address for batch in batches if batch.carrier is Carrier.DMR for address in batch.addresses}

    assert called(1, 2) == {(1, 1), (1, 2)}
    assert called(1, 2, 3) == {(4, 7), (1, 3)}


def test_a_rotary_siren_is_tested_on_its_eighth_address():
    register = [receiver(n, on_layer2=False, pocsag=(1, 2)) for n in (1, 2, 3)]
    register[0] = register[0]._replace(kind="rotary", pocsag_test=77)
    [batch] = plan_of(TEST, {1, 2}, register).batches
    pages = siren_pages(TEST, batch.addresses, 63)
    assert [(page.address, page.function) for page in pages] == [(77, "A"), (10_002, "C")]


def test_air_time_is_that_of_the_audio_and_lateness_is_known_beforehand(load):
    rows = (f"Siren {n},electronic,49.18,15.45,{10_000 + n}" for n in range(1, 400))
    load("sirens", "\n".join(["name,kind,latitude,longitude,pocsag_address", *rows]))
    keys = list(Device.objects.values_list("pk", flat=True))
    planned = preview(Request(preset="general-warning", devices=keys), COMMAND_LINE)
    audio = sum(
        pocsag.air_time(siren_pages(WARNING, batch.addresses, 63)) + 0.2 for batch in planned.plan.batches
    )
    assert planned.air_time == pytest.approx(audio, rel=0.02)
    assert len(planned.late) == pytest.approx(399 * (1 - 60 / audio), abs=16)
    assert not preview(Request(preset="general-warning", devices=keys[:49]), COMMAND_LINE).late


def own_addresses():
    holdings = holdings_in(["CZ063"])["CZ063"]
    everything = set(Device.objects.values_list("pk", flat=True))
    return {address.number for address in holdings.own_addresses(Layer.FIRST, STOP, everything).values()}


def saved(device, **options):
    device.pocsag_address = 2001
    device.save(**options)


def updated_in_bulk(device):
    device.pocsag_address = 2001
    Device.objects.bulk_update([device], ["pocsag_address"])


def replaced(device):
    device.delete()
    device.pocsag_address = 2001
    Device.objects.bulk_create([device])


@pytest.mark.parametrize(
    "change",
    [
        saved,
        lambda device: saved(device, update_fields=["pocsag_address"]),
        lambda device: Device.objects.filter(pk=device.pk).update(pocsag_address=2001),
        updated_in_bulk,
        replaced,
    ],
)
def test_planning_sees_a_new_address_however_it_was_written_and_forgets_one_rolled_back(devices, change):
    before = own_addresses()
    with transaction.atomic():
        change(devices["Hall"])
        assert own_addresses() == before - {1001} | {2001}
        transaction.set_rollback(True)
    assert own_addresses() == before


def test_the_register_is_read_again_only_for_what_planning_uses(devices, django_assert_num_queries):
    assert set(Receiver._fields) == {"id", *RECEIVER_FIELDS}
    holdings_in(["CZ063"])
    devices["Hall"].save(update_fields=["heard_at"])
    with django_assert_num_queries(1):
        holdings_in(["CZ063"])


def names(request, by=COMMAND_LINE):
    planned = preview(Request(**{"preset": "general-warning"} | request), by)
    return set(Device.objects.filter(pk__in=planned.selected).values_list("name", flat=True))


def box(west, south, east, north):
    return {
        "type": "Polygon",
        "coordinates": [[[west, south], [east, south], [east, north], [west, north], [west, south]]],
    }


def test_every_way_of_choosing(devices, load):
    load("siren-groups", "name,kind,region\nDam,a,CZ063")
    load(
        "sirens",
        "name,kind,latitude,longitude,pocsag_address,groups,orp\nMotor,rotary,49.2909,15.4821,1004,Dam,Jihlava",
    )
    telc = {"Hall", "School", "Square"}
    assert names({"regions": ["CZ064"]}) == {"Brno"}
    assert names({"districts": ["CZ0632"]}) == telc | {"Motor", "Horns"}
    assert names({"orps": ["6105"]}) == {"Motor"}
    assert names({"municipalities": ["588024"]}) == telc
    assert names({"groups": [devices["Motor"].groups.get().pk], "devices": [devices["Hall"].pk]}) == {
        "Motor",
        "Hall",
    }
    assert names({"area": box(15.4, 49.1, 15.5, 49.2)}) == telc
    assert names({"circle": {"latitude": 49.1842, "longitude": 15.4528, "radius_m": 300}}) == {
        "Hall",
        "Square",
    }


def test_a_polygon_that_crosses_itself_keeps_both_its_halves(devices):
    bow = [[15.3, 49.1], [15.6, 49.1], [15.35, 49.35], [15.6, 49.35], [15.3, 49.1]]
    request = Request(preset="general-warning", area={"type": "Polygon", "coordinates": [bow]})
    assert request.stored()["area"]["type"] == "MultiPolygon"
    assert {"Hall", "Motor"} <= names({"area": request.area})


@pytest.mark.parametrize(
    ("request_", "error", "reason"),
    [
        ({}, Refused, "Choose an area"),
        ({"area": box(2, 48, 3, 49)}, Refused, "no warning device in this area"),
        ({"area": box(15, 49, 15, 49)}, BadArea, "empty"),
        ({"area": {"type": "Blob"}}, BadArea, "not a GeoJSON"),
        ({"area": box(16.5, 49.1, 16.7, 49.3)}, Forbidden, "outside your territory"),
        ({"regions": ["CZ064"]}, Forbidden, "outside your territory"),
        ({"devices": [10**9]}, Refused, "not in the register"),
        ({"regions": ["CZ063"], "preset": "tsunami"}, Refused, "no standard combination"),
    ],
)
def test_a_request_that_reaches_nothing_is_refused_with_the_reason(
    devices, dispatcher, request_, error, reason
):
    with pytest.raises(error, match=reason):
        names(request_, dispatcher)


def test_the_preview_tells_who_is_reached_and_who_is_not(devices, dispatcher):
    Device.objects.filter(name="Hall").update(out_of_service=True)
    planned = preview(Request(preset="end-of-warning", area=box(15, 49, 17, 49.3)), dispatcher)
    assert planned.plan.unable == {devices["Motor"].pk}
    assert planned.faulty == {devices["Hall"].pk}
    assert (planned.sirens, planned.choice.left_out, planned.dead_channels) == (3, 1, [("CZ063", 1)])
    assert 2000 < planned.people < 4500  # of Telč's 6,000: without the Hall, not all hear it


def test_level_three_reaches_its_municipality_or_its_zone(devices, person, load):
    mayor, plant = person(name="mayor", territory=["588032"]), person(name="plant", territory=[])
    everywhere = {"area": box(12, 48, 19, 51)}
    assert names(everywhere, mayor) == {"Motor"}
    assert len(names(everywhere, plant)) == 6
    load("siren-groups", "name,kind,region\nZone,b,CZ063")
    load("sirens", "name,kind,latitude,longitude,pocsag_address,groups\nHall,ES,49.1842,15.4528,1001,Zone")
    load("warning-centres", "name,level,region,zone\nPlant,III,CZ063,Zone")
    load("warning-operators", "user,centre\nplant,Plant")
    assert names(everywhere, plant) == {"Hall"}
    with pytest.raises(Forbidden):
        names({"devices": [devices["School"].pk]}, plant)
