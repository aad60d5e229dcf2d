"""Numbers, colours and an artist's fields as text, for the description of a figure."""

from __future__ import annotations

import sys
from typing import Any

SHORT = 12  # An array of up to so many numbers is written out.
BLOCKS = 6

# A field with this value is left out. These are fixed here, so that a new default of matplotlib's shows as a change.
USUAL = (
    "frameon True; axison True; frame_on True; aspect auto; adjustable box; anchor C; width_ratios (1.0); height_ratios (1.0); "
    "unscaled_dash_pattern (0.0, None); drawstyle default; solid_capstyle projecting; dash_capstyle butt; capstyle butt; "
    "solid_joinstyle round; joinstyle miter; antialiased True; markerfacecoloralt none; fillstyle full; labelpad 4.0; "
    "fontfamily (sans-serif); fontweight normal; fontstyle normal; fontvariant normal; stretch normal; rotation 0.0; "
    "rotation_mode default; mode fixed; align baseline; pad 0.0"
).split("; ")


class NotUnderstood(Exception):
    pass


class Job:
    """The description that is being written."""

    # Whether it is the description of format 3, which is released and must not change.
    is_old = False
    # Whether it may run a function of the case's once more, such as a tick formatter.
    may_call_back = False
    # What the figure uses that the description of format 3 misses. This is gathered while that of format 4 is written.
    misses: set[str] = set()


def number(value: float) -> str:
    mantissa, e, exponent = f"{value + 0.0:.11g}".partition("e")
    return mantissa + (".0" if mantissa[-1].isdigit() and "." not in mantissa else "") + e + exponent


def floats(values: Any) -> Any:
    """An array in which each masked value is NaN."""
    np = sys.modules["numpy"]
    return np.ma.filled(np.ma.asarray(values).astype(float), np.nan)


def numbers(values: Any) -> str:
    """A long array is its range, and for each block a mean above the minimum, with weights that tell the order."""
    np = sys.modules["numpy"]
    array = floats(values)
    flat = array.ravel()
    if flat.size <= SHORT:
        return "[" + " ".join(map(number, flat)) + "]"
    finite, size = np.isfinite(flat), "x".join(map(str, array.shape))
    gaps = np.flatnonzero(~finite)
    missing = f", {gaps.size} missing at {int((gaps.astype(object) ** 2).sum())}" if gaps.size else ""
    if not finite.any():
        return f"[{size} values{missing}]"
    low, high = flat[finite].min(), flat[finite].max()
    weights = 1 + np.arange(flat.size) * 0.6180339887498949 % 1
    # On a logarithmic axis, a point that is lost in the sum can still be seen to move.
    views = [flat - low, *([np.log(flat / low)] if 0 < low * 1e4 < high else [])] if low < high else []
    means = [block.mean() for view in views for block in np.array_split(np.where(finite, view, 0) * weights, BLOCKS)]
    return f"[{size} values from {number(low)} to {number(high)}{missing}: {' '.join(map(number, means))}]"


def colours(value: Any) -> str:
    colors = sys.modules["matplotlib.colors"]
    rgba = colors.to_rgba_array(value)
    if len(rgba) > 1 and (rgba == rgba[0]).all():
        rgba = rgba[:1]
    if len(rgba) > SHORT:
        return numbers(rgba)
    return " ".join(colors.to_hex(each, keep_alpha=each[3] < 1) for each in rgba) or "none"


def plain(value: Any, depth: int = 0) -> str:
    np = sys.modules["numpy"]
    if isinstance(value, str):
        return str(getattr(value, "value", value)).replace("\\", "\\\\").replace("\n", "\\n")
    if value is None or isinstance(value, (bool, np.bool_, slice)) or type(value).__module__ == "datetime":
        return str(value)
    if isinstance(value, (int, float, np.number)):
        return number(float(value))
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return numbers(value)
    if isinstance(value, (list, tuple, np.ndarray)):
        return "(" + ", ".join(plain(each, depth) for each in value) + ")"
    if isinstance(value, dict):
        return (
            "("
            + ", ".join(f"{str(key).lstrip('_')}={plain(value[key], depth)}" for key in sorted(value, key=str))
            + ")"
        )
    if hasattr(value, "get_matrix") or hasattr(value, "get_points") or hasattr(value, "get_window_extent"):
        return type(value).__name__
    if depth > 1 or not type(value).__module__.startswith("matplotlib"):
        raise NotUnderstood(type(value).__name__)
    return type(value).__name__ + plain(vars(value), depth + 1)


def field(owner: Any, name: str) -> Any:
    getter = getattr(owner, f"get_{name}", None)
    return getter() if getter else getattr(owner, name, getattr(owner, f"_{name}", None))


def fields(owner: Any, names: str) -> str:
    wanted = [name for name in names.split() if name != "hatch_linewidth" or (Job.is_old and owner.get_hatch())]
    values = {name: field(owner, name) for name in wanted}
    texts = {name: colours(v) if "color" in name else plain(v) for name, v in values.items() if v is not None}
    pairs = [f"{name} {text}" for name, text in texts.items() if text not in ("()", "[]")]
    # All but a few flags are usually off.
    return joined(
        *(pair for pair in pairs if pair not in USUAL and (not pair.endswith(" False") or pair[:-5] + "True" in USUAL))
    )


def unusual(owner: Any, **usual: Any) -> str:
    """Each private attribute whose value is not the usual one. A release that lacks the attribute has the usual one."""
    values = {name: plain(getattr(owner, f"_{name}", value)) for name, value in usual.items()}
    return joined(*(f"{name} {text}" for name, text in values.items() if text != plain(usual[name])))


def joined(*texts: str) -> str:
    return ", ".join(text for text in texts if text)
