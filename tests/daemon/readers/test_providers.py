import bz2
import gzip
import json
import lzma
import random
import re

import pytest
import shapely

from scarwatch.daemon.config.reading import Input
from scarwatch.daemon.errors import InputError
from scarwatch.daemon.readers.tables import providers
from scarwatch.daemon.readers.tables.forms import is_table
from support.packing import folder_zipped, tarred, vector_file, zipped

HEADER = "latitude,longitude,bright_ti4,scan,track,acq_date,acq_time,satellite,instrument,confidence,version,bright_ti5,frp,daynight"  # noqa: E501
FIRMS = (
    f"{HEADER}\n"
    "55.89,-116.63,335.5,0.39,0.36,2023-07-15,0912,N,VIIRS,n,2.0NRT,294.1,6.5,N\n"
    "55.88,-116.62,336.5,0.39,0.36,2023-07-15,2012,N20,VIIRS,h,2.0NRT,295.1,7.5,D\n"
).encode()
RECORDS = [
    {name: float(cell) if re.fullmatch(r"-?\d+\.\d+", cell) else cell for name, cell in row}
    for line in FIRMS.decode().splitlines()[1:]
    for row in [zip(HEADER.split(","), line.split(","), strict=True)]
]
POINTS = [shapely.Point(record["longitude"], record["latitude"]) for record in RECORDS]
FIELDS = {name: [record[name] for record in RECORDS] for name in RECORDS[0]}
GRANULE = "AFIMG_j01_d20230715_t2030101_e2031346_b29300_c20230715204500000000_cspp_dev.txt"


def read(tmp_path, content, name="table"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    assert is_table(path)
    return providers.read_table(path, Input())


def vector(folder, name, fields=FIELDS, shapes=POINTS, **options):
    return vector_file(folder / "made" / name, shapes, fields, **options).read_bytes()


def shapefile(folder):
    vector(folder, "fires.shp", {name.upper(): values for name, values in FIELDS.items()})
    return folder_zipped(folder / "made")


def esri(_):
    features = [
        {
            "attributes": record | {"acq_date": 1689379200000, "acq_time": moment},
            "geometry": {"x": record["longitude"], "y": record["latitude"]},
        }
        for record, moment in zip(RECORDS, (1689412320000, 1689451920000), strict=True)
    ]
    kinds = {name: "String" if isinstance(v, str) else "Double" for name, v in RECORDS[0].items()}
    kinds |= {"acq_date": "Date", "acq_time": "Date"}
    fields = [{"name": name, "type": f"esriFieldType{kind}"} for name, kind in kinds.items()]
    place = {"geometryType": "esriGeometryPoint", "spatialReference": {"wkid": 4326}}
    return json.dumps(place | {"fields": fields, "features": features})


def kml(_):
    marks = "".join(
        "<Placemark><ExtendedData>"
        + "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in record.items())
        + f"</ExtendedData><Point><coordinates>{point.x},{point.y}</coordinates></Point>"
        + "</Placemark>"
        for record, point in zip(RECORDS, POINTS, strict=True)
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>{marks}</Folder></kml>'


PLACELESS = {name: values for name, values in FIELDS.items() if not name.endswith("itude")}
FORMS = {
    "gzip": lambda _: gzip.compress(FIRMS),
    "bzip2": lambda _: bz2.compress(FIRMS),
    "xz": lambda _: lzma.compress(FIRMS),
    "tar.gz": lambda _: tarred({"../fires.csv": FIRMS}),
    "zip with a readme": lambda _: zipped({"Readme.txt": "latitude, longitude", "f.csv": FIRMS}),
    "zip with notes": lambda _: zipped({"about.txt": "latitude, longitude", "f.csv": FIRMS}),
    "zip of archive and NRT": lambda _: zipped(
        {"archive.csv": FIRMS.rsplit(b"55.88", 1)[0], "nrt.csv": FIRMS, "__MACOSX/._nrt.csv": "x"}
    ),
    "JSON": lambda _: json.dumps(RECORDS),
    "JSON in an object": lambda _: json.dumps({"count": 2, "data": RECORDS}).encode("utf-16"),
    "JSON lines": lambda _: "\n".join(map(json.dumps, RECORDS)),
    "Esri JSON": esri,
    "GeoJSON": lambda folder: vector(folder, "f.geojson", PLACELESS),
    "GeoJSON lines": lambda folder: vector(folder, "f.geojsonl", PLACELESS),
    "GeoPackage": lambda folder: vector(folder, "f.gpkg"),
    "FlatGeobuf": lambda folder: vector(folder, "f.fgb"),
    "workbook": lambda folder: vector(folder, "f.xlsx", shapes=None, crs=None),
    "zipped Shapefile": shapefile,
    "KML": kml,
    "KMZ": lambda _: zipped({"doc.kml": kml(_)}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_the_same_rows(tmp_path, form):
    expected = read(tmp_path, FIRMS, "plain.csv").hotspots
    assert [(row.time[11:16], row.frp) for row in expected] == [("09:12", 6.5), ("20:12", 7.5)]
    assert read(tmp_path, FORMS[form](tmp_path)).hotspots == expected


def test_a_balloon_gives_its_fields_and_footprints_are_not_hotspots(tmp_path):
    balloon = (
        "<description><![CDATA[<b>Detection Date: </b>15 Jul 2023<br/><b>Detection Time: </b>"
        "20:12 UTC<br/><b>Sensor: </b>Aqua MODIS<br/><b>FRP: </b>6.5 MW]]></description>"
    )
    ring = "<LinearRing><coordinates>1,2 2,2 2,3 1,2</coordinates></LinearRing>"
    table = read(
        tmp_path,
        f"<kml><Placemark>{balloon}<Point><coordinates>1.5,2.5,0</coordinates></Point></Placemark>"
        f"<Placemark><Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon></Placemark></kml>",
    )
    (row,) = table.hotspots
    assert (row.latitude, row.time, row.satellite) == (2.5, "2023-07-15T20:12:00Z", "Aqua")
    assert (row.frp, "left out 1 outlines" in table.notes[0]) == (6.5, True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Invalid MAP_KEY.", 'error message.*"Invalid MAP_KEY."'),
        ('{"error": {"code": 498, "message": "Token required"}}', "error message.*Token"),
        ("<ServiceExceptionReport>Unknown layer error</ServiceExceptionReport>", "Unknown layer"),
        ("<!DOCTYPE html><title>Log in</title>", 'a web page .it begins "Log in"'),
        (gzip.compress(b"Invalid API call."), "error message"),
        (gzip.compress(FIRMS)[:-20], "a gzip file that is truncated"),
        (bz2.compress(FIRMS)[:20] + bytes(200), "a bzip2 file that is truncated or corrupt"),
        (zipped({"f.csv": FIRMS})[:-30], "a ZIP archive that is truncated"),
        (zipped({"a.pdf": "%PDF-1", "b.tif": "II*\0"}), "but a.pdf, b.tif. Send imagery unpacked"),
        (f"// fires\n{json.dumps(RECORDS)}", "not a table of hotspots, but text"),
        (
            '{"type": "FeatureCollection", "features": [{"geometry": {"type": "Point"}}]}',
            "only 0 are well formed",
        ),
        (json.dumps(RECORDS)[:-9], "is JSON that cannot be read"),
        (kml(None)[:-9], "is KML that cannot be read"),
        ("<kml><NetworkLink/></kml>", "only links to another file"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "Save it as CSV"),
        ("latitude,longitude,bright_ti4,acq_date,acq_t", "truncated in its header"),
        ("lat,lon,when\n1,2,3", "INPE, DEA.*Its columns are latitude, longitude, when"),
        (zipped({"f.csv": FIRMS.replace(b"55.88", b"x")}), "f.csv, line 3: 'x' is not a number"),
    ],
    ids=range(18),
)
def test_a_refusal_speaks_of_the_files_own_form(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(tmp_path, content)
    assert "ENVI" not in str(refusal.value)


def test_raw_counts_are_not_taken_for_text(tmp_path):
    for count in (40, 60, 2980, 29800):
        (tmp_path / "raw").write_bytes(count.to_bytes(2, "big") * 1000)
        assert not is_table(tmp_path / "raw", may_be_raw=True)


@pytest.mark.parametrize(
    "pack", [gzip.compress, lambda text: zipped({"a.csv": text[:3000], "b.csv": text[:3000]})]
)
def test_the_size_limit_holds_once_unpacked(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(providers, "MOST_TABLE_BYTES", 5000)
    with pytest.raises(InputError, match="too large once unpacked"):
        read(tmp_path, pack(FIRMS * 100))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "lat,lon,data_hora_gmt,satelite,frp\n-11.6,-55.4,2023-07-15 17:20:00,AQUA_M-T,20.5",
            ("INPE", "Aqua", "MODIS", 1, None, 20.5),
        ),
        (
            "DataHora,Satelite,FRP,Latitude,Longitude\n2023/07/15 17:20:00,NPP-375D,2,-11.6,-55.4",
            ("INPE", "Suomi-NPP", "VIIRS", 0.375, None, 2),
        ),
        (
            "lat,lon,satelite,data\n-11.6,-55.4,MSG-03,2023-07-15 17:20:00",
            ("INPE", "Meteosat-10", "SEVIRI", 3, None, None),
        ),
        (
            "satellite,sensor,datetime,latitude,longitude,temp_kelvin,power\n"
            "HIMAWARI-9,AHI,2023-07-15T17:20:00Z,-13.1,131.6,335,-1",
            ("DEA", "Himawari-9", "AHI", 2, 335, None),
        ),
        (
            "Lon, Lat, YearDay, Time, Satellite, Method of Detect, Ecosys, Fire RadPower\n"
            "-68.5, 18.7, 2023196, 1720, GOES-EAST, ANALYSIS, 24, 1.150",
            ("HMS", "GOES-EAST", "ABI", 2, None, 1.15),
        ),
        (
            "lat,lon,rep_date,sensor,satellite,temp,frp\n"
            "55,-116,2023-07-15 17:20,VIIRS-M,S-NPP,25,9",
            ("CWFIS", "Suomi-NPP", "VIIRS", 0.75, None, 9),
        ),
        (
            "YYYYMMDD HHMM sat lat lon T21 T31 FRP conf type\n"
            "20230715 1720  T 55 -116 330 290 9 80 0",
            ("FIRMS", "Terra", "MODIS", 1, 330, 9),
        ),
        *(
            (
                f"{HEADER}\n55,-116,-999,1234,987,2023-07-15,1720,{code},,30,1.1NRT,-999,48.2,D",
                ("FIRMS", satellite, instrument, km, None, 48.2),
            )
            for code, satellite, instrument, km in (
                ("G18FRP", "GOES-18", "ABI", 2),
                ("Him9", "Himawari-9", "AHI", 2),
                ("Met9", "Meteosat-9", "SEVIRI", 3),
                ("L9", "Landsat-9", "OLI", 0.03),
            )
        ),
    ],
    ids=range(11),
)
def test_each_providers_layouts_keep_their_fields_and_their_own_sensor(tmp_path, text, expected):
    (row,) = read(tmp_path, text).hotspots
    assert (row.source, row.satellite, row.instrument, row.side_km) == expected[:4]
    assert (row.brightness, row.frp, row.scan) == (*expected[4:], None)
    assert row.time == "2023-07-15T17:20:00Z"


def granule(rows, count, band="I"):
    columns = ["latitude of fire pixel", *["value"] * 6, "Persistent Anomaly"]
    width = rows[0].count(",") + 1 if rows else 7
    header = [f"# column {n}: {name}" for n, name in enumerate(columns[:width], 1)]
    counted = f"# number of fire pixels: {count}"
    return "\n".join([f"# Active Fires {band}-band EDR", "#", *header, counted, *rows, ""])


def test_cspp_granules_of_each_version_and_band(tmp_path):
    rows = [f"55.{n}, -116.6, 331.5, 0.375, 0.375, {n}, 4.25" for n in (9, 8, 7)]
    old = read(tmp_path, granule(rows, 3), GRANULE).hotspots
    assert [(row.confidence, row.side_km) for row in old] == [(c, 0.375) for c in "hnl"]
    flagged = [f"{row}, {anomaly}" for row, anomaly in zip(rows, (0, 1, 3), strict=True)]
    new = read(tmp_path, granule(flagged, 3), GRANULE).hotspots
    assert [(row.static, row.frp) for row in new] == [(False, 4.25), (True, 4.25), (True, 4.25)]
    coarse = read(tmp_path, granule(rows, 3, "M"), GRANULE.replace("IMG", "MOD")).hotspots
    assert [(row.confidence, row.side_km) for row in coarse] == [(c, 0.75) for c in "987"]
    assert read(tmp_path, granule([], 0), GRANULE).times == {"2023-07-15T20:30:10Z"}


def test_a_granule_cut_short_says_so_and_is_never_a_report_of_no_fire(tmp_path):
    table = read(tmp_path, granule(["55.9, -116.6, 331.5, 0.375, 0.375, 8, 4.25"], 6), GRANULE)
    assert (len(table.hotspots), "truncated, with 1 of its 6" in table.faults[0]) == (1, True)
    for text in (granule([], 6), granule([], 6)[:70]):
        with pytest.raises(InputError, match="truncated"):
            read(tmp_path, text, GRANULE)


def test_copies_within_a_table_count_once_in_any_order_but_neighbours_stay(tmp_path):
    def row(north, minute, version="2.0URT", kelvin=335.5, code="N", frp=6.5):
        return f"{55 + north / 111e3:.5f},-116,{kelvin},1,1,2023-07-15,20{minute},{code},,n,{version},294,{frp},D"  # noqa: E501

    kept = [
        row(0, 13, "2.0NRT"),
        row(70, 13, "2.0NRT", kelvin=320.1),  # the next scan's pixel
        row(0, 13, code="N20"),
        row(0, 40),
        row(5000, 12, frp=9),
        *(row(9000, minute, code="G18") for minute in (10, 15)),
        *(row(12000 + north, 12, code="L9") for north in (0, 30)),
    ]
    copies = [row(0, 12), row(20, 14), row(-15, 13), row(5020, 12, frp=9), kept[0]]
    expected = read(tmp_path, "\n".join([HEADER, *kept])).hotspots
    assert len(expected) == len(kept)
    for seed in range(5):
        table = read(tmp_path, "\n".join([HEADER, *random.Random(seed).sample(kept + copies, 14)]))
        assert (table.hotspots, "5 of its 14 rows are copies" in table.notes[0]) == (expected, True)
