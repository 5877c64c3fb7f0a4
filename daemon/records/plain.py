"""Records as plain JSON values, and back."""

import hashlib
import json
from operator import methodcaller
from typing import Any, TypeVar

import msgspec

T = TypeVar("T")
_from_numpy = methodcaller("item")
compact_json = msgspec.json.Encoder(enc_hook=_from_numpy).encode


def plain(record: object) -> Any:
    """Dictionaries, lists, text and numbers. NumPy's scalars become Python's."""
    return msgspec.to_builtins(record, enc_hook=_from_numpy)


def recast(record: object, kind: type[T], **more: object) -> T:
    """A record of another kind, from the fields that the two share and `more`."""
    return msgspec.convert(plain(record) | plain(more), kind)


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(plain(value), sort_keys=True).encode()).hexdigest()
