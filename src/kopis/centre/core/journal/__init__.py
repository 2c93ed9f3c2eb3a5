"""The journal: who did what and when. It only grows."""

from kopis.centre.core.journal.chain import BATCH, Verdict, seal, verify
from kopis.centre.core.journal.entries import erase_personal, record, record_each

__all__ = ["BATCH", "Verdict", "erase_personal", "record", "record_each", "seal", "verify"]
