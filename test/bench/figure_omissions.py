"""What a description leaves out on purpose, and why. docs/reference/figures.md has the same list."""

import re

# Each entry has a reason, and patterns for "role/class/property", as in "XAxis.label/Text/x".
OMISSIONS = {
    "it links objects or serves a pointer, and draws nothing": [
        r".*/(figure|fig|canvas|ax|axes|axesA|axesB|parent|sharex|sharey|sharez|shareview|children|offsetbox|handles)",
        r".*/(picker|pickradius|mouseover|navigate|navigate_mode|forward_navigation_events|draggable|gid|urls?)",
    ],
    "it smooths a glyph, or moves an edge by less than a pixel, as another renderer may": [
        r".*/snap",
        r".*/(Text|Text3D|Annotation)/antialiased",
    ],
    "it moves a part that matplotlib places by itself, in an axis, a frame, a legend or an annotation": [
        r"(.*Tick\..*|.*/Spine)/.*(transform|clip_path|spine_type)",
        r".*\.(label|offsetText|_?\w*title|_sup[xy]label)/Text/transform",
        r".*/(\w+Tick/clip_path|Table/transform|_ColorbarSpine/(xy|transform))",
        r".*Axis\.(pane|line)/.*/(transform|closed)",
        r".*\.offsetText/Text/(position|x|y)",
        r"AnnotationBbox\..*/(transform|positions|posA|posB)",
        r".*/[VH]Packer/(width|height|offset)",
        r"(DrawingArea|TextArea\._text|.*\.(legendPatch|arrow_patch|_bbox_patch))/.*/(transform|position|x|y)",
        r".*Tick\..*/([xy]?data|position|x|y)",
    ],
    "it moves axes that a layout engine places by the size of their text": [r".*/in_layout"],
    "it is described, but needs LaTeX or other data to be tried": [r".*/(usetex|shading|shade|xy2|rect)"],
}


def reason_for(role, artist, name):
    path = f"{role.rstrip('.')}/{type(artist).__name__}/{name}"
    found = (reason for reason, patterns in OMISSIONS.items() if any(re.fullmatch(each, path) for each in patterns))
    return next(found, None)
