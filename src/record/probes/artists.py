"""Describes what a matplotlib figure shows, artist by artist.

A description holds nothing that depends on the size of a glyph, so that it is the same under another renderer. Whatever
might draw something that it does not hold is listed as "not understood". The description of format 4 differs from that
of format 3 wherever `Job.is_old` is asked, and by the lines of details.py.
"""

from __future__ import annotations

import os
import sys
from typing import Any, Iterator

from details import details
from drawing import drawn_ticks, in_order, is_harmless
from places import limits, on_axis, on_colour_scale, outline, place_of_axes, placed
from values import Job, NotUnderstood, colours, fields, joined, number, numbers, plain

# The classes whose `draw` is known, by the function that describes them.
DRAWN_BY = {
    "figure": "Figure SubFigure",
    "axes": "_AxesBase PolarAxes Axes3D",
    "axis": "Axis",
    "line": "Line2D Line3D AxLine",
    "patch": "Patch Shadow Arc Spine _ColorbarSpine FancyArrowPatch ConnectionPatch Cell",
    "text": "Text Text3D Annotation",
    "collection": "Collection _CollectionWithSizes RegularPolyCollection EllipseCollection QuadMesh ContourSet Quiver"
    " Path3DCollection",
    "image": "_ImageBase",
    "box": "Legend Table OffsetBox PaddedBox DrawingArea TextArea AuxTransformBox AnchoredOffsetbox OffsetImage"
    " AnnotationBbox",
}

# What each kind has besides its data: `x` stands for `get_x()`, or else the attribute `x` or `_x`.
COMMON = "alpha path_effects sketch_params"
STROKE = "linewidth unscaled_dash_pattern"
FIELDS = {
    "figure": "dpi frameon",
    "axes": "axison frame_on aspect adjustable box_aspect anchor theta_offset theta_direction rorigin rlabel_position"
    " elev azim roll focal_length draw_grid",
    "line": f"color {STROKE} gapcolor drawstyle solid_capstyle dash_capstyle solid_joinstyle antialiased",
    "marker": "markersize markerfacecolor markerfacecoloralt markeredgecolor markeredgewidth fillstyle markevery",
    "patch": f"facecolor edgecolor {STROKE} hatch hatch_linewidth capstyle joinstyle antialiased",
    "shape": "theta1 theta2 xy1 xy2 coords1 coords2 posA_posB arrowstyle connectionstyle mutation_scale shrinkA shrinkB",
    "text": "color fontfamily fontsize fontweight fontstyle fontvariant stretch horizontalalignment verticalalignment"
    " multialignment rotation_mode usetex wrap",
    "collection": "sizes linewidth us_linestyles hatch hatch_linewidth widths heights angles shading rotation depthshade",
    "arrows": "X Y U V Umask scale width headwidth headlength headaxislength pivot units scale_units angles",
    "image": "extent origin interpolation Ax Ay",
    "norm": "vmin vmax vcenter gamma boundaries linthresh linscale",
    "scale": "base linthresh linscale linear_width",
    "box": "loc loc_real ncols pad sep borderpad borderaxespad align mode zoom xy xybox xycoords boxcoords shadow",
}


def mapping(artist: Any) -> str:
    np, cmap = sys.modules["numpy"], artist.get_cmap()
    if not Job.may_call_back and not is_harmless(cmap):
        raise NotUnderstood("its colour map")
    table = cmap(np.ma.masked_invalid([*np.linspace(0, 1, cmap.N), -1, 2, np.nan])).round(2)
    norm = f"{type(artist.norm).__name__} {fields(artist.norm, FIELDS['norm'])}"
    name = "" if cmap.name in ("from_list", "unnamed") else f" {cmap.name}"
    return f"values {on_colour_scale(artist)}, colour map{name} {numbers(table)}, {norm}"


def figure(fig: Any, is_placed: bool) -> Iterator[Any]:
    # seaborn widens a figure by the text of its legend.
    yield f"figure: {joined(numbers((fig.bbox.size / fig.dpi).round(1)) + ' inches', fields(fig, FIELDS['figure']))}"
    titles = [getattr(fig, name, None) for name in ("_suptitle", "_supxlabel", "_supylabel")]
    yield ("background", fig.patch, False)
    yield from ((None, child, child not in titles) for child in in_order(fig.get_children()) if child is not fig.patch)


def axes(ax: Any, is_placed: bool) -> Iterator[Any]:
    # Up to matplotlib 3.8, the box of 3D axes has other numbers for the same shape. details.py has it in format 4.
    own = FIELDS["axes"] if Job.is_old or ax.name != "3d" else FIELDS["axes"].replace("box_aspect", "")
    yield f"axes {ax.name} at {place_of_axes(ax)}: {fields(ax, own)}"
    yield f"  limits: x {numbers(limits(ax.xaxis))}, y {numbers(limits(ax.yaxis))}"
    titles = {ax.title: "title", ax._left_title: "left title", ax._right_title: "right title"}
    frame = {ax.patch: "background", **{spine: f"{name} spine" for name, spine in ax.spines.items()}}
    rulers = {each: f"{name} axis" for name, each in ax._axis_map.items()}
    is_3d = ax.name == "3d"
    has_rulers = ax._axis3don if is_3d else ax.axison
    hidden = [*([] if has_rulers else rulers), *([] if ax.axison and ax._frameon else frame)]
    for child in in_order([*([*titles, *rulers] if Job.is_old else [ax.patch]), *ax.get_children()]):
        if child in hidden and not (is_3d and child is ax.patch):
            continue
        name = titles.get(child) or frame.get(child) or rulers.get(child)
        yield (name, child, name is None or (child in titles and not ax._autotitlepos))


def axis(ruler: Any, is_placed: bool) -> Iterator[Any]:
    scale = f"{ruler.get_scale()} {fields(ruler.get_transform(), FIELDS['scale'])}".strip()
    if not (Job.may_call_back or is_harmless(ruler.get_transform())):
        raise NotUnderstood("a function of its scale")
    if scale.startswith("function"):
        samples = sys.modules["numpy"].linspace(*ruler.get_view_interval(), 50)
        scale += f" {numbers(ruler.get_transform().transform(samples))} over"
    yield f"axis: {scale} {numbers(limits(ruler))}, {fields(ruler, 'label_position labelpad axinfo')}"
    yield from [("label", ruler.label, not ruler._autolabelpos), ("offset", ruler.offsetText, False)]
    yield from ((name, getattr(ruler, name), False) for name in ("pane", "line") if hasattr(ruler, name))
    ticks = ruler._update_ticks() if Job.may_call_back else drawn_ticks(ruler)
    labels = [each.get_text() for tick in ticks for each in (tick.label1, tick.label2) if each.get_visible()]
    yield f"  ticks: {numbers([tick.get_loc() for tick in ticks])} {plain(' | '.join(labels))}"
    styles: dict[str, list[int]] = {}
    for index, tick in enumerate(ticks):
        for name in ("tick1line", "tick2line", "gridline", "label1", "label2"):
            part = getattr(tick, name)
            if tick.get_visible() and part.get_visible():
                style = text_style(part) if "label" in name else line_style(part)
                style = joined(f"{name}: {style}", fields(part, COMMON), f"pad {plain(tick.get_pad())}")
                more = [] if Job.is_old else tick_details(tick, part)
                styles.setdefault(joined(style, *more), []).append(index)
    yield from (f"  {style}" + (f", at {at}" if len(at) < len(ticks) else "") for style, at in styles.items())


def tick_details(tick: Any, part: Any) -> list[str]:
    if tick.get_agg_filter() or part.get_agg_filter() or "draw" in vars(part):
        raise NotUnderstood("the way of drawing its ticks")
    if not hasattr(part, "get_bbox_patch"):
        return details("line", part, False)
    return [*details("text", part, False), *map(str.strip, describe(part.get_bbox_patch(), "box", False))]


def line_style(curve: Any) -> str:
    stroke = fields(curve, FIELDS["line"]) if curve.get_linestyle() != "None" else "no line"
    marker = curve._marker
    if not marker:
        return stroke
    shape = marker.get_marker() if isinstance(marker.get_marker(), (str, int)) and not marker._user_transform else None
    form = numbers(marker.get_transform().transform(marker.get_path().vertices)) if shape is None else shape
    # A marker that is made of strokes has no face, and releases differ in the colour that they give to it.
    is_strokes = not Job.is_old and shape in ("_", "|", "+", "x", 0, 1, 2, 3)
    own = FIELDS["marker"].replace("markerfacecolor ", "") if is_strokes else FIELDS["marker"]
    return f"{stroke}, marker {form}, {fields(curve, own)}"


def in_space(artist: Any, columns: Any) -> str:
    rulers = artist.axes._axis_map
    return ", ".join(f"{name} {on_axis(each, rulers.get(name))}" for name, each in zip("xyz", columns))


def line(curve: Any, is_placed: bool) -> Iterator[Any]:
    if not is_placed:
        yield "line:"
    elif hasattr(curve, "get_data_3d"):
        yield f"line: {in_space(curve, curve.get_data_3d())}"
    elif hasattr(curve, "_slope"):
        yield f"line: {fields(curve, 'xy1 xy2 slope')}"
    else:
        yield f"line: {placed(curve, curve.get_transform(), curve.get_xydata())}"
    yield f"  {line_style(curve)}"


def patch(shape: Any, is_placed: bool) -> Iterator[Any]:
    kind = type(shape).__name__
    own = fields(
        shape, FIELDS["shape"] if is_placed else "arrowstyle connectionstyle mutation_scale shrinkA shrinkB boxstyle"
    )
    if hasattr(shape, "spine_type"):
        own = fields(shape, "bounds") + f" {plain(shape._position)}"
    elif hasattr(shape, "r"):
        # Up to matplotlib 3.10, a pie's shares have only seven digits.
        sizes = [*shape.center, shape.r, shape.width or 0, shape.theta1, shape.theta2]
        own = f"centre, radius, width and angles {numbers([float(f'{each:.5g}') for each in sizes])}"
        own += f", {placed(shape, shape.get_data_transform(), [[0, 0], [1, 1]])}"
    elif is_placed and getattr(shape, "_posA_posB", None) is None:
        kind, points = outline(shape)
        own += f" {points}"
    yield f"{kind}: {own.strip()}"
    yield f"  {fields(shape, FIELDS['patch'])}"


def text_style(label: Any) -> str:
    spacing = "" if label._linespacing in (1.2, "normal") else f"linespacing {plain(label._linespacing)}"
    file = os.path.basename(label.get_fontproperties().get_file() or "")
    angle = round(label.get_rotation(), 1)
    return joined(fields(label, FIELDS["text"]), f"rotation {number(angle)}" if angle else "", spacing, file)


def text(label: Any, is_placed: bool) -> Iterator[Any]:
    yield f"text: {plain(label.get_text())}"
    if hasattr(label, "xycoords"):
        at = [label.convert_xunits(label.xy[0]), label.convert_yunits(label.xy[1])]
        yield f"  at {plain(at)} {plain(label.xycoords)}, from {plain(label.get_unitless_position())} {plain(label.anncoords)}"
    elif hasattr(label, "get_position_3d"):
        yield f"  at {numbers(label.get_position_3d())}, {fields(label, 'dir_vec')}"
    elif is_placed:
        # The label of a pie's wedge is placed by its share.
        position = [float(f"{each:.6g}") if abs(each) < 10 else each for each in label.get_unitless_position()]
        yield f"  at {placed(label, label.get_transform(), position)}"
    yield f"  {text_style(label)}"
    yield from [("box", label.get_bbox_patch(), False), ("arrow", getattr(label, "arrow_patch", None), False)]


def collection(many: Any, is_placed: bool) -> Iterator[Any]:
    np, kind = sys.modules["numpy"], type(many).__name__
    if not Job.is_old:
        # `fill_between` has a class of its own from matplotlib 3.10.
        kind = kind.replace("FillBetween", "")
    if kind == "Quiver":
        # Where it has chosen the size of its arrows, it has gone by that of the axes.
        yield f"{kind}: {fields(many, FIELDS['arrows'])}"
    elif kind == "QuadMesh":
        yield f"{kind}: {placed(many, many.get_transform(), many.get_coordinates())}"
    else:
        paths = many.get_paths()
        points = np.concatenate([np.zeros((0, 2)), *(path.vertices for path in paths)])
        is_marker = many.get_offset_transform() != sys.modules["matplotlib.transforms"].IdentityTransform()
        shapes = numbers(points) if is_marker or not is_placed else placed(many, many.get_transform(), points)
        yield f"{kind}: of {numbers([len(path.vertices) for path in paths])} points, {shapes}"
        if hasattr(many, "_offsets3d"):
            yield f"  at {in_space(many, many._offsets3d)}"
        elif is_marker and is_placed:
            yield f"  at {placed(many, many.get_offset_transform(), many.get_offsets())}"
    is_mapped = many.get_array() is not None
    if is_mapped:
        yield f"  {mapping(many)}"
    # A 3D scatter's getters shade by depth, in another way in each release.
    source = {"face": many._facecolors, "edge": many._edgecolors}
    is_own = {side: not (is_mapped and getattr(many, f"_{side}_is_mapped", False)) for side in source}
    paint = [f"{side} {plain(v) if isinstance(v, str) else colours(v)}" for side, v in source.items() if is_own[side]]
    yield f"  {', '.join([*paint, fields(many, FIELDS['collection'])])}"


def image(picture: Any, is_placed: bool) -> Iterator[Any]:
    array = picture.get_array()
    yield f"image: {mapping(picture) if array.ndim == 2 else numbers(array)}"
    corners = f", {placed(picture, picture.get_transform(), [[0, 0], [1, 0], [0, 1]])}" if is_placed else ""
    own = fields(picture, FIELDS["image"] if is_placed else "origin interpolation")
    # matplotlib 3.10 gave the usual interpolation a new name.
    yield f"  {own if Job.is_old else own.replace('interpolation antialiased', 'interpolation auto')}{corners}"


def box(holder: Any, is_placed: bool) -> Iterator[Any]:
    """A box lays out what is in it by the size of its text."""
    kind, anchor = type(holder).__name__, getattr(holder, "_bbox_to_anchor", None)
    own = fields(holder, FIELDS["box"]) + (
        f", anchor {numbers(getattr(anchor, '_bbox', anchor).extents)}" if anchor else ""
    )
    if own:
        yield f"{kind}: {own}"
    if kind == "Table":
        for (row, column), cell in sorted(holder.get_celld().items()):
            yield from [(f"cell {row} {column}", cell, False), (None, cell.get_text(), False)]
        return
    frames = [getattr(holder, name, None) for name in ("patch", "arrow_patch")]
    yield from ((None, child, False) for child in dict.fromkeys([*holder.get_children(), *frames]))
    if kind in ("DrawingArea", "AuxTransformBox"):
        paths = [
            (each.get_path(), getattr(each, "get_patch_transform", None))
            for each in holder.get_children()
            if hasattr(each, "get_path")
        ]
        yield from (
            f"  outline {numbers(to().transform(path.vertices) if to else path.vertices)}" for path, to in paths
        )


def describe(artist: Any, name: str | None = None, is_placed: bool = True) -> Iterator[str]:
    """The lines of an artist and of all in it. Its function gives lines, and the parts that are artists themselves."""
    if artist is None or not artist.get_visible():
        return
    drawer = next(each for each in type(artist).__mro__ if "draw" in vars(each))
    kind = next((key for key, names in DRAWN_BY.items() if drawer.__name__ in names.split()), None)
    if kind == "text" and artist.get_text() == "" and getattr(artist, "arrow_patch", None) is None:
        return
    try:
        is_matplotlibs = drawer.__module__.startswith(("matplotlib.", "mpl_toolkits.mplot3d."))
        if not kind or not is_matplotlibs or "draw" in vars(artist) or artist.get_agg_filter():
            raise NotUnderstood("its way of drawing")
        parts = list(globals()[kind](artist, is_placed))
        parts += [] if Job.is_old else [f"  {each}" for each in details(kind, artist, is_placed)]
        clip = getattr(artist.get_clip_path(), "_patch", artist.get_clip_path())
        if clip is not None and clip is not getattr(artist.axes, "patch", None):
            parts.append(
                ("clipped to", clip, True) if hasattr(clip, "draw") else f"  clipped to {numbers(clip._path.vertices)}"
            )
        common = joined(fields(artist, COMMON), "not clipped" if is_placed and not artist.get_clip_on() else "")
    except Exception as error:
        yield f"not understood: {type(artist).__name__} ({error if isinstance(error, NotUnderstood) else type(error).__name__})"
        return
    own = [part for part in parts if isinstance(part, str)]
    if own and name:
        own[0] = f"{name}:{own[0].partition(':')[2]}"
    yield from (each.rstrip() for each in [*own, f"  {common}"] if each.strip())
    for role, child, has_place in (part for part in parts if not isinstance(part, str)):
        yield from (("  " if own else "") + each for each in describe(child, role, has_place))


def description(fig: Any, format: int, may_call_back: bool = False) -> tuple[str, str]:
    """A figure's description in a format, and what the figure uses that the description of format 3 misses.

    The figure must just have been drawn under `watching_ticks`.
    """
    Job.is_old, Job.may_call_back, Job.misses = format == 3, may_call_back, set()
    with sys.modules["numpy"].errstate(all="ignore"):
        return "".join(f"{each}\n" for each in describe(fig)), ", ".join(sorted(Job.misses))
