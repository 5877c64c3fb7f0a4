"""Every threshold. Temperatures are in kelvin; reflectances and shares are fractions."""

import math
from dataclasses import astuple, dataclass


class _Checked:
    """Refuses values that would silently switch a test off, such as percent for a fraction."""

    def _within(self, low: float, high: float, unit: str, *names: str) -> None:
        for name in names:
            value = getattr(self, name)
            if not low <= value <= high:
                raise ValueError(f"{name} is {value}; give {unit} from {low:g} to {high:g}")
        if not all(math.isfinite(value) for value in astuple(self)):  # type: ignore[call-overload]
            raise ValueError("every threshold must be a finite number")

    def _kelvin(self, *names: str) -> None:
        self._within(150, 600, "a temperature in kelvin", *names)

    def _fraction(self, *names: str) -> None:
        self._within(0, 2, "a fraction (not percent)", *names)


@dataclass(frozen=True, kw_only=True)
class CfdaRules(_Checked):
    """Li, Nadon and Cihlar (2000), Table 1."""

    hot_t3: float = 315.0
    warm_background_t34: float = 14.0
    bright_r2: float = 0.22
    thin_cloud_t45: float = 4.1
    thin_cloud_t34: float = 19.0
    cold_cloud_t4: float = 260.0

    def __post_init__(self) -> None:
        self._kelvin("hot_t3", "cold_cloud_t4")
        self._fraction("bright_r2")


@dataclass(frozen=True, kw_only=True)
class IgbpRules(_Checked):
    """Li, Nadon, Cihlar and Stocks (2000), section 4."""

    cloud_r12: float = 1.2
    cloud_t5: float = 265.0
    warm_cloud_r12: float = 0.8
    warm_cloud_t5: float = 285.0
    hot_t3: float = 311.0
    hot_t34: float = 8.0
    bright_r2: float = 0.20
    glint_r12: float = 0.02
    largest_window: int = 15
    background_share: float = 0.25
    contrast_sd: float = 2.0
    contrast_t3: float = 3.0

    def __post_init__(self) -> None:
        self._kelvin("cloud_t5", "warm_cloud_t5", "hot_t3")
        self._fraction("cloud_r12", "warm_cloud_r12", "bright_r2", "glint_r12")
        self._within(0.001, 1, "a share", "background_share")
        self._within(3, 101, "a width in pixels", "largest_window")


@dataclass(frozen=True, kw_only=True)
class RobustDetectionRules(_Checked):
    """The robust detector. An excess is a radiance at T3's wavelength, in W / (m² sr µm), and a
    ratio is reflectance at that wavelength for each unit of R1."""

    # What is left out of a background.
    cloud_t4: float = 265.0
    cloud_r12: float = 0.6
    warm_cloud_t4: float = 295.0
    water_r2: float = 0.10
    flame_t3: float = 315.0
    flame_t34: float = 19.0
    flame_r2: float = 0.25
    flame_margin: float = 10.0
    driest_t34: float = 28.0
    peer_r1: float = 0.03
    background_pixels: int = 30
    largest_window: int = 31
    # Candidates.
    least_t3: float = 275.0
    least_t34: float = 8.0
    least_rise: float = 6.0
    red_kelvin: float = 80.0
    cloud_ratio: float = 0.5
    intense_t3: float = 330.0
    # Sunlight.
    red_ratio: float = 1.4
    white_ratio: float = 2.0
    smoke_ratio: float = 0.3
    water_r1: float = 0.04
    unseen_reflectance: float = 0.17
    bright_r2: float = 0.45
    mirror_r2: float = 0.6
    glint_degrees: float = 15.0
    oblique_degrees: float = 75.0
    # Fire.
    night_excess: float = 0.06
    day_excess: float = 0.35
    certain_night_excess: float = 0.8
    certain_day_excess: float = 3.0
    t3_sd: float = 2.0
    contrast_sd: float = 3.0
    overcast_factor: float = 1.5
    # Saturation and folding.
    scorched_t4: float = 285.0
    scorched_t34: float = 12.0
    scorched_sd: float = 1.0
    folded_t4: float = 280.0
    folded_t43: float = 15.0
    glowing_t4: float = 305.0
    glowing_rise: float = 10.0
    # Following a sure fire, and confidence.
    sure_strength: float = 1.5
    high_strength: float = 3.0
    follow_pixels: int = 30
    follow_excess_factor: float = 1.6
    follow_sunlight_share: float = 0.3
    follow_room_share: float = 0.4
    follow_t34: float = 14.0
    blur_share: float = 0.06

    def __post_init__(self) -> None:
        self._kelvin("cloud_t4", "warm_cloud_t4", "flame_t3", "least_t3", "intense_t3")
        self._kelvin("scorched_t4", "folded_t4", "glowing_t4")
        self._fraction("cloud_r12", "water_r2", "flame_r2", "peer_r1", "water_r1", "bright_r2")
        self._fraction("unseen_reflectance", "mirror_r2", "follow_sunlight_share", "blur_share")
        self._within(0.001, 100, "a radiance", "night_excess", "certain_night_excess")
        self._within(0, 100, "a radiance", "day_excess", "certain_day_excess")
        self._within(0.1, 50, "kelvin", "least_rise", "glowing_rise", "scorched_t34")
        self._within(0.1, 10, "a factor", "overcast_factor", "follow_excess_factor")
        self._within(0, 90, "degrees", "glint_degrees", "oblique_degrees")
        self._within(5, 101, "a width in pixels", "largest_window")
        self._within(1, 1000, "a count", "background_pixels", "follow_pixels")


@dataclass(frozen=True, kw_only=True)
class DynamicRules(_Checked):
    """Pu and others (2004), Figure 1. The paper's text would set `least_hotspots` to 2."""

    cloud_t3: float = 260.0
    cloud_r1: float = 0.80
    hot_t3: float = 315.0
    hotspot_sd: float = 1.0
    warm_background_t34: float = 14.0
    cold_cloud_t4: float = 260.0
    thin_cloud_t45: float = 4.0
    thin_cloud_t34: float = 19.0
    bright_r12: float = 0.75
    bright_r2: float = 0.30
    glint_r12: float = 0.01
    scar_sd: float = 3.5
    most_neighbours: int = 4
    least_hotspots: int = 0

    def __post_init__(self) -> None:
        self._kelvin("cloud_t3", "hot_t3", "cold_cloud_t4")
        self._fraction("cloud_r1", "bright_r12", "bright_r2", "glint_r12")
        self._within(1, 8, "a count", "most_neighbours")
        self._within(0, 1000, "a count", "least_hotspots")


@dataclass(frozen=True, kw_only=True)
class HandsRules(_Checked):
    """Fraser, Li and Cihlar (2000). `most_neighbours` is for MHANDS alone."""

    block_km: float = 200.0
    regional_sd: float = 1.0
    majority: int = 5
    local_sd: float = 1.0
    confirmed_share: float = 0.10
    most_neighbours: int = 4

    def __post_init__(self) -> None:
        self._within(0.001, 40_000, "a length in km", "block_km")
        self._within(1, 9, "a count", "majority", "most_neighbours")
        self._fraction("confirmed_share")


@dataclass(frozen=True, kw_only=True)
class DifferencingRules(_Checked):
    """Li, Nadon, Cihlar and Stocks (2000), section 3."""

    relative_drop: float = 0.09

    def __post_init__(self) -> None:
        self._fraction("relative_drop")


@dataclass(frozen=True, kw_only=True)
class SkyRules(_Checked):
    """The cloud, shadow and snow mask. A margin is measured from the region's clear land."""

    cold_t4: float = 260.0
    bright_r1: float = 0.28
    desert_t4: float = 300.0
    veil_r1_margin: float = 0.04
    veil_t4_margin: float = 4.0
    cirrus_t45_margin: float = 1.5
    night_t4_margin: float = 12.0
    snow_t34: float = 6.0
    snow_t4: float = 277.0
    shadow_r2_ratio: float = 0.7
    flame_t3: float = 315.0
    flame_t34: float = 19.0
    flame_r2: float = 0.22
    folded_t4: float = 280.0
    folded_t43: float = 15.0
    region_pixels: int = 128

    def __post_init__(self) -> None:
        self._kelvin("cold_t4", "desert_t4", "snow_t4", "flame_t3", "folded_t4")
        self._fraction("bright_r1", "veil_r1_margin", "shadow_r2_ratio", "flame_r2")
        self._within(16, 100_000, "a width in pixels", "region_pixels")


@dataclass(frozen=True, kw_only=True)
class RobustScarRules(_Checked):
    """The robust daily method. A loss is a fall in NDVI below a pixel's unburned level."""

    least_loss: float = 0.05
    noise_sd: float = 3.0
    veil_ratio: float = 1.05
    looks: int = 2
    edge_share: float = 0.45
    slip_share: float = 0.7
    most_fading: float = 0.15
    memory_weight: float = 0.25
    link_days: int = 10
    forget_days: int = 20
    region_pixels: int = 96
    # Faint burns.
    faint_share: float = 0.45
    char_ratio: float = 0.9
    near_pixels: int = 5
    shore_share: float = 0.9
    faint_loss: float = 0.23
    faint_neighbours: int = 5
    enclosing_neighbours: int = 7

    def __post_init__(self) -> None:
        self._fraction("least_loss", "veil_ratio", "edge_share", "slip_share", "most_fading")
        self._fraction("faint_share", "char_ratio", "shore_share", "faint_loss")
        self._within(0, 100, "a width in pixels", "near_pixels")
        self._within(1, 9, "a count", "faint_neighbours", "enclosing_neighbours")
        self._within(0.01, 1, "a share", "memory_weight")
        self._within(1, 200, "a count", "looks", "link_days", "forget_days")
        self._within(16, 100_000, "a width in pixels", "region_pixels")


@dataclass(frozen=True, kw_only=True)
class RobustHandsRules(_Checked):
    """The robust season method."""

    region_km: float = 100.0
    hotspot_margin_km: float = 2.0
    least_loss: float = 0.03
    noise_sd: float = 1.5
    slip_share: float = 0.7
    hotspot_share: float = 0.33
    burned_share: float = 0.48
    distant_share: float = 0.65
    gap_km: float = 0.7
    reach_km: float = 20.0
    outline_pixels: int = 6
    neighbour_loss: float = 0.15
    neutral_support: float = 0.42
    faint_loss: float = 0.15

    def __post_init__(self) -> None:
        self._fraction("least_loss", "slip_share", "hotspot_share", "burned_share", "distant_share")
        self._fraction("neighbour_loss", "neutral_support", "faint_loss")
        self._within(1, 100, "a width in pixels", "outline_pixels")
        self._within(0, 10, "a length in km", "gap_km")
        self._within(0.001, 40_000, "a length in km", "region_km", "hotspot_margin_km", "reach_km")
