"""Records as JSON, CSV, GeoJSON and GeoPackage. The same records give the same bytes."""

import csv
import io
import json
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

import msgspec
import numpy as np
import shapely
from numpy.typing import NDArray

from ..records.fires import Feature
from ..records.plain import compact_json, plain

R = TypeVar("R")


@dataclass(frozen=True)
class VectorLayer:
    """Its columns are the fields of `record`, with the `leading` ones first."""

    geometry: str
    record: type[msgspec.Struct]
    features: Sequence[Feature[object]]
    leading: Sequence[str] = ()

    def columns(self) -> dict[str, NDArray[Any]]:
        kinds = {field.name: field.type for field in msgspec.structs.fields(self.record)}
        return {name: self._column(name, kinds[name]) for name in (*self.leading, *kinds)}

    def _column(self, name: str, kind: object) -> NDArray[Any]:
        values = [getattr(feature.properties, name) for feature in self.features]
        if get_origin(kind) is list:
            return np.array([json.dumps(plain(v)) if v else "[]" for v in values], object)
        kinds = get_args(kind) or (kind,)
        return np.array(values, next((k for k in (float, int, bool) if k in kinds), object))


def as_json(value: object) -> bytes:
    return json.dumps(plain(value), indent=1, ensure_ascii=False, allow_nan=False).encode() + b"\n"


def as_csv(
    columns: Sequence[str], rows: Iterable[Mapping[str, object]], simulated: bool, after: str = ""
) -> bytes:
    """Simulated data get a column that says so: the last, or the one `after` that named."""

    def inert(value: object) -> object:
        """A spreadsheet would run text that starts like a formula."""
        is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if is_formula else value

    at = columns.index(after) + 1 if after else len(columns)
    first, last, out = columns[:at], columns[at:], io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([*first, *["simulated"] * simulated, *last])
    writer.writerows(
        [*(inert(row[n]) for n in first), *["true"] * simulated, *(inert(row[n]) for n in last)]
        for row in rows
    )
    return out.getvalue().encode()


def as_geojson(features: Sequence[Feature[object]], members: Mapping[str, object]) -> bytes:
    shapes = shapely.to_geojson(np.array([feature.shape for feature in features], object))
    properties = (compact_json(feature.properties) for feature in features)
    lines = b",\n".join(
        b'{"type":"Feature","geometry":%b,"properties":%b}' % (shape.encode(), said)
        for said, shape in zip(properties, shapes, strict=True)
    )
    head = json.dumps({"type": "FeatureCollection", **members})[:-1]
    return b'%b, "features": [\n%b\n]}\n' % (head.encode(), lines)


def from_geojson(content: bytes, record: type[R]) -> list[Feature[R]]:
    return [
        Feature(msgspec.convert(f["properties"], record), shapely.geometry.shape(f["geometry"]))
        for f in json.loads(content)["features"]
    ]


def as_geopackage(layers: Mapping[str, VectorLayer], metadata: Mapping[str, str]) -> bytes:
    import pyogrio

    pyogrio.set_gdal_config_options(
        {"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z", "OGR_SQLITE_SYNCHRONOUS": "OFF"}
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layers.gpkg")
        for name, layer in layers.items():
            shapes, columns = np.array([f.shape for f in layer.features], object), layer.columns()
            try:
                pyogrio.raw.write(
                    path,
                    geometry=shapely.to_wkb(shapes),
                    field_data=list(columns.values()),
                    fields=list(columns),
                    layer=name,
                    geometry_type=layer.geometry,
                    crs="EPSG:4326",
                    promote_to_multi=layer.geometry.startswith("Multi"),
                    layer_metadata=dict(metadata),
                    layer_options={"SPATIAL_INDEX": "NO"},
                    dataset_options={"VERSION": "1.2"},
                )
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                raise OSError(f"cannot write a GeoPackage in {folder}: {error}") from error
        return path.read_bytes()


def read_geopackage(content: bytes, record: type[R]) -> list[Feature[R]]:
    import pyogrio

    with tempfile.NamedTemporaryFile(suffix=".gpkg") as file:
        Path(file.name).write_bytes(content)
        meta, _, shapes, columns = pyogrio.raw.read(file.name)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [
        Feature(msgspec.convert(dict(zip(meta["fields"], row, strict=True)), record), shape)
        for row, shape in zip(rows, shapely.from_wkb(shapes), strict=True)
    ]
