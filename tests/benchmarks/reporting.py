"""One line a figure, beside its yardstick and its target."""


def show(work, seconds, yardstick, its_seconds, target):
    if target > 0:
        ratio, verdict = its_seconds / seconds, f"x faster (target {target})"
        met = ratio >= target
    else:
        ratio, verdict = seconds / its_seconds, f"x as long (limit {-target})"
        met = ratio <= -target
    print(
        f"{work:36}{seconds:7.3f} s | {yardstick:20}{its_seconds:7.3f} s |{ratio:6.1f}{verdict}"
        + "  MISSED" * (not met),
        flush=True,
    )


def show_memory(work, peak, limit=1.5):
    print(
        f"{work:36}{peak / 1e9:7.2f} GB (limit {limit})" + "  MISSED" * (peak > limit * 1e9),
        flush=True,
    )
