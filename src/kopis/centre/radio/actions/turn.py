from kopis.centre.db import database


def take_turn() -> None:
    """Whatever moves or calls a unit takes this first, so that no two of them lock rows crosswise."""
    database.take_turn("units")
