from contextlib import contextmanager
from unittest.mock import patch

from django.db import connection, connections, transaction


@contextmanager
def ending_with_each_action():
    """Within a transaction that a test will roll back, where each action is only a savepoint."""
    depth, leave = len(connection.savepoint_ids), transaction.Atomic.__exit__

    def leave_and_unlock(block, *failure):
        try:
            return leave(block, *failure)
        finally:
            if len(connection.savepoint_ids) <= depth:
                connection.forget_locks()
                connection.memo.clear()

    with (
        patch.object(transaction.Atomic, "__exit__", leave_and_unlock),
        patch.object(connections["default"], "depth_of_actions", depth, create=True),
    ):
        yield
