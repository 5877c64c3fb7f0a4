"""Records as a GeoPackage. The same records give the same bytes."""

import json
import sqlite3
import struct
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

import msgspec
import numpy as np
import shapely
from numpy.typing import NDArray

from ..records.fires import Feature
from ..records.plain import plain
from ..records.resuming import shared_start

R = TypeVar("R")
_MOST_VALUES = 999  # in one statement, which every SQLite allows
# The standard's header (little-endian, no envelope, EPSG:4326), and the start of a point's WKB.
_POINT = b"GP\0\1" + struct.pack("<iBI", 4326, 1, 1)
_last = threading.local()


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
                    dataset_options={"VERSION": "1.2", "ADD_GPKG_OGR_CONTENTS": "NO"},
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


def point_blob(longitude: float, latitude: float) -> bytes:
    return _POINT + struct.pack("<2d", longitude, latitude)


def with_points(
    package: bytes, layer: str, rows: Sequence[tuple[object, ...]], *, keep: bool = False
) -> bytes:
    """Fill an empty layer, several times faster than GDAL. A row is a `point_blob` and then the
    columns, among which are its `longitude` and `latitude`.

    With `keep`, the thread's next call copies from this result the rows that both begin with.
    """
    earlier, filled = vars(_last).pop(layer, ((), b""))
    if not rows:
        return package
    with closing(sqlite3.connect(":memory:")) as database:
        database.deserialize(package)
        if kept := shared_start(rows, earlier):
            database.execute("ATTACH ':memory:' AS earlier")
            database.deserialize(filled, name="earlier")
            database.execute(f"DELETE FROM earlier.{layer} WHERE fid > ?", [kept])
            database.execute(f"INSERT INTO main.{layer} SELECT * FROM earlier.{layer}")
        slots, most = f"(NULL{', ?' * len(rows[0])})", _MOST_VALUES // len(rows[0])
        for batch in (rows[start : start + most] for start in range(kept, len(rows), most)):
            insert = f"INSERT INTO main.{layer} VALUES {', '.join([slots] * len(batch))}"
            database.execute(insert, list(chain.from_iterable(batch)))
        database.execute(
            "UPDATE main.gpkg_contents SET (min_x, min_y, max_x, max_y) = (SELECT min(longitude), "
            f"min(latitude), max(longitude), max(latitude) FROM main.{layer}) WHERE table_name = ?",
            [layer],
        )
        database.commit()
        filled = database.serialize()
    if keep:
        setattr(_last, layer, (rows, filled))
    return filled
