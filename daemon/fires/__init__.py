"""Hotspots and scars grouped into fires that last a season."""
