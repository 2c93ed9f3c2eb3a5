"""`kopis backup`, `restore`, `move`, `doctor` and `adopt-keys`."""

from pathlib import Path
from typing import Annotated

import typer

from kopis.cli.centre import ConfigFile, open_centre
from kopis.errors import KopisError

_File = Annotated[Path, typer.Argument(metavar="FILE")]


def backup(file: _File, config_file: ConfigFile = None) -> None:
    """Write the database, the keys and the recordings to one new file. The centre may be running.

    Example: kopis backup /var/backups/kopis/2026-12-21.zip
    """
    open_centre(config_file)
    from kopis.centre.operations.backups.making import back_up

    typer.echo(f"{file} holds {back_up(file).contents}, and the centre's keys: keep it safe.")


def restore(
    file: _File,
    drop_outbox: Annotated[
        bool,
        typer.Option("--drop-outbox", help="Send nothing that waited to go out at the time of the backup."),
    ] = False,
    config_file: ConfigFile = None,
) -> None:
    """Fill an empty database from a backup, whichever database that was made of.

    Example: kopis restore /var/backups/kopis/2026-12-21.zip
    """
    from kopis.centre import config
    from kopis.centre.site import recovery

    manifest = recovery.restore(config.load(config_file), file, keeps_outbox=not drop_outbox)
    typer.echo(f"Restored {manifest.contents}, as of {manifest.made_at:%Y-%m-%d %H:%M:%S} UTC.")


def move(config_file: ConfigFile = None) -> None:
    """Move a stopped centre from SQLite to the empty PostgreSQL database that database_url now names.

    Example: kopis move --config /etc/kopis/kopis.toml
    """
    from kopis.centre import config
    from kopis.centre.site import recovery

    typer.echo(f"Moved {recovery.move(config.load(config_file)).contents} to PostgreSQL.")


def doctor(config_file: ConfigFile = None) -> None:
    """Check the configuration, the database, the disk, the clock and every link, and say what to do.

    The exit code is 1 if there is a fault. Example: kopis doctor
    """
    from kopis.centre.operations.doctor import Grade
    from kopis.centre.site import recovery

    faults = []
    for finding in recovery.examine(config_file):
        typer.echo(f"{finding.grade:8}{finding.subject}: {finding.text}")
        if finding.advice:
            typer.echo(f"{'':8}-> {finding.advice}")
        if finding.grade is Grade.BAD:
            faults.append(finding.subject)
    if faults:
        raise KopisError(f"there are faults: {', '.join(dict.fromkeys(faults))}")


def adopt_keys(config_file: ConfigFile = None) -> None:
    """Make this data folder's keys the cluster's, when the right ones are lost for good.

    The old journal can then not be verified, and the sirens' keys must be loaded again.
    Example: kopis adopt-keys
    """
    from kopis.centre import config
    from kopis.centre.site import recovery

    adopted = recovery.adopt_keys(config.load(config_file))
    typer.echo(
        f"Adopted {', '.join(adopted)}: copy them to every node." if adopted else "The keys fit already."
    )
