"""One module a page, or a panel of the frame."""
