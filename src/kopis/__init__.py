"""Kopis: software for a Czech emergency operations centre."""
