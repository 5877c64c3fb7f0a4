"""The fields of a file or an answer, as `listing` lines."""

import csv
import json
import zipfile

import pyogrio
import rasterio
from defusedxml import ElementTree
from PIL import Image
from prometheus_client.parser import text_string_to_metric_families

_KINDS = {
    bool: "boolean",
    int: "number",
    float: "number",
    str: "text",
    list: "list",
    dict: "object",
}
_NOT_FIELDS = ("renamed_fires", "coordinates")  # what lies inside these is data


def json_fields(value, path=""):
    if path:
        yield path
        if value is not None:
            yield f"{path}: {_KINDS[type(value)]}"
    if path.endswith(_NOT_FIELDS):
        return
    if isinstance(value, dict):
        for key, item in value.items():
            yield from json_fields(item, f"{path}.{key}" if path else key)
    elif isinstance(value, list):
        for item in value:
            yield from json_fields(item, f"{path}[]")


def file_fields(path):
    """Reading a file here also shows that it is of the format that its name says."""
    match path.suffix:
        case ".json" | ".geojson":
            yield from json_fields(json.loads(path.read_bytes()))
        case ".csv":
            columns = next(csv.reader(path.read_text(encoding="utf-8").splitlines()))
            yield from (f"column {place} is {name}" for place, name in enumerate(columns, 1))
        case ".tif":
            with rasterio.open(path) as raster:
                yield f"nodata is {raster.nodata}"
                yield from (f"band {n} is {kind}" for n, kind in enumerate(raster.dtypes, 1))
                yield from (f"tag {name}" for name in raster.tags())
        case ".gpkg":
            for layer, geometry in pyogrio.list_layers(path):
                facts = pyogrio.read_info(path, layer=layer)
                yield f"layer {layer} holds {geometry} in {facts['crs']}"
                for name, kind in zip(facts["fields"], facts["dtypes"], strict=True):
                    yield f"{layer}.{name}: {'text' if kind == 'object' else kind}"
        case ".kmz":
            with zipfile.ZipFile(path) as packed:
                for name in packed.namelist():
                    yield f"holds {name}"
                    if name.endswith(".kml"):
                        ElementTree.fromstring(packed.read(name))
        case ".png":
            with Image.open(path) as picture:
                yield f"is a {picture.format}"
        case _:
            yield "has text" if path.read_text(encoding="utf-8").strip() else "is empty"


def folder_fields(title, folders):
    """A heading for each file name, with the fields that it has in any of the folders."""
    offer = {}
    for folder in sorted(folders):
        for path in sorted(folder.iterdir()):
            offer.setdefault(f"{title}/{path.name}", []).extend(file_fields(path))
    return offer


def metric_fields(text):
    offer = {}
    for family in text_string_to_metric_families(text):
        lines = offer[f"metric {family.name}"] = [f"is a {family.type}"]
        for sample in family.samples:
            labels = ",".join(f'{name}="{value}"' for name, value in sorted(sample.labels.items()))
            lines.append(f"has a sample {{{labels}}}")
    return offer
