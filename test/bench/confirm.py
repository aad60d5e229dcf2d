"""Repeats each failure of `golden check` with jupyter_client, and says whether that client sees the same.

Usage: python confirm.py CHECK.json, with the kernels on Jupyter's search path under the names that the file has.
It sends the failure's requests to a fresh kernel, and compares what the checks go by: see `view`.
"""

import json
import os
import queue
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import zmq
from jupyter_client import KernelManager
from jupyter_client.session import Session
from jupyter_core.paths import jupyter_runtime_dir

DEFAULTS = {
    "execute_request": {"silent": False, "store_history": True, "user_expressions": {}},
    "inspect_request": {"detail_level": 0},
    "history_request": {"output": False, "raw": True},
}
PATIENCE = 15


def view(reply, iopub, first_count):
    """The facts of one step that do not depend on what the kernel ran before."""
    content = (reply or {}).get("content") or {}
    facts = {key: content.get(key) for key in ["status", "restart", "cursor_start", "cursor_end", "found"]}
    facts["fields"] = sorted(content) + sorted(content.get("language_info", []))
    facts["history"] = [[type(part).__name__ for part in item] for item in content.get("history", [])[:2]]
    facts["count"] = content["execution_count"] - first_count if "execution_count" in content else None
    facts["published"] = sorted({(each["content"] or {}).get("execution_state", each["msg_type"]) for each in iopub})
    return facts


def views(steps):
    counts = [((reply or {}).get("content") or {}).get("execution_count") for reply, _ in steps]
    first = next((count for count in counts if count is not None), 0)
    return [view(reply, iopub, first) for reply, iopub in steps]


def replay(manager, client, steps):
    """For each step its reply, and what was published for it or for no request."""
    ids, heard, saved = [], [], {}

    def of(channel, id):
        return [each for name, each in heard if name in channel and (each["parent_header"] or {}).get("msg_id") == id]

    def listen(seconds, done=lambda: False):
        end = time.time() + seconds
        while time.time() < end and not done():
            for name in ["shell", "control", "iopub", "stdin"]:
                try:
                    message = getattr(client, f"{name}_channel").get_msg(timeout=0.005)
                except queue.Empty:
                    continue
                if name == "stdin":
                    client.input("Ada")
                elif message["msg_type"] != "iopub_welcome":
                    parent = message["parent_header"]
                    if not parent or (parent.get("msg_id") not in ids and message["msg_type"] == "stream"):
                        message["parent_header"] = {"msg_id": ids[-1]}
                    heard.append((name, message))

    for step, following in zip(steps, [*steps[1:], {}]):
        request = step["request"]
        content = {**DEFAULTS.get(request["msg_type"], {})}
        if request["msg_type"] == "execute_request":
            content.update(allow_stdin="stdin" in step, stop_on_error="queued" in following)
            content["store_history"] = not request["content"].get("silent")
        for key, value in request["content"].items():
            content[key] = "".join(value) if key == "code" else value
        message = client.session.msg(request["msg_type"], content)
        if "subshell_id" in request:
            message["header"]["subshell_id"] = saved.get(request["subshell_id"])
        ids.append(message["msg_id"])
        getattr(client, f"{request.get('channel', 'shell')}_channel").send(message)
        if "queued" in following:
            continue
        if "interrupted" in step:
            listen(2)
            manager.interrupt_kernel()
        wants_reply = request["msg_type"].endswith("_request") and "until" not in step
        listen(PATIENCE if wants_reply else 0, lambda: of(["shell", "control"], ids[-1]) or not manager.is_alive())
        listen(1)
        for reply in of(["shell", "control"], ids[-1]):
            saved.update({f"<{name}>": reply["content"].get(field) for name, field in step.get("save", {}).items()})
    seen = [(next(iter(of(["shell", "control"], id)), None), of(["iopub"], id)) for id in ids]
    return seen, [message for _, message in heard]


def is_confirmed(name, check):
    manager = KernelManager(kernel_name=name)
    manager.start_kernel(stderr=-3, stdout=-3)
    client = manager.client()
    client.start_channels(hb=False)
    try:
        client.wait_for_ready(120)
        return reproduces(manager, client, check)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def reproduces(manager, client, check):
    detail = check["detail"]
    if check["name"] == "heartbeat":
        with manager.connect_hb() as socket:
            socket.send(b"ping")
            return not socket.poll(3000, zmq.POLLIN)
    if check["name"] == "bad-signature":
        forged = Session(key=b"another").send(client.shell_channel.socket, "kernel_info_request", {})
        time.sleep(2)
        asked = client.kernel_info()
        try:
            while (parent := client.get_shell_msg(timeout=5)["parent_header"]["msg_id"]) != asked:
                if parent == forged["msg_id"]:
                    return "handled" in detail
        except queue.Empty:
            return "handled" not in detail
        return False
    # A step that golden never sent has no messages.
    steps = [step for step in check["steps"] if "iopub" in step or step.get("outcome") != "not run"]
    seen, messages = replay(manager, client, steps)
    if "after idle" in detail:
        return [each for each in messages if each["msg_type"] in ("status", "stream")][-1]["msg_type"] == "stream"
    if "not printed back" in detail:
        return not any("Ada" in each["content"]["text"] for each in messages if each["msg_type"] == "stream")
    if "does not exit" in detail:
        time.sleep(20)
        return manager.is_alive()
    if "metadata is null" in detail:
        return any(each["metadata"] is None for each in messages)
    recorded = [(step.get("reply"), step.get("iopub", [])) for step in steps]
    for at, step in enumerate(steps):
        # What a process publishes as it ends may be lost.
        if step["request"]["msg_type"] == "shutdown_request":
            recorded[at], seen[at] = (recorded[at][0], []), (seen[at][0], [])
    pairs = list(zip(views(recorded), views(seen)))
    for ours, theirs in pairs:
        for key in (key for key in ours if ours[key] != theirs[key]):
            print(f"  {check['name']}: {key} is {ours[key]} for golden, and {theirs[key]} for jupyter_client")
    return all(ours == theirs for ours, theirs in pairs)


def confirm(failure):
    name, check = failure
    result = is_confirmed(name, check)
    print(f"{'confirmed' if result else 'NOT CONFIRMED'}: {name} {check['name']}: {check['detail']}", flush=True)
    return result


# ILua does not start without this folder.
os.makedirs(jupyter_runtime_dir(), exist_ok=True)
with open(sys.argv[1]) as file:
    kernels = json.load(file)["kernels"]
failures = [(kernel["name"], check) for kernel in kernels for check in kernel["checks"] if check["result"] == "fail"]
with ThreadPoolExecutor(3) as pool:
    results = list(pool.map(confirm, failures))
print(f"{sum(results)} of {len(results)} confirmed")
sys.exit(not all(results))
