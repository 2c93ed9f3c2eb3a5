from django.dispatch import Signal

# With `about` and `has_reached`, once none of a warning's messages waits any more.
mailing_done = Signal()
