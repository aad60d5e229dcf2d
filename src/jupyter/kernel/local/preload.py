"""Imports a case's libraries before its kernel exists, and refuses any that could tell the difference."""

from __future__ import annotations

import builtins
import importlib
import os
import sys
import tempfile
from typing import Any

# ipykernel sets this as it starts, and matplotlib reads it only when it is imported.
INLINE = "module://matplotlib_inline.backend_inline"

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
        obstacle = next(filter(None, (obstacle_to(name, printed.fileno()) for name in names)), None)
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


def obstacle_to(name: str, printed: int) -> str | None:
    try:
        importlib.import_module(name)
    except Exception as error:
        if not used:
            return f"importing {name} raises {error!r}"
    sys.stdout.flush()
    sys.stderr.flush()
    if used:
        return f"{name} looks at IPython's shell when it is imported, and there is none before the fork"
    return (
        f"{name} prints or warns when it is imported, which its step would lose" if os.fstat(printed).st_size else None
    )
