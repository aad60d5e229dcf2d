"""Searches for properties of matplotlib's artists that change a picture but not its description.

With one renderer, pixels are an oracle for the description: if they change, it must. The search draws each kind of
figure, gives one property or constructor argument of one artist other values, and compares. It exits with 1 if it
finds a property that figure_omissions.py does not explain. Each alteration runs in a forked process, so that none has
to be undone.

    python figure_search.py [--kind NAME]... [--property NAME]... [--sample COUNT --seed N] [--format 3]
"""

import argparse
import importlib
import inspect
import os
import pickle
import random
import re
import sys
import zlib
from collections import Counter
from functools import cache, partial
from pathlib import Path

HERE = Path(__file__).parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(HERE / "../../src/record/probes"))
os.environ.update(MPLBACKEND="agg", OPENBLAS_NUM_THREADS="1")

import matplotlib as mpl
import matplotlib.pyplot as plt
from artists import description
from drawing import TICKS_DRAWN, watching_ticks
from figure_omissions import reason_for
from figure_values import Keywords, other_values

# Nearly every figure has these, so each is altered in the first kind that has it.
FURNITURE = re.compile(r"Figure|Axes|Axis|Tick|Spine|Packer|Area|Legend")


def kinds():
    """The code of each kind of figure, by its name."""
    texts = [(HERE / name).read_text() for name in ("figures.txt", "more-figures.txt")]
    return dict(cell.split("\n", 1) for text in texts for cell in re.split(r"^# %% ", text, flags=re.M)[1:])


def build(code):
    plt.close("all")
    if "sns." in code:
        NAMES["sns"] = importlib.import_module("seaborn")
    exec(code, dict(NAMES))
    return plt.gcf()


def look(figure):
    """The checksum of the figure's pixels, and its description."""
    with watching_ticks():
        figure.canvas.draw()
    pixels = figure.canvas.buffer_rgba()
    return (pixels.shape, zlib.crc32(pixels)), description(figure, OPTIONS.format)[0]


def forked(job):
    """The result of a job that runs in a copy of this process, or None if it raises."""
    source, sink = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            with os.fdopen(sink, "wb") as file:
                pickle.dump(job(), file)
        finally:
            os._exit(0)
    os.close(sink)
    with os.fdopen(source, "rb") as file:
        result = file.read()
    os.waitpid(child, 0)
    return pickle.loads(result) if result else None


def artists_in(artist, role=""):
    """Each artist that shows, with its role. `XAxis.label` is an example of a role."""
    is_empty = isinstance(artist, mpl.text.Text) and not artist.get_text()
    if not artist.get_visible() or is_empty:
        return
    yield role, artist
    attributes = {id(value): name for name, value in vars(artist).items()}
    extras = [getattr(artist, name, None) for name in ("_bbox_patch", "arrow_patch", "pane", "line")]
    is_axis = isinstance(artist, mpl.axis.Axis)
    children = (
        [artist.label, artist.offsetText, *TICKS_DRAWN.get(artist, [])[1:2]] if is_axis else artist.get_children()
    )
    for child in [*children, *extras]:
        if isinstance(child, mpl.artist.Artist):
            yield from artists_in(child, f"{type(artist).__name__}.{attributes.get(id(child), '')}")


def setters_of(artist):
    names = [name[4:] for name in dir(artist) if name.startswith("set_") and callable(getattr(artist, name))]
    return [name for name in names if not (getattr(artist, f"set_{name}").__doc__ or "").startswith("Alias for")]


def arguments_of(artist):
    """The constructor arguments that have no setter, each with the class that takes it."""
    for owner in type(artist).__mro__[:-1]:
        if "__init__" in vars(owner):
            for name, each in list(inspect.signature(owner.__init__).parameters.items())[1:]:
                if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD) and not hasattr(artist, f"set_{name}"):
                    yield owner, name


def current_value(artist, name):
    try:
        return getattr(artist, f"get_{name}")()
    except (AttributeError, TypeError, ValueError):
        return getattr(artist, name, getattr(artist, f"_{name}", None))


def looks_by_setter(figure, artist, name, known, usual, has_ticks):
    setter = getattr(artist, f"set_{name}")

    def altered(value):
        try:
            setter(**value) if isinstance(value, Keywords) else setter(value)
        except TypeError:
            setter(*value)
        # Drawing takes most of the time. It can be saved where the one other value shows in the description at once.
        shows = description(figure, OPTIONS.format)[0] if len(values) == 1 else usual[1]
        return look(figure) if shows == usual[1] or "not understood:" in shows else (None, shows)

    values = other_values(name, known)
    looks = [forked(lambda: altered(value)) for value in values]
    return [usual, *looks] if any(looks) else []


def looks_by_argument(code, artist, owner, name, known, usual, has_ticks):
    """Builds the figure again, with a constructor that replaces one of its arguments."""
    original, signature = owner.__init__, inspect.signature(owner.__init__)

    def altered(index):
        def constructor(self, *args, **more):
            if type(self) is not type(artist):
                return original(self, *args, **more)
            bound = signature.bind(self, *args, **more)
            given = bound.arguments.get(name, signature.parameters[name].default)
            bound.arguments[name] = other_values(name, known if given is None else given)[index]
            return original(*bound.args, **bound.kwargs)

        owner.__init__ = constructor
        return look_anew(code, has_ticks)

    looks = [forked(lambda: altered(index)) for index in range(len(other_values(name, known)))]
    return [usual_look_anew(code, has_ticks), *looks] if any(looks) else []


def look_anew(code, has_ticks):
    figure = build(code)
    if not has_ticks:
        hide_ticks(figure)
    return look(figure)


@cache
def usual_look_anew(code, has_ticks):
    return forked(lambda: look_anew(code, has_ticks))


def alterations(kind, code, figure, seen):
    """Each property that is still to be tried, with the function that gives the looks of all its values.

    A getter may change its artist, so all getters are called here, before the usual look is taken.
    """
    for role, artist in list(artists_in(figure)):
        own = type(artist).__name__
        is_data = role.endswith(".") and not FURNITURE.search(own) and not re.search("Area|Legend", role)
        is_3d = getattr(artist.axes, "name", "") == "3d" and "Axis" in own
        place = (own, re.sub(r"^\w*(Axes|Axis|Tick)\w*", r"\1", role), is_3d)
        for name in setters_of(artist):
            # What every artist has, such as `zorder`, works alike in every kind of figure.
            key = (name, place, kind if is_data and not hasattr(mpl.artist.Artist, f"set_{name}") else "")
            if key not in seen:
                seen.add(key)
                yield role, artist, name, partial(looks_by_setter, figure, artist, name, current_value(artist, name))
        if own not in seen:
            seen.add(own)
            for owner, name in arguments_of(artist):
                yield (
                    role,
                    artist,
                    name,
                    partial(looks_by_argument, code, artist, owner, name, current_value(artist, name)),
                )


def needs_ticks(role, artist):
    return bool(re.search("Axis|Tick", role) or re.search("Figure|Axes$|Axes3D|Axis|Spine", type(artist).__name__))


def hide_ticks(figure):
    """Ticks take nine tenths of the time of a drawing."""
    for ruler in figure.findobj(mpl.axis.Axis):
        ruler.set_visible(False)


def is_missed(looks):
    """Whether two of the looks have the same description and other pixels."""
    understood = {(pixels, shows) for pixels, shows in looks if "not understood:" not in shows}
    return len({shows for _, shows in understood}) < len(understood)


def search(kind, code, seen, counts, accepted):
    figure = build(code)
    look(figure)
    todo = [each for each in alterations(kind, code, figure, seen) if each[2] in (OPTIONS.property or [each[2]])]
    if OPTIONS.sample:
        todo = random.Random(OPTIONS.seed).sample(todo, min(OPTIONS.sample, len(todo)))
    for has_ticks in (True, False):
        if not has_ticks:
            hide_ticks(figure)
        # A layout engine moves the axes a little at each drawing, so the usual look is that of the next drawing.
        shows = look(figure)[1]
        usual = forked(lambda: look(figure))
        for role, artist, name, give_looks in (each for each in todo if needs_ticks(*each[:2]) == has_ticks):
            reason = reason_for(role, artist, name)
            if reason:
                counts[reason] += 1
                continue
            looks = [each for each in give_looks(usual, has_ticks) if each]
            accepted[name] = accepted.get(name, False) or bool(looks)
            counts["alterations"] += len(looks[1:])
            counts["described"] += sum(each[1] != looks[0][1] for each in looks)
            if is_missed(looks):
                counts["unexplained"] += 1
                print(f"  UNEXPLAINED: {name} of {type(artist).__name__} ({role.rstrip('.')}) in {kind}", flush=True)
        if not shows == usual[1] == description(figure, OPTIONS.format)[0]:
            print(f"  UNSTEADY: the description of {kind} changes by itself, which would hide a miss", flush=True)
            counts["unexplained"] += 1


def main():
    seen, counts, accepted = set(), Counter(), {}
    chosen = {name: kinds()[name] for name in OPTIONS.kind} if OPTIONS.kind else kinds()
    for kind, code in chosen.items():
        if sys.stderr.isatty():
            print(f"{kind:40}", end="\r", file=sys.stderr, flush=True)
        search(kind, code, seen, counts, accepted)
    total, changed, unexplained = (counts.pop(key, 0) for key in ("alterations", "described", "unexplained"))
    print(f"{len(chosen)} kinds of figure on matplotlib {mpl.__version__}, and {len(accepted)} names of properties")
    print(f"{total} alterations, of which {changed} changed the description; {unexplained} properties unexplained")
    for reason, count in counts.most_common():
        print(f"  left out ({count}): {reason}")
    # In a part of the kinds, a property may well have no artist that takes its values.
    untried = sorted(name for name, was_tried in accepted.items() if not was_tried and len(chosen) == len(kinds()))
    if untried:
        print(f"  UNTRIED, for want of a value in figure_values.py: {' '.join(untried)}")
    return int(bool(unexplained or untried))


parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
parser.add_argument("--kind", action="append", choices=kinds(), help="search only this kind of figure")
parser.add_argument("--property", action="append", help="alter only this property")
parser.add_argument("--sample", type=int, help="alter only so many properties of each kind")
parser.add_argument("--seed", type=int, default=1, help="chooses the sample")
parser.add_argument("--format", type=int, choices=(3, 4), default=4, help="whose description is searched")
OPTIONS, NAMES = parser.parse_args(), {}
exec((HERE / "figures-setup.py").read_text(), NAMES)
mpl.rcParams.update({"figure.dpi": 40, "figure.figsize": (4, 3)})
sys.exit(main())
