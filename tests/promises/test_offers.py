"""Nothing in `offers/` may go. Mend a failure in the product, never in the lists."""

import json
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

import pydantic
import pytest
import typer

from promises import contents, declared, listing, tour

DECLARED = ("library", "commands", "configuration")
TOURED = ("routes", "metrics", "printed", "products", "deliveries", "standalone")


@pytest.fixture(scope="module")
def toured(new_run, cli, kept):
    return tour.offers(new_run[0], cli, kept)


def assert_kept(topic, offered):
    promised = listing.read(topic)
    assert promised
    broken = listing.broken(promised, offered)
    assert not broken, "\n".join([f"offers/{topic}.txt is not kept:", *broken])


@pytest.mark.parametrize("topic", DECLARED)
def test_what_was_declared_still_is(topic):
    assert_kept(topic, declared.offers()[topic])


@pytest.mark.parametrize("topic", TOURED)
def test_what_was_written_and_answered_still_is(topic, toured):
    assert_kept(topic, toured[topic])


def test_every_list_is_checked():
    assert {path.stem for path in listing.FOLDER.iterdir()} == {*DECLARED, *TOURED}


def function(definition):
    return declared.library({"f": definition})


def record(**fields):
    return function(dataclass(type("Record", (), {"__annotations__": fields})))


def flag(*choices, default=None, name="--method"):
    application, kind = typer.Typer(rich_markup_mode=None), StrEnum("Method", choices)

    @application.command()
    def run(method: kind = typer.Option(default, name)):  # noqa: B008
        pass

    return declared.commands(application)


def keys(**fields):
    return declared.configuration(pydantic.create_model("Settings", **fields))


def answer(text):
    return {"f": list(contents.json_fields(json.loads(text)))}


def metric(sample):
    return contents.metric_fields(f"# TYPE {sample.partition('{')[0]} gauge\n{sample} 1\n")


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        (function(lambda a, b=1: 0), {}, "f is gone"),
        (function(lambda a, b: 0), function(lambda b, a: 0), "argument 1 is a"),
        (function(lambda a, b=1: 0), function(lambda a, *, b=1: 0), "argument 2 is b"),
        (function(lambda a: 0), function(lambda a, /: 0), "keyword a"),
        (function(lambda a=1: 0), function(lambda a=2: 0), "a = 1"),
        (function(lambda a: 0), function(lambda a, b: 0), "now requires b"),
        (function(lambda a: 0), function(lambda a=0, b=1: 0), None),
        (record(a=int, b=int), record(a=int), "field b"),
        (flag("a", "b"), flag("a", "b", name="--way"), "`--method`"),
        (flag("a", "b", "c"), flag("a", "b"), "--method may be c"),
        (flag("a", "b", default="a"), flag("a", "b", default="b"), "--method = a"),
        (flag("a", "b"), flag("a", "b", default=...), "now requires --method"),
        (flag("a", "b"), flag("c", "a", "b"), None),
        (keys(a=(int, 1)), keys(b=(int, 1)), "a takes integer"),
        (keys(a=(int, 1)), keys(a=(int, 2)), "a = 1"),
        (keys(a=(float, 1)), keys(a=(int, 1)), "a takes number"),
        (keys(a=(Literal["x", "y"], "x")), keys(a=(Literal["x"], "x")), 'a may be "y"'),
        (keys(a=(int, 1)), keys(a=(int, 1), b=(int, ...)), "now requires b"),
        (keys(a=(int, 1)), keys(a=(float, 1.0), b=(int, 2)), None),
        (answer('{"a": [{"b": null}]}'), answer('{"a": [{"c": null}]}'), "a[].b"),
        (answer('{"a": 1}'), answer('{"a": "1"}'), "a: number"),
        (answer('{"a": 1, "b": null}'), answer('{"c": 1, "b": 2, "a": 0.5}'), None),
        (metric('m{a="x"}'), metric('n{a="x"}'), "metric m is gone"),
        (metric('m{a="x"}'), metric('m{b="x"}'), 'a="x"'),
    ],
)
def test_a_loss_is_named_and_an_addition_is_allowed(before, after, said):
    broken = listing.broken(before, after)
    assert said in "\n".join(broken) if said else broken == []


@pytest.mark.parametrize(
    ("name", "columns", "broken"),
    [
        ("t.csv", "a,b,new", []),
        ("t.csv", "a,new,b", ["day/t.csv has lost `column 2 is b`"]),
        ("u.csv", "a,b", ["day/t.csv is gone"]),
    ],
)
def test_files_stay_and_new_columns_go_at_the_end(tmp_path, name, columns, broken):
    (tmp_path / name).write_text(columns)
    promised = {"day/t.csv": ["column 1 is a", "column 2 is b"]}
    assert listing.broken(promised, contents.folder_fields("day", [tmp_path])) == broken
