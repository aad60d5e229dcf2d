"""Where things stand in a figure: data on an axis or a colour scale, and axes in their figure."""

from __future__ import annotations

import sys
from typing import Any, Callable

from drawing import is_harmless, is_harmless_place
from values import BLOCKS, SHORT, Job, NotUnderstood, fields, floats, joined, numbers

# A number is written with eleven digits. A datum must not be able to move unseen by a thousandth of its scale.
LAST_DIGIT, LEAST_MOVE = 1e-10, 1e-3

# From matplotlib 3.9, 3D axes widen the limits that they choose by this factor, and their box too.
ZOOM_3D = 25 / 24


def on_scale(values: Any, ends: Any, to_shares: Callable[[Any], Any] | None = None) -> str:
    """Values on a scale that shows the range between `ends`. `to_shares` is given if the scale is not linear.

    Where the digits of the values do not tell their places, as beside a no-data value of -3.4e38, the word `shown` and
    their shares of the scale follow.
    """
    np, flat = sys.modules["numpy"], floats(values).ravel()
    finite, (start, end) = flat[np.isfinite(flat)], map(float, ends)
    if not finite.size or start == end:
        return numbers(values)
    low, high = finite.min(), finite.max()
    is_long = flat.size > SHORT
    unseen = LAST_DIGIT * (max(abs(start), abs(end)) + ((high - low) * flat.size / BLOCKS if is_long else 0))
    if to_shares:
        shares = floats(to_shares(flat))
        has_enough_digits = not is_long or 0 < low * 1e4 < high
        is_coarse = not has_enough_digits and (abs(floats(to_shares(flat + unseen)) - shares) > LEAST_MOVE).any()
    elif unseen > LEAST_MOVE * abs(end - start):
        shares, is_coarse = (flat - start) / (end - start), True
    else:
        return numbers(values)
    if is_coarse:
        Job.misses.add("data with too few digits for its scale")
    beyond = shares - shares.clip(-1, 2)
    return f"{numbers(values)} shown {numbers((shares.clip(-1, 2) + np.arcsinh(beyond)).round(9))}"


def on_axis(values: Any, ruler: Any) -> str:
    if Job.is_old or ruler is None:
        return numbers(values)
    ends, transform = limits(ruler), ruler.get_transform()
    if transform.is_affine:
        return on_scale(values, ends)
    if not is_harmless(transform):
        raise NotUnderstood("a function of its scale")
    start, end = transform.transform(ends)
    return on_scale(values, ends, lambda flat: (transform.transform(flat) - start) / (end - start))


def on_colour_scale(artist: Any) -> str:
    values, norm = artist.get_array(), artist.norm
    if Job.is_old:
        return numbers(values)
    kind = type(norm).__name__
    if not is_harmless(norm) or kind == "FuncNorm":
        Job.misses.add("a norm of the case's own")
    if not is_harmless(norm):
        raise NotUnderstood("its norm")
    if kind in ("BoundaryNorm", "NoNorm"):
        return on_scale(values, (0, 1), lambda flat: norm(flat) / artist.get_cmap().N)
    if not norm.scaled():
        return numbers(values)
    return on_scale(values, (norm.vmin, norm.vmax), None if kind in ("Normalize", "CenteredNorm") else norm)


def limits(ruler: Any) -> Any:
    start, end = ruler.get_view_interval()
    if Job.is_old or not (getattr(ruler.axes, "_view_margin", 0) and ruler._get_autoscale_on()):
        return start, end
    margin = (end - start) * (1 - 1 / ZOOM_3D) / 2
    return [0 if abs(each) < abs(margin) * LAST_DIGIT else each for each in (start + margin, end - margin)]


def placed(artist: Any, transform: Any, points: Any) -> str:
    """Points in the coordinates that they were given in, or else as shares of the axes or the figure."""
    np, axes = sys.modules["numpy"], artist.axes
    points = np.ma.filled(np.ma.asarray(points, dtype=float), np.nan).reshape(-1, 2)
    bases = [("", axes.transData), (" of the axes", axes.transAxes)] if axes else []
    bases += [(" along x", axes.get_xaxis_transform()), (" along y", axes.get_yaxis_transform())] if axes else []
    for name, base in [*bases, (" of the figure", artist.figure.transSubfigure)]:
        if transform == base or transform.contains_branch(base):
            return columns(points if transform == base else (transform - base).transform(points), axes, name)
    if not (Job.may_call_back or is_harmless_place(artist)):
        raise NotUnderstood("a function of its scale")
    area = axes.transAxes if axes else artist.figure.transSubfigure
    return columns(area.inverted().transform(transform.transform(points)).round(4), axes, " of the area")


def columns(points: Any, axes: Any, base: str) -> str:
    def column(name: str, values: Any) -> str:
        if Job.is_old or base not in ("", f" along {name}"):
            return numbers(values)
        if axes.name == "3d":
            # The points are projected already, so the limits of the axes do not apply to them.
            ends = getattr(axes.viewLim, f"interval{name}")
            return on_scale(values, ends, lambda flat: (flat - ends[0]) / (ends[1] - ends[0]))
        return on_axis(values, axes._axis_map[name])

    return f"x {column('x', points[:, 0])}, y {column('y', points[:, 1])}{base}"


def outline(shape: Any) -> tuple[str, str]:
    """The kind of a patch, and its points. In format 4, an upright rectangle is two corners, whichever class it has."""
    kind, path = type(shape).__name__, getattr(shape, "_path_original", None) or shape.get_path()
    points = shape.get_patch_transform().transform(path.vertices)
    # `axvspan` makes a Polygon up to matplotlib 3.8, and then a Rectangle. The order of the corners moves only dashes.
    if not Job.is_old and kind in ("Polygon", "Rectangle") and len(points) == 5 and not shape._dash_pattern[1]:
        moves = points[1:] != points[:-1]
        if (moves[0] != moves[1]).all() and (moves[:2] == moves[2:]).all() and (points[0] == points[4]).all():
            if moves[0].sum() == 1:
                kind, points = "Rectangle", [points.min(axis=0), points.max(axis=0)]
    return kind, placed(shape, shape.get_data_transform(), points)


def place_of_axes(ax: Any) -> str:
    spec, inset = ax.get_subplotspec(), getattr(ax.get_axes_locator(), "_bounds", None)
    if inset is not None:
        return numbers(inset)
    if not spec:
        return numbers(ax.get_position(original=True).extents.round(2))
    if Job.is_old:
        top = spec.get_topmost_subplotspec()
        geometries = dict.fromkeys(str(tuple(map(int, each.get_geometry()))) for each in (top, spec))
        return joined(*geometries, fields(spec.get_gridspec(), "width_ratios height_ratios"))
    # A layout engine moves axes by the size of their text, and `tight_layout` leaves a placeholder of an engine behind.
    is_fixed = ax.figure.get_layout_engine() is None
    if is_fixed or not ax.get_in_layout():
        return numbers((ax.get_position(original=True).extents + LAST_DIGIT).round(3 if is_fixed else 2))
    return f"{numbers(shares_of_grid(spec).round(4))} of the grid"


def shares_of_grid(spec: Any) -> Any:
    """Left, top, right and bottom of a cell, without the gaps. Releases divide the grid of a colour bar differently."""
    np, grid = sys.modules["numpy"], spec.get_gridspec()
    xs, ys = (np.cumsum([0, *each]) / sum(each) for each in (grid.get_width_ratios(), grid.get_height_ratios()))
    own = np.array([[xs[spec.colspan.start], ys[spec.rowspan.start]], [xs[spec.colspan.stop], ys[spec.rowspan.stop]]])
    outer = getattr(grid, "_subplot_spec", None)
    start, end = shares_of_grid(outer) if outer else np.array([[0, 0], [1, 1]])
    return start + own * (end - start)
