"""Simulated Level 1 files of polar orbiters, laid out as satpy's readers describe them.

Each writer plants a fire of 3 x 3 pixels by day, and returns its longitude and latitude.
"""

import h5py
import numpy as np

from . import scenes
from .swaths import netcdf, scanner

HERE = -115.0, 56.0
FIRE = np.s_[11:14, 30:33]
C1, C2 = 1.191042e-5, 1.4387752  # for radiance by wavenumber, in mW/(m² sr cm⁻¹)
AVHRR_WAVENUMBERS = (2670.0, 928.0, 831.0)
NOAA_19_ORBIT = (
    "1 33591U 09005A   19152.50000000  .00000040  00000-0  46920-4 0  9997\n"
    "2 33591  99.1800 145.0000 0013000 200.0000 160.0000 14.12330000530005\n"
)


def radiance(kelvin, wavenumber):
    return C1 * wavenumber**3 / np.expm1(C2 * wavenumber / np.asarray(kelvin, float))


def _pass(shape, fire=FIRE, flame=scenes.FLAME, **geometry):
    place = scanner(*HERE, shape, **geometry)
    middle = fire[0].start + 1, fire[1].start + 1
    return place, scenes.bands((fire, flame), shape=shape), (place[0][middle], place[1][middle])


def _angles(shape):
    """Solar zenith and azimuth, then the satellite's."""
    return [np.full(shape, degrees, "f4") for degrees in (35, 200, 10, 100)]


def viirs_sdr(folder, kind="I", start="2030012"):
    scan = 32 if kind == "I" else 16
    place, stack, fire = _pass((64, 64), km=0.375 * 32 / scan, detectors=scan)
    angles = ("SolarZenith", "SolarAzimuth", "SatelliteZenith", "SatelliteAzimuth")
    located = dict(zip(("Longitude", "Latitude"), place, strict=True))
    located |= {f"{n}Angle": a for n, a in zip(angles, _angles((64, 64)), strict=True)}
    files = {("GITCO", "IMG-GEO-TC") if kind == "I" else ("GMTCO", "MOD-GEO-TC"): located}
    for number, band in zip(
        (1, 2, 4, 5) if kind == "I" else (5, 7, 13, 15, 16), stack, strict=False
    ):
        name, scale = ("Reflectance", 2e-5) if band.max() < 2 else ("BrightnessTemperature", 0.006)
        files[f"SV{kind}{number:02}", f"{kind}{number}-SDR"] = {
            name: (band / scale).round().astype("u2"),
            f"{name}Factors": np.float32([scale, 0]),
        }
    for (part, product), arrays in files.items():
        name = f"{part}_j01_d20190601_t{start}_e2031254_b07950_c20190601204500123456_cspp_dev.h5"
        with h5py.File(folder / name, "w") as file:
            file.attrs["Platform_Short_Name"] = [[np.bytes_("J01")]]
            for key, values in arrays.items():
                file[f"All_Data/VIIRS-{product}_All/{key}"] = values
            about = file.create_group(f"Data_Products/VIIRS-{product}")
            about.attrs["Instrument_Short_Name"] = [[np.bytes_("VIIRS")]]
            whole, granule = (
                about.create_dataset(f"VIIRS-{product}_{end}", data=[0])
                for end in ("Aggr", "Gran_0")
            )
            granule.attrs["N_Number_Of_Scans"] = 64 // scan
            whole.attrs["AggregateNumberGranules"] = 1
            for end in ("Beginning", "Ending"):
                whole.attrs[f"Aggregate{end}Date"] = [[np.bytes_("20190601")]]
                whole.attrs[f"Aggregate{end}Time"] = [[np.bytes_("203001.200000Z")]]
                whole.attrs[f"Aggregate{end}OrbitNumber"] = 7950
    return fire


def viirs_l1b(folder):
    place, stack, fire = _pass((64, 64), km=0.375, detectors=32)
    axes = "number_of_lines", "number_of_pixels"
    names = [
        "longitude",
        "latitude",
        "solar_zenith",
        "solar_azimuth",
        "sensor_zenith",
        "sensor_azimuth",
    ]
    arrays = zip(names, (*place, *_angles((64, 64))), strict=True)
    located = {f"geolocation_data/{name}": (axes, values, {}) for name, values in arrays}
    observed = {}
    for name, band in zip(("I01", "I02", "I04", "I05"), stack, strict=False):
        scale = np.float32(2e-5 if band.max() < 2 else 0.006)
        facts = {"scale_factor": scale, "add_offset": scale * 0, "valid_min": 0, "valid_max": 65527}
        observed[f"observation_data/{name}"] = axes, (band / scale).round().astype("u2"), facts
        observed[f"observation_data/{name}_brightness_temperature_lut"] = (
            ("number_of_LUT_values",),
            np.arange(65536, dtype="f4") * scale,
            {"valid_min": 150.0, "valid_max": 380.0},
        )
    about = dict.fromkeys(("time_coverage_start", "time_coverage_end"), "2019-06-01T20:30:00.000Z")
    about |= dict.fromkeys(("startDirection", "endDirection"), "Ascending")
    about |= {"orbit_number": 1, "instrument": "VIIRS", "platform": "JPSS-1", "DayNightFlag": "Day"}
    for part, variables in (("02IMG", observed), ("03IMG", located)):
        netcdf(folder / f"VJ1{part}.A2019152.2030.021.2021072031200.nc", variables, **about)
    return fire


def _odl(**objects):
    """HDF-EOS's metadata: nested groups of named values."""
    lines = []
    for name, value in objects.items():
        kind = "GROUP" if isinstance(value, dict) else "OBJECT"
        inner = _odl(**value) if isinstance(value, dict) else f'VALUE = "{value}"'
        lines += [f"{kind} = {name}", inner, f"END_{kind} = {name}"]
    return "\n".join(lines)


def _hdf_eos(path, arrays):
    from pyhdf.SD import SD, SDC

    file = SD(str(path), SDC.WRITE | SDC.CREATE)
    when = {"DATE": "2019-06-01", "TIME": "20:30:00.000000"}
    inventory = {
        "RANGEDATETIME": {
            f"RANGE{e}{k}": v for e in ("BEGINNING", "ENDING") for k, v in when.items()
        },
        "COLLECTIONDESCRIPTIONCLASS": {"SHORTNAME": path.name.partition(".")[0]},
        "ASSOCIATEDPLATFORMINSTRUMENTSENSOR": {
            "ASSOCIATEDPLATFORMINSTRUMENTSENSORCONTAINER": {"ASSOCIATEDPLATFORMSHORTNAME": "Aqua"}
        },
    }
    setattr(file, "CoreMetadata.0", _odl(INVENTORYMETADATA=inventory) + "\nEND")
    for name, (values, facts) in arrays.items():
        stored = file.create(name, getattr(SDC, values.dtype.name.upper()), values.shape)
        stored[:] = values
        for key, value in facts.items():
            setattr(stored, key, value)
    file.end()


def modis(folder, flame=(0.05, 0.14, 380.0, 305.0, 303.5)):
    """The fire saturates band 22."""
    shape = 20, 1354
    place, stack, fire = _pass(shape, np.s_[11:14, 676:679], flame, detectors=10, angles=(-55, 55))
    thermal = []
    for band, wavenumber in zip(stack[[2, 2, 3, 4]], (2505.3, 2518.0, 908.1, 831.5), strict=True):
        thermal.append(radiance(band, wavenumber) * wavenumber**2 * 1e-7)  # W/(m² sr µm)
    scales = [3e-3, 7e-5, 8e-4, 8e-4]
    counts = np.array(thermal) / np.reshape(scales, (4, 1, 1))
    counts = np.where(counts > 32767, 65533, counts.round()).astype("u2")

    def bands(values, names, kind, scales):
        facts = {"band_names": names, "valid_range": (0, 32767), f"{kind}_scales": scales}
        return values, facts | {f"{kind}_offsets": [0.0] * len(scales)}

    lit = (stack[:2] / 5e-5).round().astype("u2")
    arrays = {"EV_1KM_Emissive": bands(counts, "21,22,31,32", "radiance", scales)}
    for name, names in (("250_Aggr1km", "1,2"), ("500_Aggr1km", "3,4"), ("1KM", "8,9")):
        arrays[f"EV_{name}_RefSB"] = bands(lit, names, "reflectance", [5e-5] * 2)
    arrays |= {f"{n}_Uncert_Indexes": (np.zeros(v.shape, "u1"), {}) for n, (v, _) in arrays.items()}
    names = [
        "Longitude",
        "Latitude",
        "SolarZenith",
        "SolarAzimuth",
        "SensorZenith",
        "SensorAzimuth",
    ]
    located = {n: (v, {}) for n, v in zip(names, (*place, *_angles(shape)), strict=True)}
    arrays |= {n: (np.ascontiguousarray(v[2::5, 2::5]), {}) for n, (v, _) in located.items()}
    located["Land/SeaMask"] = np.where(np.indices(shape)[1] < 100, 7, 1).astype("u1"), {}
    _hdf_eos(folder / "MYD021KM.A2019152.2030.061.2019153151520.hdf", arrays)
    _hdf_eos(folder / "MYD03.A2019152.2030.061.2019153150210.hdf", located)
    return fire


def slstr(folder):
    """The fire saturates S7."""
    place, stack, fire = _pass((40, 48))
    product = "S3A_SL_1_RBT____20190601T203000_20190601T203300_20190601T223000_0179_045_227_1980_"
    folder = folder / f"{product}LN2_O_NT_003.SEN3"
    axes, fine = ("rows", "columns"), scanner(*HERE, (80, 96), km=0.5)
    files = {
        "viscal": {f"S{n}_solar_irradiances": (("d", "views"), [[np.pi] * 2], {}) for n in "23"}
    }
    for stripe, (lon, lat) in (("in", place), ("fn", place), ("an", fine)):
        located = {f"longitude_{stripe}": (axes, lon, {}), f"latitude_{stripe}": (axes, lat, {})}
        files[f"geodetic_{stripe}"] = located
        files[f"indices_{stripe}"] = {f"detector_{stripe}": (axes, np.zeros(lon.shape), {})}
    bands = {"S7_BT_in": np.where(stack[2] > 311, np.nan, stack[2]), "F1_BT_fn": stack[2]}
    bands |= {"S8_BT_in": stack[3], "S9_BT_in": stack[4], "S8_BT_io": stack[3] - 20}
    bands |= {f"S{n + 2}_radiance_an": stack[n].repeat(2, 0).repeat(2, 1) for n in (0, 1)}
    files |= {name: {name: (axes, band, {"units": "K"})} for name, band in bands.items()}
    when = dict.fromkeys(("start_time", "stop_time"), "2019-06-01T20:30:00.000000Z")
    for name, variables in files.items():
        netcdf(folder / f"{name}.nc", variables, **when)
    (folder / "xfdumanifest.xml").write_text("<manifest/>")
    return fire


def _avhrr():
    return _pass((24, 2048), np.s_[11:14, 1000:1003], km=1.1, angles=(-55.37, 55.37))


def aapp(folder):
    from satpy.readers.aapp_l1b import _HEADERTYPE, _SCANTYPE

    (lon, lat), stack, fire = _avhrr()
    header, scans = np.zeros(1, _HEADERTYPE), np.zeros(len(lon), _SCANTYPE)
    header["satid"], header["inststat1"] = 8, 0b1111011100000000
    header["radtempcnv"] = [
        [n * f, 0, 1e6] for n, f in zip(AVHRR_WAVENUMBERS, (100, 1000, 1000), strict=True)
    ]
    scans["scnlinyr"], scans["scnlindy"], scans["scnlintime"] = 2019, 152, 73_800_000
    scans["scnlinbit"] = 1
    scans["pos"] = np.stack([lat[:, 24::40], lon[:, 24::40]], -1) * 1e4
    scans["ang"] = 3500, 1000, 10_000
    scans["calvis"] = 1e9, 0, 1e9, 0, 500  # 0.1% a count
    counts = [band * 1000 for band in stack[:2]]
    for index, step in enumerate((0.002, 0.15, 0.15)):
        scans["calir"][:, index, 0] = 0, step * 1e6, 0
        counts.append(radiance(stack[2 + index], AVHRR_WAVENUMBERS[index]) / step)
    scans["hrpt"] = np.stack(counts, -1).round()
    content = header.tobytes().ljust(22016, b"\0") + scans.tobytes()
    (folder / "hrpt_noaa19_20190601_2030_53000.l1b").write_bytes(content)
    return fire


def eps(folder, channel_3a=False):
    from satpy._config import get_config_path
    from satpy.readers import eps_l1b

    (lon, lat), stack, fire = _avhrr()
    layout = eps_l1b.XMLFormat(get_config_path("eps_avhrrl1b_6.5.xml"))
    head = [("class", "i1"), ("group", "i1"), ("sub", "i1"), ("version", "i1"), ("size", ">u4")]
    records = {}
    for kind, sub, count in (("mphr", 0, 1), ("sphr", 0, 1), ("giadr", 1, 1), ("mdr", 2, len(lon))):
        made = np.zeros(count, [*head, ("times", "S12"), *layout.dtype((kind, sub)).descr])
        made["class"], made["sub"] = eps_l1b.record_class.index(kind), sub
        made["size"], records[kind] = made.itemsize, made

    def put(kind, sub, name, values):
        records[kind][name] = np.round(values / layout.scales[kind, sub][name])

    for kind, facts in (
        ("mphr", {"TOTAL_MDR": len(lon), "SPACECRAFT_ID": "M01", "INSTRUMENT_ID": "AVHR"}),
        ("sphr", {"EARTH_VIEWS_PER_SCANLINE": 2048, "NAV_SAMPLE_RATE": 20}),
    ):
        for name, value in facts.items():
            records[kind][name] = f"{name}={value}\n".encode()
    lines = [band * 100 / np.pi for band in stack[:2]]
    for name, band, wavenumber in zip(("3B", "4", "5"), stack[2:], AVHRR_WAVENUMBERS, strict=True):
        put("giadr", 1, f"CH{name}_CENTRAL_WAVENUMBER", wavenumber)
        put("giadr", 1, f"CH{name}_CONSTANT2_SLOPE", 1)
        lines.append(radiance(band, wavenumber))
    for name in ("1", "2", "3A"):
        put("giadr", 1, f"CH{name}_SOLAR_FILTERED_IRRADIANCE", 100)
    put("mdr", 2, "SCENE_RADIANCES", np.stack(lines, 1))
    for end, columns in (("S", np.s_[4::20]), ("_FIRST", 0), ("_LAST", -1)):
        put("mdr", 2, f"EARTH_LOCATION{end}", np.stack([lat[:, columns], lon[:, columns]], -1))
        angles = np.array([35.0, 10, 160, 100])
        put("mdr", 2, f"ANGULAR_RELATIONS{end.removeprefix('S')}", angles)
    records["mdr"]["FRAME_INDICATOR"] = channel_3a << 16
    name = "AVHR_xxx_1B_M01_20190601203000Z_20190601203300Z_N_O_20190601213000Z"
    (folder / name).write_bytes(b"".join(made.tobytes() for made in records.values()))
    return fire


# Counts that pygac's calibration of NOAA-19 turns into about the forest's and the flame's values.
_FOREST_COUNTS, _FLAME_COUNTS = (115, 400, 640, 400, 390), (130, 290, 130, 365, 355)


def _counts(shape, fire):
    counts = np.empty((*shape, 5), "u4")
    counts[:], counts[fire] = _FOREST_COUNTS, _FLAME_COUNTS
    return counts


def hrpt(folder):
    """The frames do not say where they lie: that follows from `NOAA_19_ORBIT`, at nadir."""
    from pyorbital.orbital import Orbital
    from satpy.readers.hrpt import scanline_dtype

    frames = np.zeros(24, scanline_dtype)
    milliseconds = 73_800_000 + np.arange(24) * 1000 // 6
    frames["timecode"][:, 0] = 152 << 1
    frames["timecode"][:, 1:] = milliseconds[:, None] >> [20, 10, 0] & 1023
    frames["id"]["id"] = 15 << 3
    frames["telemetry"]["PRT"] = np.where(np.arange(24) % 5, 250, 0)[:, None]
    frames["space_data"], frames["back_scan"] = (39, 39, 990, 990, 990), (740, 430, 410)
    frames["image_data"] = _counts((24, 2048), np.s_[11:14, 1022:1025])
    frames.tofile(folder / "20190601203000_NOAA-19.hmf")
    first, second = NOAA_19_ORBIT.splitlines()
    orbit = Orbital("NOAA-19", line1=first, line2=second)
    return orbit.get_lonlatalt(np.datetime64("2019-06-01T20:30:02"))[:2]


def gac(folder):
    from pygac import gac_klm, klm_reader

    (lon, lat), _, fire = _pass((60, 409), np.s_[11:14, 200:203], km=3.3, angles=(-55.2, 55.2))
    name = "NSS.GHRR.NP.D19152.S2030.E2031.B5300001.GC"
    header, scans = np.zeros(1, klm_reader.header), np.zeros(60, gac_klm.scanline)
    header["data_set_name"], header["data_type_code"] = name, 2
    header["noaa_spacecraft_identification_code"] = 8
    header["noaa_level_1b_format_version_number"], header["count_of_data_records"] = 5, 60
    header["start_of_data_set_year"] = scans["scan_line_year"] = 2019
    header["start_of_data_set_day_of_year"] = scans["scan_line_day_of_year"] = 152
    header["start_of_data_set_utc_time_of_day"] = 73_800_000
    scans["scan_line_number"] = 1 + np.arange(60)
    scans["scan_line_utc_time_of_day"] = 73_800_000 + 500 * np.arange(60)
    scans["earth_location"]["lats"], scans["earth_location"]["lons"] = (
        a[:, 4::8] * 1e4 for a in (lat, lon)
    )
    scans["telemetry"]["PRT"] = np.where(np.arange(60) % 5, 250, 0)[:, None]
    scans["space_data"] = np.tile((39, 39, 990, 990, 990), 10)
    scans["back_scan"] = np.tile((740, 430, 410), 10)
    words = np.pad(_counts((60, 409), np.s_[11:14, 200:203]).reshape(60, -1), ((0, 0), (0, 1)))
    scans["sensor_data"] = (words.reshape(60, -1, 3) << [20, 10, 0]).sum(axis=-1)
    (folder / name).write_bytes(header.tobytes().ljust(scans.itemsize, b"\0") + scans.tobytes())
    return fire
