"""What the description of format 4 says of an artist beyond that of format 3.

Most of these are properties that test/bench/figure_search.py finds to change pixels. A usual value is not written.
"""

from __future__ import annotations

import sys
from typing import Any, Iterator

from drawing import covered_labels, drawn_ticks, has_pie
from places import LAST_DIGIT, ZOOM_3D, on_scale, placed, shares_of_grid
from values import Job, NotUnderstood, colours, fields, joined, numbers, plain, unusual

MOVE, LINE, CLOSE = 1, 2, 79  # The codes of a path's points.


def details(kind: str, artist: Any, is_placed: bool) -> list[str]:
    own = globals()[f"{kind}_details"](artist, is_placed)
    text = joined(*own, unusual(artist, animated=False), clip_box(artist), own_projection(artist))
    return [text] if text else []


def clip_box(artist: Any) -> str:
    box, ax = artist.get_clip_box(), artist.axes
    if box is None or not artist.get_clip_on():
        return ""
    area = ax.transAxes if ax else artist.figure.transSubfigure
    shares = area.inverted().transform(box.get_points()).round(3)
    return "" if shares.tolist() == [[0, 0], [1, 1]] else f"clipped to {numbers(shares)}"


def own_projection(artist: Any) -> str:
    """A 3D artist is described by its points in space, which tell nothing of a transform that follows the projection."""
    if hasattr(artist, "_offsets3d"):
        transform = artist.get_offset_transform()
    elif hasattr(artist, "get_data_3d") or hasattr(artist, "get_position_3d"):
        transform = artist.get_transform()
    else:
        return ""
    is_usual = not artist.axes or transform == artist.axes.transData
    return "" if is_usual else f"projected to {placed(artist, transform, [[0, 0], [1, 0], [0, 1]])}"


def order_of_labels(artists: list[Any]) -> Iterator[str]:
    pairs = covered_labels(artists)
    if pairs:
        Job.misses.add("which label is on top")
    # Other labels are listed in the order in which they are drawn.
    if has_pie(artists):
        yield from sorted(f"{plain(over.get_text())} covers {plain(under.get_text())}" for under, over in pairs)


def figure_details(fig: Any, is_placed: bool) -> Iterator[str]:
    if hasattr(fig, "_subplotspec"):
        yield f"at {numbers(shares_of_grid(fig._subplotspec).round(4))} of the grid"
    for name, along in (("suptitle", 0), ("supxlabel", 0), ("supylabel", 1)):
        label = getattr(fig, f"_{name}", None)
        if label is not None:
            is_fixed = fig.get_layout_engine() is None or not getattr(label, "_autopos", False)
            yield f"{name} at {plain(label.get_position() if is_fixed else label.get_position()[along])}"
    yield from order_of_labels(fig.get_children())


def axes_details(ax: Any, is_placed: bool) -> Iterator[str]:
    if ax.name == "3d":
        yield f"box {numbers((ax._box_aspect / (ZOOM_3D if hasattr(ax, '_view_margin') else 1)).round(5))}"
        yield unusual(ax, vertical_axis=2)
    if ax.get_axes_locator() and not hasattr(ax, "_colorbar") and ax.figure.get_layout_engine() is None:
        yield f"located at {numbers((ax._position.extents + LAST_DIGIT).round(3))}"
    yield fields(ax, "longitude_cap")
    for title, usual in ((ax._left_title, 0), (ax.title, 0.5), (ax._right_title, 1)):
        yield "" if title.get_position()[0] == usual else f"title at {plain(title.get_position()[0])}"
    yield from order_of_labels(ax.get_children())


def axis_details(ruler: Any, is_placed: bool) -> Iterator[str]:
    yield unusual(ruler, tick_position="default", rotate_label=None)
    if ruler.axes.name == "polar":
        yield joined(*dict.fromkeys(fields(tick, "size tickdir") for tick in drawn_ticks(ruler)))
    along = ruler.label.get_position()[0 if ruler is ruler.axes.xaxis else 1]
    if ruler.axes.name != "3d" and along != 0.5:
        yield f"label at {plain(along)}"
    if getattr(ruler, "offset_text_position", "") in ("top", "right"):
        yield f"offset at the {ruler.offset_text_position}"


def line_details(curve: Any, is_placed: bool) -> Iterator[str]:
    if curve.is_dashed():
        yield unusual(curve, dashjoinstyle="round")
    if hasattr(curve, "_slope"):
        yield f"{placed(curve, curve._transform, curve._xy1)}, over {numbers(curve.get_xydata())}"
    marker = curve._marker
    if marker:
        yield unusual(marker, user_capstyle=None, user_joinstyle=None)
    yield unusual(curve, axlim_clip=False)


def hatching(artist: Any, is_hatched: bool) -> str:
    if not is_hatched:
        return ""
    # A hatch has a getter for its colour from matplotlib 3.11, and a width of its own from 3.10.
    colour = colours(artist.get_hatchcolor() if hasattr(artist, "get_hatchcolor") else artist._hatch_color)
    width = getattr(artist, "_hatch_linewidth", sys.modules["matplotlib"].rcParams["hatch.linewidth"])
    edge = colours(artist.get_edgecolor())
    if colour[:7] != (edge[:7] if edge not in ("none", "#00000000") else "#000000"):
        Job.misses.add("the colour of a hatch")
    return f"hatch colour {colour}, hatch width {plain(width)}"


def strokes(paths: Any) -> str:
    """Where the pen is lifted, bends or closes a path. Nothing if each path is one stroke of straight lines."""
    np = sys.modules["numpy"]
    codes = np.concatenate([[], *(each.codes[1:] for each in paths if each.codes is not None)])
    if (codes == LINE).all():
        return ""
    is_closed = [each.codes is not None and len(each.codes) > 0 and each.codes[-1] == CLOSE for each in paths]
    return "closed" if all(is_closed) and (codes != LINE).sum() == len(paths) else f"strokes {numbers(codes)}"


def patch_details(shape: Any, is_placed: bool) -> Iterator[str]:
    yield hatching(shape, bool(shape.get_hatch()))
    if getattr(shape, "_gapcolor", None) is not None:
        yield f"gapcolor {colours(shape._gapcolor)}"
    yield unusual(shape, mutation_aspect=1) if getattr(shape, "_mutation_aspect", None) is not None else ""
    yield "no width" if hasattr(shape, "r") and shape.width == 0 else ""
    yield unusual(shape, visible_edges="BRTL", patch_type="line")
    if type(shape).__name__ == "Rectangle" and shape in (getattr(shape.axes, "patch", None), shape.figure.patch):
        corners = placed(shape, shape.get_transform(), [[0, 0], [1, 1]])
        yield "" if corners.startswith("x [0.0 1.0], y [0.0 1.0] of the") else corners
    if is_placed and getattr(shape, "_posA_posB", None) is not None and not hasattr(shape, "xy1"):
        yield placed(shape, shape.get_transform(), [shape._convert_xy_units(each) for each in shape._posA_posB])
    yield fields(shape, "patchA patchB") if is_placed else ""
    patches = sys.modules["matplotlib.patches"]
    if isinstance(shape, (patches.PathPatch, patches.Polygon)) and is_placed:
        yield strokes([shape.get_path()]).replace("closed", "")
        yield "" if shape.get_path().codes is not None and CLOSE in shape.get_path().codes[-1:] else "open"


def text_details(label: Any, is_placed: bool) -> Iterator[str]:
    yield unusual(label, transform_rotates_text=False, annotation_clip=None, axlim_clip=False)
    yield unusual(label, features=None, language=None)
    if "$" in label.get_text():
        yield joined(unusual(label, parse_math=True), f"math in {label.get_math_fontfamily()}")
    if hasattr(label, "xycoords"):
        for coordinates, point in ((label.xycoords, label.xy), (label.anncoords, label.get_position())):
            transform = label.axes.transData if label.axes and coordinates == "data" else coordinates
            if hasattr(transform, "contains_branch"):
                yield placed(label, transform, [label.convert_xunits(point[0]), label.convert_yunits(point[1])])


def collection_details(many: Any, is_placed: bool) -> Iterator[str]:
    np, kind = sys.modules["numpy"], type(many).__name__
    hatches = getattr(many, "hatches", ()) if getattr(many, "filled", False) else ()
    if any(hatches):
        Job.misses.add("the hatches of filled contours")
        yield f"hatches {plain(hatches)}"
    yield hatching(many, bool(many.get_hatch()) or any(hatches))
    if getattr(many, "_gapcolor", None) is not None:
        yield f"gapcolor {colours(many._gapcolor)}"
    yield unusual(many, capstyle=None, joinstyle=None, axlim_clip=False, units="points", depthshade_minalpha=0.3)
    smoothed = np.ravel(getattr(many, "_antialiased", many._antialiaseds))
    yield "" if smoothed.all() else f"antialiased {numbers(smoothed)}"
    if kind == "Quiver":
        yield fields(many, "minshaft minlength")
        yield f"at {placed(many, many.get_offset_transform(), many.get_offsets())}"
        yield from (f"{name} {on_scale(getattr(many, name), (0, many.scale))}" for name in "UV" if many.scale)
    elif kind != "QuadMesh":
        yield strokes(many.get_paths())
    is_marker = many.get_offset_transform() != sys.modules["matplotlib.transforms"].IdentityTransform()
    if is_marker and kind != "Quiver":
        own = many.get_transform()
        if not own.is_affine:
            raise NotUnderstood("the transform of its markers")
        if not np.array_equal(own.get_matrix(), np.eye(3)):
            yield f"markers span {placed(many, own, [[0, 0], [1, 0], [0, 1]])}"
    elif not is_marker and np.any(many.get_offsets()):
        yield f"moved by {numbers(many.get_offsets())}"


def image_details(picture: Any, is_placed: bool) -> Iterator[str]:
    stage = getattr(picture, "_interpolation_stage", "auto")
    # Up to matplotlib 3.9, the usual stage is "data".
    yield "" if stage == ("auto" if hasattr(picture, "_colorizer") else "data") else f"interpolation_stage {stage}"
    if is_placed and picture.axes:
        left, right, bottom, top = picture.get_extent()
        yield f"from {placed(picture, picture.get_transform(), [[left, bottom], [right, top]])}"
    yield unusual(picture, filternorm=True, filterrad=4.0, resample=True)


def box_details(holder: Any, is_placed: bool) -> Iterator[str]:
    yield unusual(holder, clip_children=False, dpi_cor=True, box_alignment=(0.5, 0.5), annotation_clip=None)
    if type(holder).__name__ == "Table":
        cells = [cell for _, cell in sorted(holder.get_celld().items())]
        # A column that is fitted to its text has another width under another renderer.
        sizes = [(0 if holder._autoColumns else cell.get_width(), cell.get_height(), cell.angle) for cell in cells]
        yield f"widths, heights and angles {numbers(sys.modules['numpy'].round(sizes, 3))}"
    if type(holder).__name__ == "DrawingArea":
        yield f"area {fields(holder, 'width height xdescent ydescent')}"
