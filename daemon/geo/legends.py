"""The land-cover legends that we know. Trees and shrubs burn in each, as in IGBP's 1 to 9."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Legend:
    """`metres` is the product's own pixel, and `sign` what its files' names and tags say."""

    title: str
    metres: float
    sign: str
    names: Mapping[int, str]
    burnable: tuple[int, ...]
    water: tuple[int, ...]
    unclassified: tuple[int, ...] = (0, 255)

    def holds(self, codes: Collection[int]) -> bool:
        return all(code in self.names or code in self.unclassified for code in codes)

    def meaning(self, codes: Collection[int]) -> list[tuple[bool, bool]]:
        return [(code in self.burnable, code in self.water) for code in sorted(codes)]


def _classes(text: str) -> dict[int, str]:
    """From entries like "60 61 62 Forest", parted by semicolons."""
    entries = re.findall(r"((?:\d+ )+)([^;]+)", text)
    return {int(code): name.strip() for codes, name in entries for code in codes.split()}


IGBP = Legend(
    title="IGBP",
    metres=463,
    sign="igbp|mcd12",
    names=_classes(
        "0 17 Water; 1 Evergreen needleleaf forest; 2 Evergreen broadleaf forest; "
        "3 Deciduous needleleaf forest; 4 Deciduous broadleaf forest; 5 Mixed forest; "
        "6 Closed shrubland; 7 Open shrubland; 8 Woody savanna; 9 Savanna; 10 Grassland; "
        "11 Permanent wetland; 12 Cropland; 13 Urban; 14 Cropland mosaic; 15 Snow and ice; "
        "16 Barren"
    ),
    burnable=tuple(range(1, 10)),
    water=(0, 17),
    unclassified=(254, 255),
)
LEGENDS = {
    "igbp": IGBP,
    "worldcover": Legend(
        title="ESA WorldCover",
        metres=10,
        sign="world.?cover",
        names=_classes(
            "10 Tree cover; 20 Shrubland; 30 Grassland; 40 Cropland; 50 Urban; "
            "60 Barren; 70 Snow and ice; 80 Water; 90 Herbaceous wetland; "
            "95 Mangroves; 100 Moss and lichen"
        ),
        burnable=(10, 20, 95),
        water=(80,),
    ),
    "cci": Legend(
        title="ESA CCI",
        metres=300,
        sign="cci|c3s|lccs",
        names=_classes(
            "10 11 12 20 Cropland; 30 Cropland mosaic; "
            "40 Natural vegetation mosaic; 50 Evergreen broadleaf forest; "
            "60 61 62 Deciduous broadleaf forest; 70 71 72 Evergreen needleleaf forest; "
            "80 81 82 Deciduous needleleaf forest; 90 Mixed forest; 100 Tree and shrub mosaic; "
            "110 Herbaceous mosaic; 120 121 122 Shrubland; 130 Grassland; 140 Moss and lichen; "
            "150 151 152 153 Sparse vegetation; 160 170 Flooded forest; 180 Wetland; 190 Urban; "
            "200 201 202 Barren; 210 Water; 220 Snow and ice"
        ),
        burnable=(
            40,
            50,
            60,
            61,
            62,
            70,
            71,
            72,
            80,
            81,
            82,
            90,
            100,
            110,
            120,
            121,
            122,
            160,
            170,
        ),
        water=(210,),
    ),
    "nalcms": Legend(
        title="NALCMS",
        metres=30,
        sign="nalcms",
        names=_classes(
            "1 Temperate needleleaf forest; 2 Taiga needleleaf forest; "
            "3 Tropical evergreen broadleaf forest; 4 Tropical deciduous broadleaf forest; "
            "5 Temperate deciduous broadleaf forest; 6 Mixed forest; 7 Tropical shrubland; "
            "8 Temperate shrubland; 9 Tropical grassland; 10 Temperate grassland; "
            "11 Polar shrubland; 12 Polar grassland; 13 Polar barren; 14 Wetland; 15 Cropland; "
            "16 Barren; 17 Urban; 18 Water; 19 Snow and ice"
        ),
        burnable=(*range(1, 9), 11),
        water=(18,),
        unclassified=(0, 127, 255),
    ),
    "cgls": Legend(
        title="Copernicus Global Land Cover",
        metres=100,
        sign="lc100|cgls",
        names=_classes(
            "20 Shrubland; 30 Grassland; 40 Cropland; 50 Urban; 60 Barren; "
            "70 Snow and ice; 80 200 Water; 90 Herbaceous wetland; 100 Moss and lichen; "
            "111 112 113 114 115 116 Closed forest; 121 122 123 124 125 126 Open forest"
        ),
        burnable=(20, *range(111, 117), *range(121, 127)),
        water=(80, 200),
    ),
    "nlcd": Legend(
        title="NLCD",
        metres=30,
        sign="nlcd",
        names=_classes(
            "11 Water; 12 Snow and ice; 21 22 23 24 Urban; 31 Barren; 41 Deciduous forest; "
            "42 Evergreen forest; 43 Mixed forest; 51 52 Shrubland; 71 72 Grassland; "
            "73 74 Moss and lichen; 81 Pasture; 82 Cropland; 90 Woody wetland; "
            "95 Herbaceous wetland"
        ),
        burnable=(41, 42, 43, 51, 52, 90),
        water=(11,),
        unclassified=(0, 250, 255),
    ),
}


def possible_legends(codes: Collection[int], metres: float, words: str) -> list[Legend]:
    """Those that a map may have, by its codes, its pixel and the `words` of its name and tags.

    One alone, wherever the others would mean the same.
    """
    fitting = [legend for legend in LEGENDS.values() if legend.holds(codes)]
    if named := [x for x in fitting if re.search(f"(?i)(?<![a-z])(esa)?({x.sign})", words)]:
        return named[:1]
    if IGBP in fitting:
        return [IGBP]
    # A map is often made coarser than its product, and seldom finer.
    fitting = [legend for legend in fitting if legend.metres < 1.25 * metres] or fitting
    agree = all(legend.meaning(codes) == fitting[0].meaning(codes) for legend in fitting)
    return fitting[:1] if agree else fitting
