"""What the code declares: the library, the commands and the configuration, as `listing` lines."""

import dataclasses
import enum
import inspect
import json
import re

import typer

from scarwatch import algorithms
from scarwatch.daemon.cli import app
from scarwatch.daemon.config import Config

from .listing import REQUIRES


def offers():
    return {
        "library": library({name: getattr(algorithms, name) for name in algorithms.__all__}),
        "commands": commands(app),
        "configuration": configuration(Config),
    }


def library(names):
    offer = {}
    for name, value in names.items():
        if isinstance(value, enum.EnumType):
            offer[name] = [f"member {member.name} = {member.value}" for member in value]
            continue
        offer[name] = list(_arguments(value))
        if dataclasses.is_dataclass(value):
            fields = [field.name for field in dataclasses.fields(value)]
            offer[name] += [f"field {field}" for field in fields if not field.startswith("_")]
            for attribute in dir(value):
                if attribute.startswith("_") or attribute in fields:
                    continue
                offer[name].append(f"attribute {attribute}")
                if callable(method := getattr(value, attribute)):
                    offer[f"{name}.{attribute}"] = list(_arguments(method))
    return offer


def _arguments(function):
    for place, argument in enumerate(inspect.signature(function).parameters.values(), 1):
        name, kind = argument.name, argument.kind
        if kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            yield f"takes any {kind.description} arguments"
            continue
        if kind != argument.KEYWORD_ONLY:
            yield f"argument {place} is {name}"
        if kind != argument.POSITIONAL_ONLY:
            yield f"keyword {name}"
        default = argument.default
        yield REQUIRES + name if default is argument.empty else f"{name} = {_shown(default)}"


def _shown(default):
    """A set of rules is listed under its own name, and may gain fields."""
    if dataclasses.is_dataclass(default) and default == type(default)():
        return f"{type(default).__name__}()"
    return repr(_plain(default))


def _plain(value):
    return int(value) if isinstance(value, float) and value.is_integer() else value


def commands(application):
    def walk(words, command):
        yield words, list(_parameters(command))
        for name, inner in getattr(command, "commands", {}).items():
            yield from walk(f"{words} {name}", inner)

    return dict(walk("scarwatch", typer.main.get_command(application)))


def _parameters(command):
    context, place = typer.Context(command), 0
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            place += 1
            name = f"argument {place}"
            yield name
        else:
            name, *others = *parameter.opts, *parameter.secondary_opts
            yield name
            yield from (f"{name} is also {other}" for other in others)
            yield f"{name} takes {0 if parameter.is_flag else parameter.nargs}"
            # The help is the one place where every version of typer gives the choices.
            values = (parameter.get_help_record(context) or [""])[0].rpartition(" ")[2]
            if "|" in values or "%" in values:
                yield from (f"{name} may be {one}" for one in re.findall(r"[\w%-]+", values))
        if parameter.multiple or parameter.nargs == -1:
            yield f"{name} may be repeated"
        if parameter.required:
            yield REQUIRES + name
        elif parameter.default not in (None, False):
            yield f"{name} = {parameter.default}"


def configuration(model):
    schema, offer = model.model_json_schema(), {}

    def forms(node):
        if "$ref" in node:
            return forms(schema["$defs"][node["$ref"].rpartition("/")[2]])
        return [form for one in node["anyOf"] for form in forms(one)] if "anyOf" in node else [node]

    def section(path, node):
        lines = offer[f"[{path}]" if path else "station.toml"] = []
        for key, entry in node["properties"].items():
            for form in forms(entry):
                lines.extend(values(f"{path}.{key}".lstrip("."), key, form))
            if key in node.get("required", ()):
                lines.append(REQUIRES + key)
            elif not isinstance(default := entry.get("default"), dict | None):
                lines.append(f"{key} = {json.dumps(_plain(default))}")

    def values(path, key, form):
        kind = form.get("type")
        if "properties" in form:
            section(path, form)
            yield f"{key} takes a table"
        elif isinstance(inner := form.get("additionalProperties"), dict):
            for names in forms(form.get("propertyNames", {})):
                yield from (f"{key} may hold {name}" for name in names.get("enum", ()))
            for one in forms(inner):
                yield from values(f"{path}.NAME", f"{key}.NAME", one)
        elif "items" in form:
            for one in forms(form["items"]):
                yield from values(path, f"{key}[]", one)
        elif choices := form.get("enum", [form["const"]] if "const" in form else []):
            yield from (f"{key} may be {json.dumps(choice)}" for choice in choices)
        elif kind != "null":
            yield from [f"{key} takes integer"] * (kind == "number")
            yield f"{key} takes {kind}"

    section("", schema)
    return offer
