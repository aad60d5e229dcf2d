"""Starts ipykernel with one bug in its debugger, its control channel or its subshells: `buggy_ipykernel.py BUG -f FILE`."""

import asyncio
import inspect
import sys
import textwrap
import threading
import time

from ipykernel import debugger, kernelapp, kernelbase, subshell_manager
from jupyter_client import session

Debugger, Kernel, Subshells = debugger.Debugger, kernelbase.Kernel, subshell_manager.SubshellManager


def edit(owner, name, old, new):
    """Changes the source of a method."""
    method = getattr(owner, name)
    source = textwrap.dedent(inspect.getsource(method))
    assert old in source, f"{name} has no {old}"
    names = {}
    exec("from __future__ import annotations\n" + source.replace(old, new), method.__globals__, names)
    setattr(owner, name, names[name])


def one_at_a_time(*methods):
    """Makes these handlers wait for each other. They have published `busy` by then."""
    lock = threading.Lock()

    def locked(handle):
        async def handler(*args):
            with lock:
                await handle(*args)

        return handler

    for name in methods:
        setattr(Kernel, name, locked(getattr(Kernel, name)))


def without_feature(feature):
    usual = Kernel.kernel_info.fget

    def kernel_info(kernel):
        info = usual(kernel)
        return {**info, "supported_features": [each for each in info["supported_features"] if each != feature]}

    Kernel.kernel_info = property(kernel_info)


def without_subshell_in_parents():
    usual = session.extract_header
    session.extract_header = lambda message: {k: v for k, v in usual(message).items() if k != "subshell_id"}


def with_swapped_replies():
    """Two debug requests that are handled at once take each other's answers."""
    usual, waiting = Debugger.variables, []

    async def variables(self, message):
        waiting.append(message)
        await asyncio.sleep(1)
        return await usual(self, waiting.pop())

    Debugger.variables = variables
    edit(Kernel, "dispatch_control", "async with self._control_lock:", "if True:")


def with_leaked_threads():
    usual = Subshells._delete_subshell

    def delete_subshell(self, subshell_id):
        threading.Thread(target=time.sleep, args=[60], daemon=True).start()
        usual(self, subshell_id)

    Subshells._delete_subshell = delete_subshell


def with_threads_that_outlive_shutdown():
    usual = Subshells._create_subshell

    def create_subshell(self):
        threading.Thread(target=time.sleep, args=[60], daemon=False).start()
        return usual(self)

    Subshells._create_subshell = create_subshell


def with_shared_abort():
    usual = Subshells.set_subshell_aborting

    def set_subshell_aborting(self, subshell_id, is_aborting):
        for each in self.list_subshell() if is_aborting else [subshell_id]:
            usual(self, each, is_aborting)

    Subshells.set_subshell_aborting = set_subshell_aborting


BUGS = {
    "initialize-fails": lambda: edit(Debugger, "process_request", "self.start()", "False"),
    "debugger-undeclared": lambda: without_feature("debugger"),
    "evaluate-fails": lambda: edit(Debugger, "_forward_message", "return", 'return {} if msg["command"] == "evaluate" else'),
    "breakpoints-forgotten": lambda: edit(Debugger, "debugInfo", "self.breakpoint_list.items()", "[]"),
    "stop-unannounced": lambda: edit(Debugger, "handle_stopped_event", "self.event_callback(event)", "pass"),
    "blank-lines-dropped": lambda: edit(Debugger, "start", "if leading_empty_lines in cleanup_transforms", "if False"),
    "variables-unlisted": lambda: edit(Debugger, "inspectVariables", "self.variable_explorer.track()", "return {}"),
    "rich-inspection-empty": lambda: edit(Debugger, "richInspectVariables", 'result.get("data", {})', "{}"),
    "rich-inspection-empty-when-stopped": lambda: edit(Debugger, "richInspectVariables", 'if reply["success"]', "if False"),
    "copy-stays-local": lambda: edit(Debugger, "copyToGlobals", "globals()[", "dict()["),
    "replies-swapped": with_swapped_replies,
    "subshells-undeclared": lambda: without_feature("kernel subshells"),
    "subshells-unlisted": lambda: edit(Subshells, "list_subshell", "list(self._cache)", "[]"),
    "threads-leak": with_leaked_threads,
    "subshells-take-turns": lambda: one_at_a_time("execute_request"),
    "control-waits": lambda: one_at_a_time("execute_request", "create_subshell_request"),
    "parents-lack-subshell": without_subshell_in_parents,
    "silent-ignored": lambda: edit(Kernel, "execute_request", 'content.get("silent", False)', "False"),
    "abort-spreads": with_shared_abort,
    "shutdown-hangs": with_threads_that_outlive_shutdown,
}

BUGS[sys.argv.pop(1)]()
kernelapp.launch_new_instance()
