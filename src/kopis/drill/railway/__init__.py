"""The railway's detectors, behind the real sender of `kopis ddts send`."""
