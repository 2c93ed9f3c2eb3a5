"""What goes wrong with sites. As in the cluster's rig, each fault ends with its repair."""

import asyncio
from contextlib import suppress
from functools import partial
from pathlib import Path

from tests.faults.cluster import faults as of_nodes
from tests.faults.cluster.faults import seconds_to_service
from tests.faults.cluster.rig import until
from tests.faults.sites.overload import impatient_senders
from tests.faults.sites.rig import from_the_manual
from tests.faults.sites.site import CommandFailed


def _node_at(rig, site):
    return next(node for node in rig.nodes if node.site is site)


def _power_off(rig, *sites):
    for site in sites:
        rig.network.cut(site.address)
    for site in sites:
        site.power_off()


def _power_on(rig, site):
    site.power_on()
    rig.network.mend(site.address)


def _start_all(rig, site):
    site.type("systemctl start etcd patroni")
    _node_at(rig, site).launch()


async def _lose(rig, site):
    await asyncio.to_thread(_power_off, rig, site)
    seconds = await seconds_to_service(rig)
    await asyncio.to_thread(_power_on, rig, site)
    _start_all(rig, site)
    return seconds


async def lose_the_spare_site(rig):
    return await _lose(rig, rig.roles["Replica"])


async def lose_the_standbys_site(rig):
    """Commits wait until the other standby has become the synchronous one."""
    return await _lose(rig, rig.roles["Sync Standby"])


async def lose_the_primarys_site(rig):
    return await _lose(rig, rig.roles["Leader"])


async def cut_the_primarys_site_off(rig):
    """All in it goes on running, and comes back with what it believed."""
    rig.network.cut((site := rig.roles["Leader"]).address)
    seconds = await seconds_to_service(rig)
    rig.network.mend(site.address)
    await asyncio.sleep(5)  # for it to do its harm
    return seconds


async def kill_the_primary(rig):
    """With its Patroni, which would otherwise just start it again."""
    site = rig.roles["Leader"]
    owner = site.path("/var/lib/postgresql").stat().st_uid

    def is_the_databases(pid):
        with suppress(FileNotFoundError, ProcessLookupError):
            return f"Uid:\t{owner}\t" in Path(f"/proc/{pid}/status").read_text()

    await asyncio.to_thread(site.machine.kill, is_the_databases)
    site.services["patroni"].wait()
    seconds = await seconds_to_service(rig)
    site.start("patroni")
    return seconds


async def kill_the_primary_under_overload(rig):
    async with impatient_senders(rig):
        await asyncio.sleep(5)
        return await kill_the_primary(rig)


def _invite(last, site):
    """etcd refuses until the member before has been up for some seconds."""
    line = from_the_manual("invite-site").replace("NEW-NAME", site.name).replace("NEW-ADDRESS", site.address)
    with suppress(CommandFailed):
        return last.type(line)


async def lose_two_sites(rig):
    """The primary's is one of them. The manual's commands are typed at once, and bring the two back later."""
    last, lost = rig.roles["Sync Standby"], (rig.roles["Leader"], rig.roles["Replica"])
    await asyncio.to_thread(_power_off, rig, *lost)
    await asyncio.to_thread(last.type, from_the_manual("last-site"))
    seconds = await seconds_to_service(rig)
    for site in lost:
        await asyncio.to_thread(_power_on, rig, site)
        printed = await until(partial(asyncio.to_thread, _invite, last, site), pause=1)
        with site.path("/etc/default/etcd").open("a") as settings:
            settings.write(printed)
        await asyncio.to_thread(site.type, from_the_manual("rejoin-site"))
        _node_at(rig, site).launch()
    await asyncio.to_thread(last.type, from_the_manual("three-again"))
    return seconds


# With the most seconds that each may leave the users without service.
FAULTS = {
    of_nodes.kill_a_node: 5,
    of_nodes.freeze_a_node: 5,
    lose_the_spare_site: 5,
    lose_the_standbys_site: 5,
    kill_the_primary: 15,
    lose_the_primarys_site: 15,
    cut_the_primarys_site_off: 15,
    of_nodes.stop_a_node: 5,
    of_nodes.freeze_the_dmr_master: 5,
    of_nodes.tear_the_links: None,
    of_nodes.switch_the_transmitter_off: None,
    of_nodes.fill_a_nodes_disk: None,
    lose_two_sites: None,
    kill_the_primary_under_overload: 15,
}
