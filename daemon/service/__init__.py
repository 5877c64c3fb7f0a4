"""The loop that runs a station, its warm-up, and rebuilds."""
