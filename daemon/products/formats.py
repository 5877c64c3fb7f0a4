"""Records as JSON, CSV, GeoJSON and GeoPackage. The same records give the same bytes."""

import csv
import io
import json
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from .views import Feature

Layer = tuple[str, Mapping[str, type], Sequence[Feature]]  # geometry type, columns, features


def as_json(value: Any) -> bytes:
    return json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False).encode() + b"\n"


def as_csv(columns: Sequence[str], rows: Iterable[Mapping[str, Any]], simulated: bool) -> bytes:
    def inert(value: Any) -> Any:
        """A spreadsheet would run text that starts like a formula."""
        is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        return f"'{value}" if is_formula else value

    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([*columns, *["simulated"] * simulated])
    writer.writerows(
        [*(inert(row[name]) for name in columns), *["true"] * simulated] for row in rows
    )
    return out.getvalue().encode()


def as_geojson(features: Sequence[Feature], members: Mapping[str, Any]) -> bytes:
    shapes = shapely.to_geojson(np.array([feature.shape for feature in features], object))
    lines = ",\n".join(
        f'{{"type":"Feature","geometry":{shape},"properties":{json.dumps(feature.properties)}}}'
        for feature, shape in zip(features, shapes, strict=True)
    )
    head = json.dumps({"type": "FeatureCollection", **members})[:-1]
    return f'{head}, "features": [\n{lines}\n]}}\n'.encode()


def from_geojson(content: bytes) -> list[Feature]:
    features = json.loads(content)["features"]
    return [Feature(f["properties"], shapely.geometry.shape(f["geometry"])) for f in features]


def as_geopackage(layers: Mapping[str, Layer], metadata: Mapping[str, str]) -> bytes:
    import pyogrio

    def column(features: Sequence[Feature], name: str, kind: type) -> Any:
        values = [feature.properties[name] for feature in features]
        if kind is list:
            return np.array([json.dumps(value) if value else "[]" for value in values], object)
        return np.array(values, object if kind is str else kind)

    pyogrio.set_gdal_config_options(
        {"OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z", "OGR_SQLITE_SYNCHRONOUS": "OFF"}
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "layers.gpkg")
        for layer, (geometry, columns, features) in layers.items():
            try:
                pyogrio.raw.write(
                    path, shapely.to_wkb(np.array([f.shape for f in features], object)),
                    [column(features, *item) for item in columns.items()], list(columns),
                    layer=layer, driver="GPKG", geometry_type=geometry, crs="EPSG:4326",
                    promote_to_multi=geometry.startswith("Multi"), layer_metadata=dict(metadata),
                    layer_options={"SPATIAL_INDEX": "NO"}, dataset_options={"VERSION": "1.2"},
                )  # fmt: skip
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                raise OSError(f"cannot write a GeoPackage in {folder}: {error}") from error
        return path.read_bytes()


def read_geopackage(content: bytes) -> list[Feature]:
    import pyogrio

    with tempfile.NamedTemporaryFile(suffix=".gpkg") as file:
        Path(file.name).write_bytes(content)
        meta, _, shapes, columns = pyogrio.raw.read(file.name)
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [
        Feature(dict(zip(meta["fields"], row, strict=True)), shape)
        for row, shape in zip(rows, shapely.from_wkb(shapes), strict=True)
    ]
