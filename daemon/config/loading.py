"""Read station.toml, and explain what is wrong with it."""

import dataclasses
import difflib
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from ..errors import ConfigError
from ..text import decode
from .fields import Secret
from .model import Config


def load_config(path: Path) -> Config:
    try:
        text, certain = decode(path.read_bytes())
        settings = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except OSError as error:
        raise ConfigError(
            f"{path}: cannot be read ({error.strerror}). Create one with `scarwatch init`"
        ) from None
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise ConfigError(
            f"{path}: is not valid TOML: {error}. Text needs straight double quotes, and paths "
            "take forward slashes"
        ) from None
    if not certain and not str(settings).isascii():
        raise ConfigError(f"{path}: has accented letters in an unknown encoding. Save it as UTF-8")
    try:
        return Config.model_validate(settings, context={"folder": path.absolute().parent})
    except ValidationError as error:
        # The values are left out, since a misplaced one may be a secret.
        faults = [_explain(fault) for fault in error.errors(include_input=False)]
        raise ConfigError("\n".join(f"{path}: {fault}" for fault in faults)) from None


def standalone_config() -> Config:
    """The defaults, for the commands that need no station. Its folders are never used."""
    return Config.model_validate({"station": {k: k for k in ("drop", "state", "products")}})


def _explain(fault: Mapping[str, Any]) -> str:
    parts = [part for part in fault["loc"] if part != "[key]"]
    where = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in parts).lstrip(".")
    if fault["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        return f"unknown key `{where}`. {_suggestion([p for p in parts if isinstance(p, str)])}"
    if fault["type"] == "missing":
        return f"`{where}` is required; add it"
    if fault.get("ctx", {}).get("class_name") == Secret.__name__:
        return (
            f'`{where}` may not hold the secret itself; write {{env = "NAME"}} or {{file = "PATH"}}'
        )
    message = str(fault["msg"]).removeprefix("Value error, ")
    return f"`{where}`: {message}" if where else message


def _suggestion(parts: list[str]) -> str:
    *section, name = parts
    known = list(_keys(Config, ()))
    siblings = {
        key[-1]: key
        for key in known
        if len(key) == len(parts) and all(a in (b, "*") for a, b in zip(key, section, strict=False))
    }
    close = difflib.get_close_matches(name.lower(), siblings, 1, 0.7)
    elsewhere = [key for key in known if key[-1] == name]
    if elsewhere and not close:
        return f"Did you mean `{'.'.join(elsewhere[0])}`?"
    (nearest,) = close or difflib.get_close_matches(name.lower(), siblings, 1, 0)
    return f"Did you mean `{'.'.join([*section, nearest])}`? The keys here: {', '.join(siblings)}"


def _keys(kind: Any, prefix: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """Every key's path; "*" stands for a name that the user chooses."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        for name, field in kind.model_fields.items():
            yield (*prefix, name)
            yield from _keys(field.annotation, (*prefix, name))
    elif isinstance(kind, type) and dataclasses.is_dataclass(kind):
        yield from ((*prefix, field.name) for field in dataclasses.fields(kind))
    elif get_origin(kind) is dict:
        yield from _keys(get_args(kind)[1], (*prefix, "*"))
    else:
        for member in get_args(kind):
            yield from _keys(member, prefix)
