"""Imports a case's libraries before its kernel exists, and refuses any that could tell the difference."""

from __future__ import annotations

import builtins
import contextlib
import importlib
import logging
import os
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

# ipykernel sets this as it starts, and matplotlib reads it only when it is imported.
INLINE = "module://matplotlib_inline.backend_inline"

# These log their paths or their number of threads at every import, below the level that is shown by default.
ROUTINE_LOGGERS = ("matplotlib", "numexpr")

used: list[str] = []


class ZMQInteractiveShell:
    """Stands in for the shell. pandas only asks whether it has a kernel, to choose how wide a table may be."""

    def __getattribute__(self, name: str) -> Any:
        if name != "kernel":
            used.append(name)
        return object.__getattribute__(self, name)

    kernel = None


class CurrentStream:
    """A library may keep the stream that it finds, which must then be the kernel's."""

    def __init__(self, name: str) -> None:
        self._name, self._own = name, getattr(sys, name)

    def __getattr__(self, name: str) -> Any:
        current = getattr(sys, self._name)
        return getattr(self._own if current is self else current, name)


def main(names: list[str]) -> dict[str, str]:
    """Gives the variables that the imports have set. Exits with the reason if one of them cannot be made early."""
    os.environ["MPLBACKEND"] = os.environ.get("MPLBACKEND") or INLINE
    before, streams, stderr = dict(os.environ), (sys.stdout, sys.stderr), os.dup(2)
    shell = ZMQInteractiveShell()
    askers: list[Any] = [builtins, *filter(None, map(sys.modules.get, ["IPython", "IPython.core.getipython"]))]
    originals = [getattr(asker, "get_ipython", None) for asker in askers]
    is_early = True

    def get_ipython() -> Any:
        return shell if is_early or not originals[-1] else originals[-1]()

    for asker in askers:
        asker.get_ipython = get_ipython
    sys.stdout, sys.stderr = CurrentStream("stdout"), CurrentStream("stderr")
    sys.path.insert(0, os.getcwd())
    with tempfile.TemporaryFile() as printed:
        for descriptor in (1, 2):
            os.dup2(printed.fileno(), descriptor)
        obstacle = next(filter(None, (obstacle_to(name, printed.fileno(), stderr) for name in names)), None)
    for descriptor in (1, 2):
        os.dup2(stderr, descriptor)
    os.close(stderr)
    sys.path.remove(os.getcwd())
    sys.stdout, sys.stderr = streams
    is_early = False
    for asker, original in zip(askers[1:], originals[1:]):
        asker.get_ipython = original
    del askers[0].get_ipython
    if obstacle:
        sys.exit(obstacle)
    return {name: value for name, value in os.environ.items() if before.get(name) != value}


@contextlib.contextmanager
def watching_warnings(on_warning: Callable[[str], None]) -> Iterator[None]:
    """Reports each warning that the imported code does not silence itself.

    Python's default filters are no guide: they show a DeprecationWarning only if it points at a cell,
    and a cell may change the filters before its import.
    """
    # The pattern matches any text. It tells this filter from an equal one that the imported code adds.
    warnings.filterwarnings("always", message="(?#golden)")
    filters: Any = warnings.filters
    own_filter, original, is_watching = filters[0], warnings.showwarning, True

    def showwarning(message: Any, category: Any, *more: Any, **named: Any) -> None:
        if is_watching:
            on_warning(f"{category.__name__}: {message}")
        original(message, category, *more, **named)

    warnings.showwarning = showwarning
    try:
        yield
    finally:
        is_watching = False
        if warnings.showwarning is showwarning:
            warnings.showwarning = original
        if own_filter in filters:
            filters.remove(own_filter)


@contextlib.contextmanager
def watching_logs(on_record: Callable[[str], None]) -> Iterator[None]:
    """Reports each call such as `logger.info()`, since a cell may turn that level on before its import."""
    logger_class: Any = logging.Logger
    original = logger_class.isEnabledFor

    def is_enabled_for(logger: logging.Logger, level: int) -> Any:
        is_log_call = sys._getframe(1).f_globals.get("__name__") == "logging"
        is_routine = level < logging.WARNING and logger.name.partition(".")[0] in ROUTINE_LOGGERS
        # A library that gives its logger a level, as lark does, hides the message whatever a cell has set before.
        is_silenced = level < logger.level and logger is not logging.root
        if is_log_call and not is_routine and not is_silenced:
            on_record(f"{logging.getLevelName(level)} on the logger {logger.name}")
        return original(logger, level)

    logger_class.isEnabledFor = is_enabled_for
    try:
        yield
    finally:
        logger_class.isEnabledFor = original


def reporting_setup() -> list[object]:
    """What decides how any code's warnings and logs are shown. A filter for a library's own warnings is left out."""
    general_filters = [
        (action, category)
        for action, message, category, module, _ in warnings.filters
        if category.__module__ == "builtins" and not message and not module
    ]
    root = logging.root
    return [
        general_filters,
        warnings.showwarning,
        warnings.formatwarning,
        *root.handlers,
        root.level,
        root.manager.disable,
    ]


def obstacle_to(name: str, printed: int, stderr: int) -> str | None:
    """Imports a module, and says why it cannot be preloaded, if so. `printed` is the file that gets its output."""

    def refuse(verb: str, detail: str) -> NoReturn:
        # An import that went on would write its .pyc file, and the kernel would then miss a SyntaxWarning.
        reason = f"{name} {verb} when it is imported, which its step would lose ({' '.join(detail.split())[:200]})"
        os.write(stderr, f"{reason}\n".encode(errors="replace"))
        os._exit(1)

    setup = reporting_setup()
    try:
        with watching_warnings(lambda text: refuse("warns", text)), watching_logs(lambda text: refuse("logs", text)):
            importlib.import_module(name)
    except Exception as error:
        if not used:
            return f"importing {name} raises {error!r}"
    sys.stdout.flush()
    sys.stderr.flush()
    if used:
        return f"{name} looks at IPython's shell when it is imported, and there is none before the fork"
    if reporting_setup() != setup:
        return f"{name} changes how warnings or logs are shown, which would also affect the steps before its import"
    return (
        f"{name} prints or warns when it is imported, which its step would lose" if os.fstat(printed).st_size else None
    )
