"""Other values for a property of an artist. A value that the artist refuses is skipped."""

import matplotlib as mpl
import matplotlib.patheffects
import matplotlib.pyplot as plt
import numpy as np
from matplotlib import colors, ticker
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox

COLOURS = ["#d02090", "#20a040"]
POINTS = np.array([[0.2, 0.2], [0.9, 0.4], [0.4, 0.9], [0.1, 0.6]])


class Keywords(dict):
    """The value for a setter that takes only keyword arguments."""


def square(values):
    return values**2


NORMS = [
    colors.FuncNorm((square, np.sqrt), 0, 1),
    colors.FuncNorm((np.sqrt, square), 0, 1),
    colors.BoundaryNorm([0, 0.4, 1], 256),
    colors.BoundaryNorm([0, 0.4, 1], 100),
]

# Each key lists the names of properties that take the same values.
BY_NAMES = {
    "agg_filter": [lambda picture, dpi: (picture[::-1], 0, 0)],
    "alpha framealpha grid_alpha depthshade_minalpha": [0.45],
    "clip_box": [Bbox([[0, 0], [80, 60]])],
    "path_effects": [[mpl.patheffects.withStroke(linewidth=5, foreground="c")]],
    "sketch_params": [4],
    "snap": [True, False],
    "zorder": [-5, 50],
    "gid url label labels s text title xlabel ylabel zlabel label_text": ["other"],
    "urls": [["other"]],
    "capstyle dash_capstyle solid_capstyle": ["round", "butt"],
    "joinstyle dash_joinstyle solid_joinstyle": ["bevel", "round"],
    "hatch": ["xx"],
    "hatches": [["//", None], [None, "//"]],
    "linestyle grid_linestyle negative_linestyles": [":"],
    "dashes": [(1, 3)],
    "drawstyle": ["steps-mid"],
    "fillstyle": ["top"],
    "marker": ["*"],
    "markevery": [2],
    "adjustable": ["datalim"],
    "anchor": ["SW"],
    "aspect box_aspect": [0.4, (1, 2, 3)],
    "axisbelow": [True, False],
    "axis_off axis_on patch_line default_intervals top_view": [()],
    "axes_locator": [lambda axes, renderer: Bbox([[0.2, 0.2], [0.6, 0.6]])],
    "position": [(0.3, 0.6), (0.2, 0.2, 0.5, 0.5), ("outward", 9)],
    "subplotspec": [mpl.gridspec.GridSpec(2, 2)[1]],
    "subplotpars": [mpl.figure.SubplotParams(left=0.4)],
    "layout layout_engine": ["tight"],
    "figsize": [(3, 2)],
    "constrained_layout_pads": [Keywords(w_pad=0.3)],
    "text_props": [Keywords(color="c")],
    "tick_params": [Keywords(direction="in"), Keywords(pad=12), Keywords(labelrotation=30)],
    "prop_cycle": [mpl.cycler(color=COLOURS)],
    "xscale yscale zscale rscale": ["symlog"],
    "xticks yticks zticks rticks ticks rgrids thetagrids": [[0.3, 1.2]],
    "rlim thetalim label_coords bounds": [(0.2, 0.8), (0.2, 0.2, 0.5, 0.5)],
    "major_formatter minor_formatter": [ticker.PercentFormatter()],
    "major_locator minor_locator locator": [ticker.MultipleLocator(0.7)],
    "label_position ticks_position offset_position location": ["top", "right", "upper"],
    "tickdir": ["in"],
    "labelrotation": [40],
    "labelfontfamily fontfamily fontname": ["DejaVu Serif"],
    "fontproperties prop title_fontproperties": [{"family": "monospace"}],
    "fontfeatures": [["-kern"]],
    "language": ["tr"],
    "fontstretch": ["condensed"],
    "fontstyle": ["italic"],
    "fontvariant": ["small-caps"],
    "fontweight": ["bold"],
    "math_fontfamily": ["cm"],
    "linespacing": [2.5],
    "horizontalalignment multialignment alignment align loc": ["left", "right", "lower left", 0.3],
    "verticalalignment": ["top", "bottom"],
    "rotation_mode labelrotation_mode": ["anchor", "default"],
    "bbox bboxprops": [{"facecolor": "c"}, [0, 0, 0.5, 0.5]],
    "textprops arrowprops": [{"color": "c"}],
    "bbox_to_anchor xytext xybox posA posB offset": [(0.3, 0.6)],
    "mode": ["expand"],
    "boxstyle": ["sawtooth"],
    "arrowstyle": ["<|-|>"],
    "connectionstyle": ["arc3,rad=0.5"],
    "patchA patchB": [mpl.patches.Circle((80, 60), 45)],
    "rotation_point": ["center"],
    "patch_arc": [((0.5, 0.5), 0.4, 0, 200)],
    "patch_circle": [((0.5, 0.5), 0.4)],
    "spine_type": ["right"],
    "path": [Path(POINTS), Path(POINTS, [1, 2, 1, 2])],
    "paths": [[Path(POINTS)], [Path(POINTS, [1, 2, 1, 2])], [POINTS]],
    "verts segments": [[POINTS], [POINTS[:, [0, 1, 1]]]],
    "verts_and_codes": [([POINTS], [[1, 2, 2, 2]]), ([POINTS], [[1, 2, 1, 2]])],
    "lines": [[POINTS[:, [0, 1, 1]]]],
    "positions": [[0.3, 1.5], ((0.2, 0.2), (0.8, 0.9))],
    "orientation": ["horizontal", "vertical"],
    "clim": [(0.2, 0.6)],
    "cmap": ["cool"],
    "norm": NORMS,
    "colorizer": [mpl.colorizer.Colorizer("cool")] if hasattr(mpl, "colorizer") else [],
    "anncoords xycoords textcoords boxcoords coordsA coordsB": ["axes fraction", "figure fraction"],
    "t_direction": ["x", "y"],
    "step": ["mid"],
    "where": [[True, True, False], np.arange(100) < 50],
    "levels": [[-0.5, 0, 0.5]],
    "interpolation": ["bilinear", "lanczos"],
    "interpolation_stage": ["data", "rgba"],
    "origin": ["lower", "upper"],
    "extend": ["both"],
    "UVC": [(1, 2)],
    "units scale_units": ["inches"],
    "angles": ["xy", [70]],
    "pivot": ["tip"],
    "visible_edges": ["B"],
    "theta_direction": [-1],
    "theta_zero_location": ["S"],
    "latitude_grid longitude_grid longitude_grid_ends": [40],
    "proj_type": ["ortho"],
    "zdir": ["x"],
    "zsort": ["min"],
    "lightsource": [colors.LightSource(20, 20)],
    "functions": [(np.sqrt, square)],
    "xticklabels yticklabels zticklabels ticklabels": [["p", "q", "r"]],
    "xs ys zs": [[0.5, 1.5, 1]],
    "arr": [POINTS],
}
BY_NAME = {name: values for names, values in BY_NAMES.items() for name in names.split()}


def moved(value):
    """A value like this one, with other numbers."""
    if isinstance(value, (tuple, list)):
        return type(value)(moved(each) for each in value)
    if isinstance(value, np.ndarray):
        return np.flip(value, 0) * 0.9
    return value + 2 if isinstance(value, (int, np.integer)) else value * 1.5 + 0.3


def other_values(name, value):
    """The values to try in place of `value`. Any two of them that give other pixels must be described differently."""
    if name in ("transform", "offset_transform", "bbox_transform"):
        return [Affine2D().scale(0.7).translate(6, 6) + (value or plt.gcf().transFigure)]
    if name == "clip_path":
        shapes = [mpl.patches.Circle((0.5, 0.5), 0.2), mpl.patches.Rectangle((0, 0), 0.5, 0.5)]
        for shape in shapes:
            shape.set_transform(plt.gcf().transFigure)
        return shapes
    if name in BY_NAME:
        return BY_NAME[name]
    if "color" in name:
        return COLOURS
    if isinstance(value, (bool, np.bool_)):
        return [not value]
    try:
        return [moved(value)]
    except (TypeError, ValueError):
        return [True, False, 3, POINTS[:, 0]]
