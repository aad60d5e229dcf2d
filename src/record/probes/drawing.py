"""Learns how a figure is drawn, without running any code of the case's a second time in a way that could be noticed."""

from __future__ import annotations

import dis
import sys
import types
import weakref
from contextlib import contextmanager
from typing import Any, Iterator

from values import Job, NotUnderstood

TICKS_DRAWN: weakref.WeakKeyDictionary[Any, list[Any]] = weakref.WeakKeyDictionary()
PARTS_OF_TICK = ("tick1line", "tick2line", "gridline", "label1", "label2")

# A function that has one of these instructions may change something outside itself.
WRITES = ("STORE_GLOBAL", "STORE_DEREF", "STORE_ATTR", "STORE_SUBSCR", "STORE_SLICE", "DELETE", "IMPORT", "MAKE_FUNC")


@contextmanager
def watching_ticks() -> Iterator[None]:
    """Notes which ticks each axis draws. To ask the axis afterwards would call its formatter and its locator again.

    An artist sets `stale` to False when it has drawn itself. A wrapper of `draw` would show in tracebacks and warnings.
    """
    module = sys.modules["matplotlib.axis"]
    usual, ticks = sys.modules["matplotlib.artist"].Artist.stale, []

    def set_stale(artist: Any, is_stale: bool) -> None:
        usual.fset(artist, is_stale)
        if not is_stale and isinstance(artist, module.Tick):
            ticks.append(artist)
        elif not is_stale:
            TICKS_DRAWN[artist] = list(dict.fromkeys(ticks))
            ticks.clear()

    # A figure may be shown while another is drawn, as by a second thread.
    watched = [each for each in (module.Tick, module.Axis) if "stale" not in vars(each)]
    if watched:
        TICKS_DRAWN.clear()
    for each in watched:
        each.stale = property(usual.fget, set_stale)
    try:
        yield
    finally:
        for each in watched:
            del each.stale


def drawn_ticks(ruler: Any) -> list[Any]:
    if ruler not in TICKS_DRAWN:
        raise NotUnderstood("its ticks")
    # matplotlib 3.11 leaves out the ticks of which no part is visible.
    ticks = TICKS_DRAWN[ruler]
    return [tick for tick in ticks if Job.is_old or any(getattr(tick, name).get_visible() for name in PARTS_OF_TICK)]


def is_harmless(value: Any, depth: int = 0) -> bool:
    """Whether a transform, a norm, a colour map or a function can be called once more without the case noticing."""
    np = sys.modules["numpy"]
    if isinstance(value, types.ModuleType):
        return value.__name__ in ("numpy", "math")
    if isinstance(value, types.FunctionType) and not str(value.__module__).startswith(("matplotlib.", "numpy")):
        return depth < 4 and is_formula(value, depth)
    if value is None or isinstance(value, (int, float, np.number, np.ndarray, np.ufunc, types.FunctionType)):
        return True
    if any(value is each for each in (abs, min, max, float, pow)) or type(value) is type(np.interp):
        return True
    if isinstance(value, types.MethodType):
        return is_harmless(value.__self__, depth)
    parts = [getattr(value, name, None) for name in ("_a", "_b", "_trf", "_forward")]
    return type(value).__module__.startswith("matplotlib.") and all(is_harmless(each, depth) for each in parts)


def is_formula(function: Any, depth: int) -> bool:
    """Whether a function only calculates, as `lambda x: np.sqrt(x) * 2` does."""
    builtins = vars(sys.modules["builtins"])
    used = [*(cell.cell_contents for cell in function.__closure__ or ()), *(function.__defaults__ or ())]
    for instruction in dis.get_instructions(function):
        if instruction.opname.startswith(WRITES) or instruction.argval == "random":
            return False
        if instruction.opname == "LOAD_GLOBAL":
            used.append(function.__globals__.get(instruction.argval, builtins.get(instruction.argval)))
    return all(is_harmless(each, depth + 1) for each in used)


def in_order(artists: Any) -> list[Any]:
    """The artists as they are drawn. But matplotlib 3.11 adds the labels of a pie in another order, so those are sorted
    by their words. Format 3 sorts all labels like that."""
    distinct = list(dict.fromkeys(artists))
    by_words = Job.is_old or has_pie(distinct)
    return sorted(distinct, key=lambda each: (each.get_zorder(), str(getattr(each, "_text", "")) if by_words else ""))


def has_pie(artists: list[Any]) -> bool:
    return any(type(each).__name__ == "Wedge" for each in artists)


def covered_labels(artists: list[Any]) -> list[tuple[Any, Any]]:
    """Each pair of labels that overlap, if only the order in which they were added decides which is seen."""
    np, label_class = sys.modules["numpy"], sys.modules["matplotlib.text"].Text
    labels = [each for each in artists if isinstance(each, label_class) and each.get_visible() and each.get_text()]
    to_hex = sys.modules["matplotlib.colors"].to_hex
    inks = np.array(
        [str(id(e)) if e.get_bbox_patch() or e.get_path_effects() else to_hex(e.get_color()) for e in labels]
    )
    if len(set(inks)) < 2 or not all(is_harmless_place(each) for each in labels):
        return []
    boxes, layers = np.array([rough_box(each) for each in labels]), np.array([each.get_zorder() for each in labels])
    pairs = []
    for at, box in enumerate(boxes):
        overlaps = (boxes[:at, :2] < box[2:]).all(axis=1) & (boxes[:at, 2:] > box[:2]).all(axis=1)
        covered = np.flatnonzero(overlaps & (inks[:at] != inks[at]) & (layers[:at] == layers[at]))
        pairs += [(labels[under], labels[at]) for under in covered]
    return pairs


def is_harmless_place(artist: Any) -> bool:
    return not artist.axes or all(is_harmless(each.get_transform()) for each in artist.axes._axis_map.values())


def rough_box(label: Any) -> list[float]:
    """The corners of a label in pixels. They are guessed from the number of its letters, so every renderer agrees."""
    x, y = label.get_transform().transform(label.get_unitless_position())
    lines, size = label.get_text().split("\n"), label.get_fontsize() * label.figure.dpi / 72
    width, height = 0.55 * size * max(map(len, lines)), size * (len(lines) - 0.2)
    left = x - width * {"left": 0, "right": 1}.get(label.get_horizontalalignment(), 0.5)
    bottom = y - height * {"bottom": 0, "baseline": 0, "top": 1}.get(label.get_verticalalignment(), 0.5)
    margin = 0.4 * size if label.get_bbox_patch() else 0
    return [left - margin, bottom - margin, left + width + margin, bottom + height + margin]
