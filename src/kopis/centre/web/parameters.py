from kopis.centre.web.kinds import KIND

__all__ = ["KIND"]
