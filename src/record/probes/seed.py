"""Seeds Python's generator, and NumPy's once the case has imported it."""

from __future__ import annotations

import os
import random
import sys
import weakref
from importlib.machinery import ModuleSpec
from types import FrameType, ModuleType
from typing import Any

NUMPY = "numpy.random"
POOL = "multiprocessing.pool"
EXECUTOR = "concurrent.futures.process"


class Seeder:
    """Seeds the generators of the kernel's process, and those of the processes that it forks."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        # Each NumPy generator that is made with no seed takes its entropy from here, so they differ from one another.
        self.entropy = random.Random(seed)
        # Names this process alike in every run: "7/2" is the second fork of a kernel whose seed is 7.
        self.name = str(seed)
        self.forks = 0
        # Each ProcessPoolExecutor counts its tasks from 0, so it is told from others by the number of its first fork.
        self.first_forks: weakref.WeakKeyDictionary[object, int] = weakref.WeakKeyDictionary()
        self.first_fork = 0

    def seed_numpy(self, module: Any) -> None:
        module.seed(self.seed)
        module.bit_generator.randbits = self.entropy.getrandbits

    def before_fork(self) -> None:
        self.forks += 1
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_globals.get("__name__") != EXECUTOR:
            frame = frame.f_back
        executor = frame.f_locals.get("self") if frame else None
        self.first_fork = 0 if executor is None else self.first_forks.setdefault(executor, self.forks)

    def after_fork(self) -> None:
        # A fork hook cannot be removed, so a kernel that several cases share still has those of earlier cases.
        if vars(random._inst).get("golden_seeder") is not self:
            return
        parent = self.name
        self.name, self.forks = f"{parent}/{self.forks}", 0
        self.entropy.seed(self.name)
        self.seed = self.entropy.getrandbits(31)
        random.seed(self.seed)
        for kind in ("Queue", "SimpleQueue") if "multiprocessing.queues" in sys.modules else ():
            self.seed_tasks_of(getattr(sys.modules["multiprocessing.queues"], kind), parent)

    def seed_tasks_of(self, queue: Any, parent: str) -> None:
        """Which worker of a pool takes which task is a race, so the entropy must follow the task and not the worker."""
        usual = getattr(queue.get, "__wrapped__", queue.get)
        first_fork = self.first_fork

        def get(*args: Any, **kwargs: Any) -> Any:
            task = usual(*args, **kwargs)
            caller = sys._getframe(1)
            place = (caller.f_globals.get("__name__"), caller.f_code.co_name)
            if task is not None and place in ((POOL, "worker"), (EXECUTOR, "_process_worker")):
                number = task[:2] if place[0] == POOL else (first_fork, task.work_id)
                self.name, self.forks = f"{parent}/{place[0]}{number}", 0
                self.entropy.seed(self.name)
            return task

        vars(get)["__wrapped__"] = usual
        queue.get = get


class NumpyWatcher:
    """Stands among the finders of modules until NumPy's generators are loaded."""

    def __init__(self, seeder: Seeder) -> None:
        self.seeder = seeder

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
            self.seeder.seed_numpy(module)

        spec.loader.exec_module = exec_module
        return spec  # type: ignore[no-any-return]


def main(seeding: dict[str, int]) -> None:
    seeder = Seeder(seeding["seed"])
    random.seed(seeder.seed)
    vars(random._inst)["golden_seeder"] = seeder
    if seeding["workers"] and hasattr(os, "register_at_fork"):
        os.register_at_fork(before=seeder.before_fork, after_in_child=seeder.after_fork)
    # A kernel that several cases share has been here before.
    sys.meta_path[:] = [finder for finder in sys.meta_path if type(finder).__name__ != NumpyWatcher.__name__]
    if NUMPY in sys.modules:
        seeder.seed_numpy(sys.modules[NUMPY])
    else:
        sys.meta_path.insert(0, NumpyWatcher(seeder))
