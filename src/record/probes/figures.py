"""Sends with each matplotlib picture what the figure shows, and what drew it."""

from __future__ import annotations

import sys
from collections import deque
from typing import Any

# A picture may be published long after it was drawn, as when a case shows what `capture_output` has caught.
REMEMBERED = 200


def renderer() -> str:
    import platform

    matplotlib, freetype = sys.modules["matplotlib"], sys.modules["matplotlib.ft2font"]
    return f"matplotlib {matplotlib.__version__}, FreeType {freetype.__freetype_version__}, {platform.system()} {platform.machine()}"


def unwrapped(method: Any) -> Any:
    """A kernel that several cases share has been here before."""
    return getattr(method, "without_figures", method)


def pictures_in(data: Any) -> list[Any]:
    return [data[mime] for mime in data if str(mime).startswith("image/")] if isinstance(data, dict) else []


def main(options: dict[str, Any]) -> None:
    """In format 3 a case can see the description, and approved files may hold traces of that. So it stays in sight."""
    key, is_hidden = options["key"], options["isFuller"]
    describer: dict[str, Any] = {"__name__": "golden"}
    shell = sys.modules["IPython"].get_ipython()
    formatter, publisher, hook = shell.display_formatter, shell.display_pub, shell.displayhook
    original = unwrapped(formatter.format)
    waiting: deque[tuple[Any, dict[str, Any]]] = deque(maxlen=REMEMBERED)

    def described(figure: Any) -> dict[str, str]:
        shows, misses = describer["description"](figure, 4)
        if is_hidden and not options["isMigrating"]:
            return {"shows": shows, "renderer": renderer()}
        # `--migrate` judges a recording by the rules of both formats, so it needs both descriptions.
        shows_in_3, _ = describer["description"](figure, 3, may_call_back=not is_hidden)
        in_3 = {"shows": shows_in_3, "renderer": renderer() + (f"; not described: {misses}" if misses else "")}
        return {**in_3, "fuller": shows} if is_hidden else in_3

    def format(value: Any, *args: Any, **more: Any) -> Any:
        module = sys.modules.get("matplotlib.figure")
        if not module or not isinstance(value, module.Figure):
            return original(value, *args, **more)
        # Compiling artists.py takes about 25 ms, which a case with no figure need not pay.
        if "description" not in describer:
            exec(options["describer"], describer)
        with describer["watching_ticks"]():
            data, metadata = original(value, *args, **more)
        if pictures_in(data):
            figure = described(value)
            if is_hidden:
                waiting.appendleft((pictures_in(data)[0], figure))
            else:
                metadata[key] = figure
        return data, metadata

    def with_figure(data: Any, metadata: Any) -> Any:
        pictures = pictures_in(data)
        found = [figure for picture, figure in list(waiting) if any(picture is each for each in pictures)]
        return {**(metadata or {}), key: found[0]} if found else metadata

    def add_figures_to(owner: Any, name: str, parameters: tuple[str, str]) -> None:
        """Wraps a method that takes the data and the metadata of an output, as parameters of these names."""
        send = unwrapped(getattr(owner, name))

        def send_with_figure(*args: Any, **more: Any) -> Any:
            data, metadata = (args[at] if at < len(args) else more.get(each) for at, each in enumerate(parameters))
            fuller = with_figure(data, metadata)
            if fuller is metadata:
                return send(*args, **more)
            return send(data, fuller, *args[2:], **{each: more[each] for each in more if each not in parameters})

        vars(send_with_figure)["without_figures"] = send
        setattr(owner, name, send_with_figure)

    vars(format)["without_figures"] = original
    formatter.format = format
    if is_hidden:
        # The description joins a picture only on its way out of the kernel.
        add_figures_to(publisher, "publish", ("data", "metadata"))
        add_figures_to(hook, "write_format_data", ("format_dict", "md_dict"))
