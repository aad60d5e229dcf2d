"""Imports a kernel's modules once, and forks a fresh kernel for each request.

Usage: python zygote.py MODULE [LIBRARY...].
Requests come on stdin and events go to stdout, one JSON object a line.
It ends once stdin has closed and its last kernel has exited.
"""

from __future__ import annotations

import sys

HAS_OWN_FOLDER_ON_PATH = not (sys.flags.isolated or getattr(sys.flags, "safe_path", False))
if HAS_OWN_FOLDER_ON_PATH:
    del sys.path[0]

import ast, gc, importlib, importlib.util, io, json, os, runpy, select, signal, tempfile, threading, tokenize, types
from typing import Any

# What ipykernel imports only once it is starting.
LATE_IMPORTS = """
    faulthandler psutil sqlite3 importlib.readers tornado.platform.asyncio tornado.queues ipykernel.debugger
    IPython.core.completerlib IPython.core.debugger IPython.core.logger IPython.core.oinspect
    IPython.extensions.storemagic
""".split()


def import_kernel(module: str) -> None:
    """Imports what the module imports. The module itself is not run: that would start the kernel."""
    spec: Any = importlib.util.find_spec(module)
    if spec.submodule_search_locations is not None:
        spec = importlib.util.find_spec(module + ".__main__")
    names = []
    statements = ast.parse(spec.loader.get_source(spec.name)).body
    for statement in statements:
        if isinstance(statement, ast.If) and "__main__" in ast.dump(statement.test):
            statements.extend(statement.body)
        elif isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom):
            base = importlib.util.resolve_name("." * statement.level + (statement.module or ""), spec.parent)
            names += [base] + [base + "." + alias.name for alias in statement.names]
    for name in names:
        import_if_there(name)
    if module in ("ipykernel", "ipykernel_launcher"):
        for name in LATE_IMPORTS:
            import_if_there(name)
        # The first use compiles a large pattern.
        list(tokenize.generate_tokens(io.StringIO("0").readline))


def import_if_there(name: str) -> None:
    try:
        importlib.import_module(name)
    except ImportError:
        pass


def serve(requests: int, events: int) -> Any:
    """Returns in each child, with its request; exits in the parent."""

    def tell(**event: object) -> None:
        data = (json.dumps(event) + "\n").encode()
        while data:
            data = data[os.write(events, data) :]

    def relay(pipe: int) -> None:
        data = os.read(pipe, 65536)
        if data:
            tell(id=pipes[pipe][0], stream=pipes[pipe][1], text=data[-8192:].decode("utf-8", "replace"))
        else:
            os.close(pipe)
            del pipes[pipe]

    woken, wake = os.pipe()
    os.set_blocking(wake, False)
    signal.set_wakeup_fd(wake)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    pipes: dict[int, tuple[int, str]] = {}
    children: dict[int, int] = {}
    unread, inputs = b"", [requests]
    while inputs or children:
        readable = select.select([*inputs, woken, *pipes], [], [])[0]
        for pipe in set(readable) & set(pipes):
            relay(pipe)
        if woken in readable:
            os.read(woken, 4096)
            for pid, ident in list(children.items()):
                ended, status = os.waitpid(pid, os.WNOHANG)
                if ended:
                    for pipe in select.select([each for each in pipes if pipes[each][0] == ident], [], [], 0)[0]:
                        relay(pipe)
                    killer = signal.Signals(os.WTERMSIG(status)).name if os.WIFSIGNALED(status) else None
                    tell(id=children.pop(pid), code=os.WEXITSTATUS(status), signal=killer)
        if requests not in readable:
            continue
        data = os.read(requests, 65536)
        inputs = inputs if data else []
        *lines, unread = (unread + data).split(b"\n")
        for request in map(json.loads, lines):
            outputs = {"stdout": os.pipe(), "stderr": os.pipe()}
            pid = os.fork()
            # On both sides, so that the group is there whichever of them runs first.
            try:
                os.setpgid(pid, pid)
            except OSError:
                pass
            if pid == 0:
                signal.set_wakeup_fd(-1)
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                os.dup2(outputs["stdout"][1], 1)
                os.dup2(outputs["stderr"][1], 2)
                for descriptor in [requests, events, woken, wake, *pipes, *outputs["stdout"], *outputs["stderr"]]:
                    os.close(descriptor)
                return request
            children[pid] = request["id"]
            for name, (reading, writing) in outputs.items():
                os.close(writing)
                pipes[reading] = (request["id"], name)
            tell(id=request["id"], pid=pid)
    os._exit(0)


def become(module: str, variables: dict[str, str], request: Any) -> None:
    """Makes this child what `python -m MODULE` would be in the case's folder and environment."""
    os.chdir(request["cwd"])
    os.environ.clear()
    os.environ.update({**request["env"], **variables})
    tempfile.tempdir = None
    # Python seeds its own generator anew at a fork; NumPy does not.
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed()
    if HAS_OWN_FOLDER_ON_PATH:
        sys.path.insert(0, os.getcwd())
    sys.argv = ["-m", *request["args"]]
    sys.modules["__main__"] = types.ModuleType("__main__")
    runpy._run_module_as_main(module)  # type: ignore[attr-defined]


def main(module: str, *libraries: str) -> None:
    requests, events = os.dup(0), os.dup(1)
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    # ipykernel's launcher takes the case's folder off the path before it imports anything.
    local = [os.getcwd()] if HAS_OWN_FOLDER_ON_PATH and module != "ipykernel_launcher" else []
    sys.path[:0] = local
    gc.disable()
    import_kernel(module)
    for folder in local:
        sys.path.remove(folder)
    beside = os.path.join(os.path.dirname(__file__), "preload.py")
    variables = runpy.run_path(beside)["main"](libraries) if libraries else {}
    if threading.active_count() > 1:
        sys.exit("importing it starts a thread, which a fork would lose")
    sys.stdout.flush()
    sys.stderr.flush()
    # A collection in a child would touch, and so copy, every page that it shares with this process.
    gc.freeze()
    gc.enable()
    become(module, variables, serve(requests, events))


main(*sys.argv[1:])
