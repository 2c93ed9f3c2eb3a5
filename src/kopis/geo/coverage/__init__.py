"""Who hears a set of sirens in an area, and what chapter 6 of JSVV says of their placing."""

from kopis.geo.coverage._community import Community, known_communities
from kopis.geo.coverage._findings import Finding, findings_of
from kopis.geo.coverage._grid import check_size
from kopis.geo.coverage._picture import picture_of
from kopis.geo.coverage._proposal import propose
from kopis.geo.coverage._report import as_features, summary_of
from kopis.geo.coverage._study import Situation, Study

__all__ = [
    "Community",
    "Finding",
    "Situation",
    "Study",
    "as_features",
    "check_size",
    "findings_of",
    "known_communities",
    "picture_of",
    "propose",
    "summary_of",
]
