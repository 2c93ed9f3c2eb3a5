"""The journal: who did what and when. It only grows."""

from kopis.centre.core.journal.chain import BATCH, Verdict, seal, verify
from kopis.centre.core.journal.entries import About, erase_personal, record, record_each

__all__ = ["BATCH", "About", "Verdict", "erase_personal", "record", "record_each", "seal", "verify"]
