"""Records as JSON, CSV and GeoJSON. The same records give the same bytes."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from types import SimpleNamespace
from typing import TypeVar

import msgspec
import numpy as np
import shapely

from ..records.fires import Feature
from ..records.plain import compact_json, plain

R = TypeVar("R")
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def as_json(value: object) -> bytes:
    compact = json.dumps(plain(value), ensure_ascii=False, allow_nan=False)
    return msgspec.json.format(compact.encode(), indent=1) + b"\n"


def csv_lines(rows: Sequence[Sequence[object]]) -> list[bytes]:
    """Text that a spreadsheet would run as a formula is made inert."""
    values, lines = set(chain.from_iterable(rows)), list[str]()
    if risky := {v for v in values if isinstance(v, str) and v.startswith(_FORMULA)}:
        rows = [[f"'{value}" if value in risky else value for value in row] for row in rows]
    csv.writer(SimpleNamespace(write=lines.append), lineterminator="\n").writerows(rows)
    return list(map(str.encode, lines))


def as_csv(rows: Sequence[Mapping[str, object]], simulated: bool) -> bytes:
    """Simulated data get a last column that says so."""
    columns = list(rows[0])
    table = [[*(row[name] for name in columns), *["true"] * simulated] for row in rows]
    return b"".join(csv_lines([columns + ["simulated"] * simulated, *table]))


def feature_line(geometry: bytes, properties: object) -> bytes:
    return b'{"type":"Feature","geometry":%b,"properties":%b}' % (
        geometry,
        compact_json(properties),
    )


def feature_collection(lines: Iterable[bytes], members: Mapping[str, object]) -> bytes:
    head = json.dumps({"type": "FeatureCollection", **members})[:-1]
    parts = list(lines) or [b""]  # joined once, since they can come to many megabytes
    parts[0] = b'%b, "features": [\n%b' % (head.encode(), parts[0])
    parts[-1] += b"\n]}\n"
    return b",\n".join(parts)


def as_geojson(features: Sequence[Feature[object]], members: Mapping[str, object]) -> bytes:
    shapes = shapely.to_geojson(np.array([feature.shape for feature in features], object))
    lines = map(feature_line, map(str.encode, shapes), (f.properties for f in features))
    return feature_collection(lines, members)


def from_geojson(content: bytes, record: type[R]) -> list[Feature[R]]:
    return [
        Feature(msgspec.convert(f["properties"], record), shapely.geometry.shape(f["geometry"]))
        for f in json.loads(content)["features"]
    ]
