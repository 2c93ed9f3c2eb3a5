from kopis.centre.cap.actions.handling import acknowledge, dismiss, draft_warning
from kopis.centre.cap.actions.receiving import Receipt, receive
from kopis.centre.cap.actions.watching import forget_feeds_but, watch_feed

__all__ = ["Receipt", "acknowledge", "dismiss", "draft_warning", "forget_feeds_but", "receive", "watch_feed"]
