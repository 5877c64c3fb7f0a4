"""Records as JSON, CSV, GeoJSON, GeoPackage and KMZ. The same records give the same bytes."""

import csv
import io
import json
import tempfile
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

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
            return np.array([json.dumps(value) for value in values], object)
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


def as_kmz(title: str, about: str, fires: Sequence[Feature], hotspots: Sequence[Feature]) -> bytes:
    """Users' text goes in names and data only, since a viewer reads a description as HTML."""

    def add(parent: Any, path: str, text: object = None, **attributes: str) -> Any:
        for tag in path.split("/"):
            parent = ElementTree.SubElement(parent, tag)
        parent.attrib, parent.text = attributes, None if text is None else str(text)
        return parent

    def placemark(folder: Any, feature: Feature, style: str, keys: Sequence[str]) -> Any:
        mark = add(folder, "Placemark")
        if "id" in feature.properties:
            add(mark, "name", feature.properties["id"])
        add(mark, "styleUrl", f"#{style}")
        data = add(mark, "ExtendedData")
        for key in keys:
            add(add(data, "Data", name=key), "value", feature.properties[key])
        return mark

    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = add(root, "Document")
    add(document, "name", title)
    add(document, "description", about)
    for name, colour in (("active", "1e3cff"), ("other", "a0a0a0")):  # blue, green, red
        style = add(document, "Style", id=name)
        add(style, "LineStyle/color", f"ff{colour}")
        add(style, "PolyStyle/color", f"50{colour}")
    add(add(document, "Style", id="hotspot"), "IconStyle/scale", 0.5)

    folder = add(document, "Folder")
    add(folder, "name", "Fires")
    for fire in fires:
        style = "active" if fire.properties["status"] in ("new", "growing") else "other"
        keys = ("status", "area_ha", "growth_ha", "direction", "region", "first_seen", "last_seen")
        parts = add(placemark(folder, fire, style, keys), "MultiGeometry")
        for part in shapely.get_parts(fire.shape):
            polygon = add(parts, "Polygon")
            for index, ring in enumerate(shapely.get_rings(part)):
                points = " ".join(f"{x},{y}" for x, y in shapely.get_coordinates(ring).tolist())
                side = "inner" if index else "outer"
                add(polygon, f"{side}BoundaryIs/LinearRing/coordinates", points)
    folder = add(document, "Folder")
    add(folder, "name", "Hotspots")
    for spot in hotspots:
        mark = placemark(folder, spot, "hotspot", ("acq_date", "acq_time", "satellite"))
        add(mark, "Point/coordinates", "{longitude},{latitude}".format(**spot.properties))

    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        kml = ElementTree.tostring(root, "UTF-8", xml_declaration=True)
        archive.writestr(zipfile.ZipInfo("doc.kml"), kml, zipfile.ZIP_DEFLATED, 1)
    return out.getvalue()
