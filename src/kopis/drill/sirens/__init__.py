"""The region's sirens, panels, gauges and pagers, behind radio channels that take real air time."""
