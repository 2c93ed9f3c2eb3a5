from kopis.centre.administration.actions import retention, second_factor

__all__ = ["retention", "second_factor"]
