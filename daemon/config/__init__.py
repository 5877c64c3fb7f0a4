"""station.toml: its model, and its loading with messages that name the key at fault."""

from .loading import load_config
from .model import Config

__all__ = ["Config", "load_config"]
