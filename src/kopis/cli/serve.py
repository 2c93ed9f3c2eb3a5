"""`kopis serve`."""

from typing import Annotated, Literal

import typer

from kopis.cli.centre import ConfigFile

_Role = Annotated[
    Literal["web", "intake", "air"] | None,
    typer.Option(
        help="Do only this share of the work, beside nodes that do the others. It needs PostgreSQL."
    ),
]


def serve(config_file: ConfigFile = None, role: _Role = None) -> None:
    """Run the centre: the console, the API and the links. Ctrl-C ends it.

    Example: kopis serve --config /etc/kopis/kopis.toml
    """
    import asyncio

    from kopis.centre import config
    from kopis.centre.site import boot, listener

    loaded = config.load(config_file)
    if role:
        loaded = loaded.model_copy(update={"role": config.NodeRole(role)})
    if loaded.role and not loaded.database_url:
        raise config.ConfigError(
            "a node with a role needs PostgreSQL: set database_url, or leave the role out"
        )
    with listener.listen(loaded) as socket:
        boot.open_centre(loaded)
        from kopis.centre.site import node

        asyncio.run(node.run(loaded, socket, lambda: typer.echo(f"Kopis is ready at {loaded.url}")))
