"""Each sensor's raw formats: how their files are named, and which of them hold what."""

from .facts import Bands, Level1, roles

_AVHRR = (Bands(roles("1, 2, 3b, 4, 5")),)
_METOP = {"M02": "Metop-A", "M01": "Metop-B", "M03": "Metop-C"}
_NOAA = dict(zip("AECFGHDJKLMNP", (6, 8, 7, 9, 10, 11, 12, 14, 15, 16, 17, 18, 19), strict=True))

AAPP = Level1(
    title="AVHRR Level 1b from AAPP",
    reader="avhrr_l1b_aapp",
    names={r"hrpt_(?P<satellite>\w+?)_(?P<time>\d{8}_\d{4})_\d{5}\.l1b": "%Y%m%d%H%M"},
    bands=_AVHRR,
    satellites=_METOP | {f"metop{code[1:]}": name for code, name in _METOP.items()},
)
EPS = Level1(
    title="AVHRR Level 1b in EPS format",
    reader="avhrr_l1b_eps",
    names={r"AVHR_xxx_1B_(?P<satellite>M0\d)_(?P<time>\d{14})Z_\w+Z(\.nat)?": "%Y%m%d%H%M%S"},
    bands=_AVHRR,
    satellites=_METOP,
)
HRPT = Level1(
    title="AVHRR HRPT frames",
    reader="avhrr_l0_hrpt",
    names={
        r"(?P<time>\d{14})_(?P<satellite>.+)\.hmf": "%Y%m%d%H%M%S",
        r"(?P<time>\d{11})_(?P<satellite>.+)_hmf\.hmf": "%Y%j%H%M",
    },
    bands=_AVHRR,
    needs_orbit=True,
)
GAC = Level1(
    title="AVHRR GAC or LAC Level 1b",
    reader="avhrr_l1b_gaclac",
    names={
        r"(\d{10}\.)?\w{3}\.(?P<sector>GHRR|LHRR|HRPT|FRAC)\.(?P<satellite>\w\w)\."
        r"D(?P<time>\d{5}\.S\d{4})\.E\d{4}\.B\d{7}\.\w\w": "%y%j%H%M"
    },
    bands=(*_AVHRR, Bands(roles("1, 2, 3, 4, 5"))),
    satellites={f"N{letter}": f"NOAA-{number}" for letter, number in _NOAA.items()}
    | {code.replace("0", ""): name for code, name in _METOP.items()}
    | {"TN": "TIROS-N"},
    needs_orbit=True,
)

_I_BANDS, _M_BANDS = roles("I01, I02, I04, I05"), roles("M05, M07, M13, M15, M16")
VIIRS_SDR = Level1(
    title="VIIRS SDR",
    reader="viirs_sdr",
    names={
        r"(?P<part>(SV[IMD]|G[IMD]|IVCDB)[A-Z\d-]*)_(?P<satellite>npp|j0\d)_"
        r"d(?P<time>\d{8}_t\d{6})\d_e\d+_b\d+_c\d+_.*\.h5": "%Y%m%d%H%M%S"
    },
    bands=(
        Bands(_I_BANDS, "SV{}", {"geolocation": "GITCO|GIMGO"}, metres=371),
        Bands(_M_BANDS, "SV{}", {"geolocation": "GMTCO|GMODO"}, metres=742),
    ),
)
VIIRS_L1B = Level1(
    title="VIIRS L1B",
    reader="viirs_l1b",
    names={
        r"(?P<satellite>V(NP|J\d))(?P<part>0[23](IMG|MOD|DNB))(_NRT)?\."
        r"A(?P<time>\d{7}\.\d{4})\.\d{3}.*\.nc": "%Y%j%H%M",
        r"V(?P<part>(L1B|GEO)[IMD])_(?P<satellite>\w+?)_"
        r"d(?P<time>\d{8}_t\d{6})_c\d{14}\.nc": "%Y%m%d%H%M%S",
    },
    bands=(
        Bands(_I_BANDS, "02IMG|L1BI", {"geolocation": "03IMG|GEOI"}, metres=371),
        Bands(_M_BANDS, "02MOD|L1BM", {"geolocation": "03MOD|GEOM"}, metres=742),
    ),
    satellites={"VNP": "Suomi-NPP", "VJ1": "NOAA-20", "VJ2": "NOAA-21"},
)

_MODIS = r"(?P<satellite>M[OY]D)(?P<part>02[1QH](KM|km)|03)"
MODIS = Level1(
    title="MODIS L1B",
    reader="modis_l1b",
    names={
        rf"{_MODIS}[._]A(?P<time>\d{{7}}[._]\d{{4}})[._]\d{{3}}.*\.hdf": "%Y%j%H%M",
        rf"{_MODIS}(_A|\.)(?P<time>\d{{5}}_?\d{{6}})(_\d{{13}})?\.hdf": "%y%j%H%M%S",
        r"(?P<satellite>[at])1\.(?P<time>\d{5}\.\d{4})\.(?P<part>\d+m|geo)\.hdf": "%y%j%H%M",
    },
    # Band 22 is the less noisy. The file's own 5 km geolocation serves where MOD03 does not come.
    bands=tuple(
        Bands(roles("1, 2, 22, 31, 32"), "021KM|021km|1000m", needs, hot="21", metres=1000)
        for needs in ({"geolocation": "^03|geo"}, {})
    ),
    satellites={"MOD": "Terra", "t": "Terra", "MYD": "Aqua", "a": "Aqua"},
    options={"mask_saturated": False},
)

ABI = Level1(
    title="ABI Level 1b",
    reader="abi_l1b",
    names={
        r"\w\w_ABI-L1b-Rad(?P<sector>\w+)-M\d(?P<part>C\d\d)_(?P<satellite>G\d\d)_"
        r"s(?P<time>\d{13})\d_e\d{14}_c\d{14}.*\.nc4?": "%Y%j%H%M%S"
    },
    bands=tuple(Bands(roles(f"C02, C03, C07, {t4}, C15, C05"), "{}") for t4 in ("C14", "C13")),
)

_AHI = [roles(f"B03, B04, B07, {t4}, B15, B05") for t4 in ("B14", "B13")]
AHI_HSD = Level1(
    title="Himawari Standard Data",
    reader="ahi_hsd",
    names={
        r"HS_(?P<satellite>H0\d)_(?P<time>\d{8}_\d{4})_(?P<part>B\d\d)_(?P<sector>\w{4})_R\d\d_"
        r"S(?P<segment>\d\d)(?P<segments>\d\d)\.DAT(\.bz2)?": "%Y%m%d%H%M"
    },
    bands=tuple(Bands(datasets, "{}") for datasets in _AHI),
    satellites={"H08": "Himawari-8", "H09": "Himawari-9"},
    zero_is_hot=True,
)

_SEVIRI = roles("VIS006, VIS008, IR_039, IR_108, IR_120")
SEVIRI_HRIT = Level1(
    title="SEVIRI HRIT",
    reader="seviri_l1b_hrit",
    names={
        r"H-000-MSG\d__-(?P<satellite>MSG\d)_(?P<sector>\w{7})-"
        r"(?P<part>\w{9}-((?P<segment>\d{6})___|PRO______|EPI______))-"
        r"(?P<time>\d{12})-[C_]_(\.bz2)?": "%Y%m%d%H%M"
    },
    bands=(Bands(_SEVIRI, "{}", {"prologue": "-PRO", "epilogue": "-EPI"}),),
    segments=8,
)
SEVIRI_NATIVE = Level1(
    title="SEVIRI native",
    reader="seviri_l1b_native",
    names={
        r"(?P<satellite>MSG\d)-SEVI-MSG15-\d{4}-NA-"
        r"(?P<time>\d{14})\.\d+Z(-.*\.nat)?": "%Y%m%d%H%M%S"
    },
    bands=(Bands(_SEVIRI),),
)

FCI = Level1(
    title="FCI Level 1c",
    reader="fci_l1c_nc",
    names={
        r"W_.*,(?P<satellite>MTI\d)\+FCI-1C-RRAD-(?P<part>(FDHSI|HRFI)-FD-.*-(BODY|TRAIL))-.*_"
        r"(?P<time>\d{14})_\d{14}_\w*_\d{4}_(?P<segment>\d{4})\.nc": "%Y%m%d%H%M%S"
    },
    bands=(Bands(roles("vis_06, vis_08, ir_38, ir_105, ir_123"), "FDHSI.*BODY"),),
    segments=40,
    slot_minutes=10,
)

SLSTR = Level1(
    title="SLSTR Level 1b",
    reader="slstr_l1b",
    names={
        r"(?P<satellite>S3[A-D])_SL_1_RBT____(?P<time>\d{8}T\d{6})_\w+\.SEN3/"
        r"(?P<part>.+)": "%Y%m%d%H%M%S"
    },
    bands=(
        Bands(
            roles("S2, S3, S7, S8, S9"),
            r"^{}_(BT_[if]|radiance_a)n\.nc",
            {
                f"{name}.nc": rf"^{name}\.nc"
                for name in [
                    "geodetic_in",
                    "geodetic_an",
                    "indices_in",
                    "indices_an",
                    "indices_fn",
                    "viscal",
                ]
            },
            hot="F1",
        ),
    ),
    satellites={f"S3{letter}": f"Sentinel-3{letter}" for letter in "ABCD"},
)
