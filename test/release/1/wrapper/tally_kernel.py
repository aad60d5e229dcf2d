"""A minimal wrapper kernel. Its language has two statements: `add NAME NUMBER` and `show NAME`."""

from fnmatch import fnmatchcase

from ipykernel.kernelapp import IPKernelApp
from ipykernel.kernelbase import Kernel

HELP = {
    "add": "add NAME NUMBER: adds to a tally",
    "show": "show NAME: prints a tally",
}


class TallyKernel(Kernel):
    implementation = "tally"
    implementation_version = "1.0"
    banner = "Tally"
    language_info = {"name": "tally", "version": "1.0", "mimetype": "text/plain", "file_extension": ".tally"}

    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.tallies = {}
        self.cells = []

    def run(self, line):
        match line.split():
            case ["add", name, number]:
                self.tallies[name] = self.tallies.get(name, 0) + int(number)
                return ""
            case ["show", name]:
                return f"{name} = {self.tallies.get(name, 0)}\n"
        raise ValueError(f"not a statement: {line}")

    async def do_execute(self, code, silent, store_history=True, user_expressions=None, allow_stdin=False):
        if store_history:
            self.cells.append((1, self.execution_count, code))
        try:
            text = "".join(self.run(line) for line in code.splitlines() if line.strip())
        except ValueError as error:
            failure = {"ename": "TallyError", "evalue": str(error), "traceback": [str(error)]}
            self.send_response(self.iopub_socket, "error", failure)
            return {"status": "error", "execution_count": self.execution_count, **failure}
        if text and not silent:
            self.send_response(self.iopub_socket, "stream", {"name": "stdout", "text": text})
        return {"status": "ok", "execution_count": self.execution_count, "payload": [], "user_expressions": {}}

    async def do_complete(self, code, cursor_pos):
        word = code[:cursor_pos].split(" ")[-1]
        matches = sorted(name for name in [*HELP, *self.tallies] if name.startswith(word))
        span = {"cursor_start": cursor_pos - len(word), "cursor_end": cursor_pos}
        return {"status": "ok", "matches": matches, "metadata": {}, **span}

    async def do_inspect(self, code, cursor_pos, detail_level=0, omit_sections=()):
        text = HELP.get(code[:cursor_pos].split(" ")[0])
        return {"status": "ok", "found": bool(text), "data": {"text/plain": text} if text else {}, "metadata": {}}

    async def do_is_complete(self, code):
        statement, *words = code.split() or [""]
        if statement not in HELP:
            return {"status": "invalid"}
        if len(words) < (2 if statement == "add" else 1):
            return {"status": "incomplete", "indent": ""}
        return {"status": "complete"}

    async def do_history(self, hist_access_type, output, raw, start=None, stop=None, n=None, pattern="*", **_):
        cells = [cell for cell in self.cells if fnmatchcase(cell[2], pattern)]
        if hist_access_type == "range":
            cells = [cell for cell in cells if start <= cell[1] < (stop or len(self.cells) + 1)]
        return {"status": "ok", "history": cells[-n:] if n else cells}

    async def do_shutdown(self, restart):
        return {"status": "ok", "restart": restart, "tallies": len(self.tallies)}


if __name__ == "__main__":
    IPKernelApp.launch_instance(kernel_class=TallyKernel)
