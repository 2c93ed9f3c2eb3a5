"""`kopis demo`."""

from pathlib import Path
from typing import Annotated

import typer


def demo(
    data: Annotated[Path, typer.Option(metavar="DIR", help="Where the drill is kept.")] = Path("kopis-demo"),
    port: Annotated[int, typer.Option(min=1, max=65535)] = 8112,
    map_file: Annotated[
        Path | None,
        typer.Option(
            "--map", metavar="FILE", help="An extract of OpenStreetMap, in place of the made-up roads."
        ),
    ] = None,
) -> None:
    """Run a centre for the Vysočina region, with a simulated world around it. Ctrl-C ends it.

    Example: kopis demo --data /tmp/drill --port 8113
    """
    import asyncio

    from kopis.centre import config
    from kopis.centre.core import folder
    from kopis.centre.site import boot, listener, settings
    from kopis.drill import country, parts, reset
    from kopis.drill.world import World

    bare = config.Config(listen=f"127.0.0.1:{port}")
    with listener.listen(bare) as socket:
        folder.prepare(data, "drill")
        reset.restore_if_asked(data)
        made_up_map = country.draw(data / "registers" / "map.osm.pbf")
        world = World(data, bare.url, parts.PARTS)
        heading = f'data_dir = "."\nmode = "drill"\nlisten = "{bare.listen}"\n'
        links = "\n".join(part.links() for part in world.parts)
        folder.replace(data / "kopis.toml", f"# Written anew by each `kopis demo`.\n{heading}\n{links}")
        loaded = config.load(data / "kopis.toml")
        boot.open_centre(loaded, INSTALLED_APPS=[*settings.INSTALLED_APPS, *parts.APPS])
        from kopis.centre.site import node
        from kopis.cli import _demo_centre

        logins = _demo_centre.furnish(world)
        _demo_centre.import_map(map_file, made_up_map())
        reset.remember(data)
        with world.running():
            asyncio.run(node.run(loaded, socket, lambda: typer.echo(_welcome(loaded.url, logins))))
    reset.start_anew_if_asked(data)


def _welcome(url: str, logins: dict[str, str]) -> str:
    rows = "\n".join(f"  {name:<15}{password}" for name, password in logins.items())
    return f"Kopis is ready at {url}\n\nLog in as one of these:\n{rows}\n\nCtrl-C ends it."
