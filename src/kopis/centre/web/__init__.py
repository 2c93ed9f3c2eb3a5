"""What every page and route stands on: the frame, guards, limits and the stream of updates."""
