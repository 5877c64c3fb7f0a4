"""Errors whose message is written for the operator."""


class ScarwatchError(Exception):
    """An expected failure. Commands print the message without a traceback."""


class StateError(ScarwatchError):
    """The state is absent, locked, damaged or of a newer format."""
