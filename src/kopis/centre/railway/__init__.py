"""Fire alarms from the railway's detectors (TS 2/2008-ZSE, annex 4)."""
