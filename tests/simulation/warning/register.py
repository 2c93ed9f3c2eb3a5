"""A story's sites as rows of the centre's register."""

from django.utils import timezone

from kopis.centre.warning.models import Device
from tests.simulation.warning.sites import POCSAG_REGION, TOWNS


def register(post):
    site, addresses = post.site, {}
    if "1" in site.layers:
        own, region, district, group = post.pocsag
        addresses |= {"pocsag_address": own, "pocsag_region": region, "pocsag_district": district}
        addresses |= {"pocsag_groups": [group]}
    if "2" in site.layers:
        own, district, region, group = post.dmr
        addresses |= {"dmr_address": own, "dmr_region": region, "dmr_district": district}
        addresses |= {"dmr_groups_a": [group]}
    return Device.objects.create(
        name=site.name,
        kind=site.kind,
        edition=site.edition,
        latitude=post.position[0],
        longitude=post.position[1],
        region=post.region,
        municipality=post.municipality,
        place=f"Town {site.town}",
        blocking_time=site.blocking,
        list_pages=site.lists,
        checked_at=timezone.now(),
        **addresses,
    )


def register_crowd(story):
    """All but one, which is never chosen: so the region's address can't be used."""
    common = {
        "kind": "electronic",
        "list_pages": story.crowd_reads_lists,
        "edition": 2008,
        "latitude": 49.6,
        "longitude": 15.9,
        "region": TOWNS[0][0],
    }
    crowd = (
        Device(
            name="crowd",
            network=TOWNS[0][0],
            pocsag_address=5000 + number,
            pocsag_region=POCSAG_REGION,
            **common,
        )
        for number in range(story.crowd + 1)
    )
    return Device.objects.bulk_create(crowd)[1:]
