import gzip
import json

import pyproj
import pytest
import shapely

from scarwatch.daemon.errors import InputError
from scarwatch.daemon.geo.polygons import area_ha, read_polygons
from scarwatch.daemon.geo.vectors import read_features
from scarwatch.daemon.geo.years import year_of
from support import scenes
from support.packing import folder_zipped, vector_file, zipped

NAMES = ["Lac-Doré", "Cœur-Brûlé"]
BOXES = [shapely.box(-117, 55, -116, 56), shapely.box(-116, 55, -115, 56)]


def geojson(shapes=BOXES, names=NAMES, **more):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": x and x.__geo_interface__}
        for name, x in zip(names, shapes, strict=True)
    ]
    return json.dumps(
        {"type": "FeatureCollection", "features": features} | more, ensure_ascii=False
    )


def esri():
    features = [
        {"attributes": {"name": name}, "geometry": {"rings": [box.exterior.coords[::-1]]}}
        for name, box in zip(NAMES, BOXES, strict=True)
    ]
    return json.dumps({"spatialReference": {"wkid": 4326}, "features": features})


def kml():
    marks = "".join(
        f"<Folder><Placemark><name>{name}</name><Polygon><outerBoundaryIs><LinearRing><coordinates>"
        + " ".join(f"{x}, {y},0" for x, y in box.exterior.coords)
        + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder>"
        for name, box in zip(NAMES, BOXES, strict=True)
    )
    return f'<?xml version="1.0" encoding="UTF-8"?><kml>{marks}</kml>'


def made(folder, name, **options):
    return vector_file(folder / "made" / name, BOXES, {"NAME": NAMES}, **options)


def shapefile(folder, encoding, stated):
    page = made(folder, "d.shp", encoding=encoding).with_suffix(".cpg")
    page.write_text(stated) if stated else page.unlink()
    return folder_zipped(folder / "made")


FORMS = {
    "Windows-1252": lambda _: geojson().encode("cp1252"),
    "UTF-16": lambda _: geojson().encode("utf-16"),
    "marked UTF-8": lambda _: geojson().encode("utf-8-sig"),
    "gzip": lambda _: gzip.compress(geojson().encode()),
    "Esri JSON": lambda _: esri().encode(),
    "KML": lambda _: kml().encode(),
    "KMZ": lambda _: zipped({"doc.kml": kml().encode("cp1252"), "icon.png": b"\x89PNG"}),
    "GeoPackage": lambda folder: made(folder, "d.gpkg").read_bytes(),
    "geodatabase": lambda f: folder_zipped(made(f, "d.gdb", driver="OpenFileGDB").parent),
    "Shapefile": lambda folder: shapefile(folder, "cp1252", "1252"),
    "Shapefile, UTF-8 unstated": lambda folder: shapefile(folder, "utf-8", None),
    "Shapefile, 1252 unstated": lambda folder: shapefile(folder, "cp1252", None),
    "Shapefile, stated wrongly": lambda folder: shapefile(folder, "cp1252", "UTF-8"),
}


def write(tmp_path, content):
    (path := tmp_path / "districts").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return path


@pytest.mark.parametrize("form", FORMS)
def test_polygons_are_read_in_any_usual_encoding_and_container(tmp_path, form):
    found = read_polygons(write(tmp_path, FORMS[form](tmp_path)))
    assert list(found.field("name")) == NAMES
    assert ["not UTF-8" in note for note in found.notes] == [True] * (form == "Windows-1252")
    assert shapely.bounds(found.shapes) == pytest.approx(shapely.bounds(BOXES))


def test_whatever_is_left_out_or_put_right_is_named(tmp_path):
    mixed = shapely.GeometryCollection([BOXES[0], shapely.Point(0, 0)])
    shapes = [shapely.transform(x, lambda xy: xy[:, ::-1]) for x in (mixed, BOXES[1].centroid)]
    found = read_polygons(write(tmp_path, geojson([*shapes, None], ["Both", "Dot", None])))
    assert [shape.bounds for shape in found.shapes] == [BOXES[0].bounds]
    assert "left out what is no polygon: Dot, feature 3." in found.notes[0]
    assert "were swapped" in found.notes[1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (geojson()[:-20], "is JSON that cannot be read"),
        (geojson(crs={"type": "link", "properties": {"href": "a.prj"}}), "links are not followed"),
        (geojson([shapely.box(5e5, 6e6, 6e5, 7e6)], ["a"]), "not degrees"),
        (geojson([shapely.Point(1, 2)], ["a"]), "holds no polygons"),
        (zipped({"a.json": geojson(), "b.json": esri()}), "has the layers a, b"),
        (zipped({"a.pdf": "%PDF-"}), "holds a.pdf, and no file of polygons"),
        ("<OGRVRTDataSource><kml/></OGRVRTDataSource>", "not a file of polygons, but XML"),
        ('{"error": "Token required"}', "error message"),
    ],
    ids=range(8),
)
def test_an_unusable_file_is_refused_in_its_own_terms(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_polygons(write(tmp_path, content))


@pytest.mark.parametrize("part", [".shx", ".prj"])
def test_a_shapefiles_missing_part_is_named(tmp_path, part):
    (path := made(tmp_path, "d.shp")).with_suffix(part).unlink()
    with pytest.raises(InputError, match=f"its {part} file"):
        read_polygons(path)


def test_a_shape_across_180_keeps_its_area(tmp_path):
    box = shapely.segmentize(shapely.box(179.5, -17, 180.5, -16), 0.05)
    move = pyproj.Transformer.from_crs(4326, 3460, always_xy=True).transform
    projected = [shapely.transform(box, move, interleaved=False)]
    for path in (
        vector_file(tmp_path / "fiji.gpkg", projected, {"name": ["a"]}, "EPSG:3460"),
        write(tmp_path, geojson([box], ["a"])),
    ):
        (shape,) = read_polygons(path).shapes
        assert area_ha(shape) == pytest.approx(area_ha(box), rel=1e-3)
        assert shapely.contains_xy(shape, [-179.7, 179.7, 0], -16.5).tolist() == [True, True, False]


@pytest.mark.parametrize(
    "content",
    [
        "Name;Lat;Long\n#2 Camp;55,5;-116,5\nUnsurveyed;;\n".encode("utf-16"),
        '<gpx><wpt lat="55.5" lon="-116.5"><name>#2 Camp</name></wpt></gpx>',
        geojson([shapely.Point(-116.5, 55.5)], ["#2 Camp"]),
    ],
    ids=["CSV", "GPX", "GeoJSON"],
)
def test_points_come_from_lists_too(tmp_path, content):
    found = read_features(write(tmp_path, content))
    assert (list(found.field("name")), found.shapes[0].coords[0]) == (["#2 Camp"], (-116.5, 55.5))


@pytest.mark.parametrize(
    ("year", "forms"),
    [
        (
            2019,
            ["1562020200000", "1562020200", "1562020200000.0", "/Date(1562020200000)/", "43647"],
        ),
        (2020, ["2020", "2020.0", "20200816", "202008161230", "2020229", "2020-08-16T00:00:00Z"]),
        (2020, ["16/08/2020", "8/16/20", "16-Aug-20", "Sun, 16 Aug 2020 00:00 GMT", "2020/21"]),
        (1961, ["-265939200000", "1961"]),
        (0, ["", "0", "9999", "-1", "unknown", "9" * 30]),
    ],
)
def test_the_year_of_a_date_in_any_form(year, forms):
    assert [year_of(form) for form in forms] == [year] * len(forms)


def test_regions_that_miss_the_grid_are_named(new_station, tmp_path):
    boxes = {"Here": (0, 0, 9, 9), "Away": (200, 0, 209, 9)}
    station = new_station(regions=scenes.polygons(tmp_path / "r.geojson", boxes))
    assert "regions that miss the grid: Away." in station.feed(0).err
    scenes.polygons(tmp_path / "r.geojson", {"Away": boxes["Away"]})
    said = station.command("detect", scenes.mosaic(station.inbox, 0), "--out", tmp_path / "out").out
    assert "  r.geojson: no region lies on the grid" in said
