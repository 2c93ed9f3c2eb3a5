from kopis.centre.operations.actions import nodes, probes

__all__ = ["nodes", "probes"]
