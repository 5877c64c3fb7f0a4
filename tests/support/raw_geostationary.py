"""Simulated Level 1 files of geostationary imagers, laid out as satpy's readers describe them.

Each writer plants a fire of 3 x 3 pixels by day, and returns its longitude and latitude.
"""

import numpy as np
import pyproj

from . import scenes
from .raw_polar import C1, C2, radiance
from .swaths import netcdf

FIRE = np.s_[11:14, 30:33]
WAVENUMBERS = (2570.0, 894.0, 815.0)
ABI_STEP = 56e-6  # radians


def _seen_at(x, y, longitude, sweep="y", height=35_785_831):
    """The place at these scan angles."""
    view = pyproj.Proj(proj="geos", lon_0=longitude, h=height, sweep=sweep, ellps="GRS80")
    return view(x * height, y * height, inverse=True)


def _finer(band, times):
    return band.repeat(times, 0).repeat(times, 1)


def abi(folder, channels=(2, 3, 7, 14, 15), start="2030275", shape=scenes.SHAPE, sector="M1"):
    stack, (west, north) = scenes.bands((FIRE, scenes.FLAME), shape=shape), (0.03, 0.105)
    projection = {
        "perspective_point_height": 35_786_023.0,
        "semi_major_axis": 6_378_137.0,
        "semi_minor_axis": 6_356_752.31414,
        "longitude_of_projection_origin": -137.0,
        "latitude_of_projection_origin": 0.0,
        "sweep_angle_axis": "x",
    }
    for channel in channels:
        index, times = {2: (0, 4), 3: (1, 2), 7: (2, 1), 15: (4, 1)}.get(channel, (3, 1))
        index, times = (1, 2) if channel in (1, 5) else (index, times)
        band, step, wavenumber = (
            _finer(stack[index], times),
            ABI_STEP / times,
            WAVENUMBERS[index - 2],
        )
        values = radiance(band, wavenumber) if index > 1 else band
        scale = np.float32(values.max() / 16_000)
        numbers = {
            "planck_fk1": C1 * wavenumber**3,
            "planck_fk2": C2 * wavenumber,
            "planck_bc1": 0.0,
            "planck_bc2": 1.0,
            "esun": np.pi,
            "earth_sun_distance_anomaly_in_AU": 1.0,
            "nominal_satellite_subpoint_lat": 0.0,
            "nominal_satellite_subpoint_lon": -137.0,
            "nominal_satellite_height": 35_786.023,
            "yaw_flip_flag": 0,
        }
        packed = {"scale_factor": scale, "add_offset": scale * 0, "_FillValue": 16_383}
        variables = {name: ((), value, {}) for name, value in numbers.items()} | {
            "Rad": (("y", "x"), (values / scale).round().astype("i2"), packed | {"units": "sr-1"}),
            "goes_imager_projection": ((), 0, projection),
        }
        for axis, size, edge, by in zip(
            "yx", band.shape, (north, west), (-step, step), strict=True
        ):
            facts = {"scale_factor": by, "add_offset": edge + by / 2}
            variables[axis] = (axis,), np.arange(size, dtype="i2"), facts
        name = f"OR_ABI-L1b-Rad{sector}-M6C{channel:02}_G17_s2019152{start}_e20191522030332_c"
        when = dict.fromkeys(("time_coverage_start", "time_coverage_end"), "2019-06-01T20:30:27.5Z")
        about = {"orbital_slot": "GOES-West", "spatial_resolution": "2km at nadir"}
        netcdf(folder / f"{name}20191522030380.nc", variables, **when, **about)
    return _seen_at(west + 31.5 * ABI_STEP, north - 12.5 * ABI_STEP, -137, "x", 35_786_023)


def ahi(folder):
    """Two segments of a small area."""
    from satpy.readers import ahi_hsd as hsd

    stack, factor = scenes.bands((FIRE, scenes.FLAME)), 20_466_275
    for index, (number, times) in enumerate(((3, 4), (4, 2), (7, 1), (14, 1), (15, 1))):
        band, thermal, wavenumber = _finer(stack[index], times), index > 1, WAVENUMBERS[index - 2]
        values = radiance(band, wavenumber) * wavenumber**2 * 1e-7 if thermal else band
        kinds = ["BASIC_INFO", "DATA_INFO", "PROJ_INFO", "NAV_INFO", "CAL_INFO"]
        kinds += ["IRCAL_INFO" if thermal else "VISCAL_INFO", "INTER_CALIBRATION_INFO"]
        kinds += [
            "SEGMENT_INFO",
            "NAVIGATION_CORRECTION_INFO",
            "OBSERVATION_TIME_INFO",
            "ERROR_INFO",
        ]
        blocks = [np.zeros(1, getattr(hsd, f"_{kind}_TYPE")) for kind in (*kinds, "SPARE")]
        basic, data, view, navigation, linear, curve = blocks[:6]
        for block in (*blocks[:5], *blocks[6:]):
            block["blocklength"] = block.itemsize + curve.itemsize * (block is linear)
        basic["satellite"], basic["observation_area"] = "Himawari-8", "R301"
        basic["observation_start_time"] = basic["observation_end_time"] = 58635.125
        basic["observation_timeline"] = 300
        data["number_of_lines"], data["number_of_columns"] = len(band) // 2, band.shape[1]
        view["sub_lon"], view["distance_from_earth_center"] = 140.7, 42164
        view["earth_equatorial_radius"], view["earth_polar_radius"] = 6378.137, 6356.7523
        view["CFAC"] = view["LFAC"] = factor * times
        view["COFF"], view["LOFF"] = 400 * times + 0.5, -700 * times + 0.5
        navigation["SSP_longitude"], navigation["distance_earth_center_to_satellite"] = 140.7, 42164
        linear["band_number"], linear["central_wave_length"] = number, 1e4 / wavenumber
        linear["count_value_error_pixels"], linear["count_value_outside_scan_pixels"] = 65535, 65534
        linear["gain_count2rad_conversion"] = gain = values.max() / 16_000
        if thermal:
            curve["c1_rad2tb_conversion"], curve["speed_of_light"] = 1, 299_792_458
            curve["planck_constant"], curve["boltzmann_constant"] = 6.62607e-34, 1.380649e-23
        else:
            curve["coeff_rad2albedo_conversion"] = 1
        for segment, counts in enumerate(np.split((values / gain).round().astype("<u2"), 2), 1):
            name = f"HS_H08_20190601_0300_B{number:02}_R301_R{20 // times:02}_S{segment:02}02.DAT"
            (folder / name).write_bytes(b"".join(part.tobytes() for part in (*blocks, counts)))
    step = np.radians(2**16 / factor)
    return _seen_at((31.5 - 400) * step, -(12.5 + 700) * step, 140.7, height=35_785_863)


_SEVIRI = {"VIS006": 1, "VIS008": 2, "IR_039": 4, "IR_108": 9, "IR_120": 10}
_SEVIRI_STEP = 3000.403165817 / 35_785_831
_NOON = 22431, 43_200_000  # 2019-06-01, in days since 1958 and milliseconds


def _seviri_counts(about):
    """Fill in a header, and return the ten-bit counts of each channel, the south-east first."""
    about["SatelliteStatus"]["SatelliteDefinition"]["SatelliteId"] = 324
    about["GeometricProcessing"]["EarthModel"] = 2, 6378.169, 6356.5838, 6356.5838
    for end in ("TrueRepeatCycleStart", "PlannedRepeatCycleEnd"):
        about["ImageAcquisition"]["PlannedAcquisitionTime"][end] = (*_NOON, 0, 0)
    image = about["ImageDescription"]
    image["Level15ImageProduction"]["PlannedChanProcessing"] = 2
    image["Level15ImageProduction"]["ImageProcDirection"] = 1
    image["ReferenceGridVIS_IR"] = 3712, 3712, 3.000403165817, 3.000403165817, 2
    stack = scenes.bands((FIRE, scenes.FLAME))
    values = [band * 21 for band in stack[:2]]
    values += map(radiance, stack[2:], (2555.3, 931.1, 839.1))
    packed = []
    for number, band in zip(_SEVIRI.values(), values, strict=True):
        gain = band.max() / 1000
        about["RadiometricProcessing"]["Level15ImageCalibration"][0, number - 1] = gain, 0
        bits = (band / gain).round().astype(int)[..., None] >> np.arange(9, -1, -1) & 1
        packed.append(np.packbits(bits.reshape(len(band), -1), axis=1))
    return packed


def _seviri_fire(line, column):
    """From the numbers of the first line and column. Number 1856 lies under the satellite."""
    return _seen_at((1856 - column - 31) * _SEVIRI_STEP, (line + 12 - 1856) * _SEVIRI_STEP, 0)


def seviri_hrit(folder):
    """Only segment 7 of the 8."""
    from satpy.readers.seviri_l1b_native_hdr import hrit_epilogue, hrit_prologue

    def write(part, kind, content, *records):
        rest = b"".join(bytes([n]) + (len(r) + 3).to_bytes(2) + r for n, r in records)
        first = (
            bytes([0, 0, 16, kind]) + (16 + len(rest)).to_bytes(4) + (8 * len(content)).to_bytes(8)
        )
        name = f"H-000-MSG4__-MSG4________-{part}-201906011200-__"
        (folder / name).write_bytes(first + rest + content)

    def fields(layout, *values):
        return np.array([values], layout).tobytes()

    prologue, epilogue = np.zeros(1, hrit_prologue), np.zeros(1, hrit_epilogue)
    for end in ("ForwardScanStart", "ForwardScanEnd"):
        epilogue["ImageProductionStats"]["ActualScanningSummary"][end] = _NOON
    rows, columns = scenes.SHAPE
    for (name, number), counts in zip(_SEVIRI.items(), _seviri_counts(prologue), strict=True):
        write(
            f"{name}___-000007___",
            0,
            counts.tobytes(),
            (1, fields("u1,>u2,>u2,u1", 10, columns, rows, 0)),
            (2, fields("S32,>i4,>i4,>i4,>i4", "GEOS(+000.0)", -13642337, -13642337, 156, -1244)),
            (128, fields(">i2,i1,>u2,>u2,>u2,i1", 324, number, 7, 1, 8, 0)),
            (129, fields(">i4,>u2,>u4,u1,u1,u1", 0, *_NOON, 1, 1, 1) * rows),
        )
    write("_________-PRO______", 128, prologue.tobytes())
    write("_________-EPI______", 129, epilogue.tobytes())
    return _seviri_fire(3101, 1701)


def seviri_native(folder):
    from satpy.readers.seviri_l1b_native_hdr import get_native_header, native_trailer

    header, trailer = np.zeros(1, get_native_header(True)), np.zeros(1, native_trailer)
    header["15_MAIN_PRODUCT_HEADER"]["FormatName"] = b"FormatName".ljust(28) + b": ", b"NATIVE"
    rows, columns = scenes.SHAPE
    chosen = {"SelectedBandIDs": "XX-X----XX--", "NumberLinesHRV": 0, "NumberColumnsHRV": 0}
    chosen |= {"NumberLinesVISIR": rows, "NumberColumnsVISIR": columns}
    edges = {"SouthLine": 3101, "NorthLine": 3100 + rows, "EastColumn": 1701}
    edges["WestColumn"] = 1700 + columns
    for name, value in (chosen | {f"{k}SelectedRectangle": v for k, v in edges.items()}).items():
        header["15_SECONDARY_PRODUCT_HEADER"][name]["Value"] = str(value)
    for end in ("ForwardScanStart", "ForwardScanEnd"):
        trailer["15TRAILER"]["ImageProductionStats"]["ActualScanningSummary"][end] = _NOON
    counts = np.stack(_seviri_counts(header["15_DATA_HEADER"]), axis=1)
    lines = np.pad(counts, ((0, 0), (0, 0), (65, 0)))  # each begins with its own header
    name = "MSG4-SEVI-MSG15-0100-NA-20190601121243.000000000Z-NA.nat"
    (folder / name).write_bytes(header.tobytes() + lines.tobytes() + trailer.tobytes())
    return _seviri_fire(3101, 1701)


def fci(folder):
    """Only chunk 35 of the 40, which runs from the south."""
    step, first_row, fire = 5.58871526031607e-05, 4730, np.s_[11:14, 2830:2833]
    stack = scenes.bands((fire, scenes.FLAME), shape=(24, 5568))
    projection = {"sweep_angle_axis": "y", "perspective_point_height": 35_786_400.0}
    projection |= {"semi_major_axis": 6_378_137.0, "inverse_flattening": 298.257223563}
    variables = {
        "data/mtg_geos_projection": ((), 0, projection | {"longitude_of_projection_origin": 0.0}),
        "index": (("index",), [0], {}),
        "time": (("index",), [0.0], {}),
    }
    celestial = "earth_sun_distance subsolar_latitude subsolar_longitude sun_satellite_distance"
    platform = "platform_altitude subsatellite_latitude subsatellite_longitude"
    for group, names in (("state/celestial", celestial), ("state/platform", platform)):
        variables |= {f"{group}/{n}": (("index",), [149_597_870.7], {}) for n in names.split()}
    variables |= {f"data/swath_{n}": (("index",), [0], {}) for n in ("direction", "number")}
    used = ["vis_06", "vis_08", "ir_38", "ir_105", "ir_123"]
    others = [
        "vis_04",
        "vis_05",
        "vis_09",
        "nir_13",
        "nir_16",
        "nir_22",
        "wv_63",
        "wv_73",
        "ir_87",
        "ir_97",
        "ir_133",
    ]
    for name in (*used, *others):
        index, times = used.index(name) if name in used else 3, 2 if name[0] in "vn" else 1
        band, wavenumber = _finer(stack[index], times), WAVENUMBERS[index - 2]
        values = radiance(band, wavenumber) if index > 1 else band
        scale, first = values.max() / 4000, (first_row - 1) * times + 1
        packed = {"scale_factor": scale, "add_offset": 0.0, "valid_range": [0, 8191], "units": "1"}
        packed |= {"warm_scale_factor": scale, "warm_add_offset": 0.0, "_FillValue": 65535}
        packed |= {"ancillary_variables": "pixel_quality", "long_name": "Effective radiance"}
        conversion = {"coefficient_wavenumber": wavenumber, "coefficient_a": 1.0}
        conversion |= {"coefficient_b": 0.0, "constant_c1": C1, "constant_c2": C2}
        numbers = {f"radiance_to_bt_conversion_{key}": v for key, v in conversion.items()}
        numbers |= {"start_position_row": first, "end_position_row": first + len(band) - 1}
        numbers["channel_effective_solar_irradiance"] = np.pi
        numbers["radiance_unit_conversion_coefficient"] = 1.0
        own = {key: ((), value, {}) for key, value in numbers.items()}
        counts = (values / scale).round().astype("u2") * (name in used)
        own["effective_radiance"] = ("y", "x"), counts, packed
        own["pixel_quality"] = own["index_map"] = ("y", "x"), np.zeros(band.shape, "u1"), {}
        for axis, start, size, sign in zip("yx", (first, 1), band.shape, (1, -1), strict=True):
            by = sign * step / times
            facts = {"scale_factor": by, "add_offset": -by * (2784 * times + 0.5)}
            own[axis] = (axis,), np.arange(start, start + size, dtype="u2"), facts
        variables |= {f"data/{name}/measured/{key}": value for key, value in own.items()}
    name = (
        "W_XX-EUMETSAT-Darmstadt,IMG+SAT,MTI1+FCI-1C-RRAD-FDHSI-FD--CHK-BODY---NC4E_C_EUMT_"
        "20190601121120_IDPFI_OPE_20190601120801_20190601120840_N__O_0073_0035.nc"
    )
    netcdf(folder / name, variables, platform="MTI1")
    return _seen_at((2831.5 - 2784) * step, (first_row + 11.5 - 2784) * step, 0, height=35_786_400)
