"""The station page and its API."""
