"""Logs, metrics, missed passes and health."""
