"""Hotspots, from providers' tables."""
