"""Seeds Python's generator, and NumPy's once the case has imported it."""

from __future__ import annotations

import random
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

NUMPY = "numpy.random"


def seed_numpy(module: Any, seed: int) -> None:
    module.seed(seed)
    # Each generator that is made with no seed takes its entropy from here, so they differ from one another.
    module.bit_generator.randbits = random.Random(seed).getrandbits


class NumpyWatcher:
    """Stands among the finders of modules until NumPy's generators are loaded."""

    def __init__(self, seed: int) -> None:
        self.seed = seed

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name != NUMPY:
            return None
        others = [finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec")]
        spec: Any = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec is None:
            return None
        execute = spec.loader.exec_module

        def exec_module(module: ModuleType) -> None:
            execute(module)
            del spec.loader.exec_module
            sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not self]
            seed_numpy(module, self.seed)

        spec.loader.exec_module = exec_module
        return spec  # type: ignore[no-any-return]


def main(seed: int) -> None:
    random.seed(seed)
    # A kernel that several cases share has been here before.
    sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__name__ != NumpyWatcher.__name__]
    if NUMPY in sys.modules:
        seed_numpy(sys.modules[NUMPY], seed)
    else:
        sys.meta_path.insert(0, NumpyWatcher(seed))
