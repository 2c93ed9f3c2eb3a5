"""The journal: who did what and when. It only grows."""

from kopis.centre.core.journal.chain import BATCH, Verdict, seal, verify
from kopis.centre.core.journal.entries import erase_personal, record

__all__ = ["BATCH", "Verdict", "erase_personal", "record", "seal", "verify"]
