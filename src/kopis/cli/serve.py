"""`kopis serve`."""

import typer

from kopis.cli.centre import ConfigFile


def serve(config_file: ConfigFile = None) -> None:
    """Run the centre: the console, the API and the links. Ctrl-C ends it.

    Example: kopis serve --config /etc/kopis/kopis.toml
    """
    import asyncio

    from kopis.centre import config
    from kopis.centre.site import boot, listener

    loaded = config.load(config_file)
    with listener.listen(loaded) as socket:
        boot.open_centre(loaded)
        from kopis.centre.site import node

        asyncio.run(node.run(loaded, socket, lambda: typer.echo(f"Kopis is ready at {loaded.url}")))
