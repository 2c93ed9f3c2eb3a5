"""`kopis media`."""

from kopis.cli.centre import ConfigFile


def media(config_file: ConfigFile = None) -> None:
    """Run the embedded media engine as a service of its own. Otherwise a node starts it.

    Example: kopis media --config /etc/kopis/kopis.toml
    """
    from kopis import media as engine
    from kopis.centre import config
    from kopis.centre.site import boot

    loaded = config.load(config_file)
    if not loaded.sip:
        raise config.ConfigError("the configuration has no [sip]")
    boot.configure(loaded)
    from kopis.centre.telephone.engines import embedded_settings

    engine.run(embedded_settings(loaded, loaded.sip), stays=True)
