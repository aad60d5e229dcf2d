// The Python functions that a bug report's script may call.

/** Python helpers, by name. A script includes only the helpers that it calls. */
const FUNCTIONS: Record<string, string> = {
  send: `class Step(list):
    """The messages that came for one request."""

def send(msg_type, content, channel="shell", answers=(), subshell=None, **more):
    request = {**client.session.msg(msg_type, content), **more}
    if subshell:
        request["header"]["subshell_id"] = subshell
    step = steps[request["msg_id"]] = Step()
    step.request, step.answers = content, list(answers)
    client.session.send(getattr(client, f"{channel}_channel").socket, request)
    print("sent", msg_type, content)
    return step`,
  listen: `def listen(seconds, until=lambda: False):
    end = time.time() + seconds
    while not until() and time.time() < end and manager.provisioner.process.poll() is None:
        for channel in ("iopub", "shell", "control", "stdin"):
            if getattr(client, f"{channel}_channel").socket.poll(channel == "iopub"):
                try:
                    message = client.session.recv(getattr(client, f"{channel}_channel").socket)[1]
                except Exception as error:
                    message = {"msg_type": "unreadable", "parent_header": {}, "content": {"error": error}}
                parent = (message["parent_header"] or {}).get("msg_id")
                # A debugger's event may have any earlier request as its parent.
                step = steps.get(message["msg_type"] != "debug_event" and parent, [*steps.values()][-1])
                step.append({**message, "channel": channel, "is_stray": parent not in steps})
                print("  came", message["msg_type"], str(message["content"])[:300])
                if channel == "stdin" and step.answers:
                    client.input(step.answers.pop(0))`,
  finish: `def finish(step, has_reply=True):
    listen(TIMEOUT, lambda: "idle" in states(step) or (replies(step) and "busy" not in states(step)))
    listen(2, lambda: replies(step) or not has_reply)
    listen(0.1)
    return step`,
  matching: `def matching(step, msg_type, text):
    found = [m for m in step if m["msg_type"] == msg_type]
    printed = "".join(m["content"]["text"] for m in found) if msg_type == "stream" else ""
    return [m for m in found if text in printed or text in str(m["content"])]`,
  until: `def until(step, msg_type, text):
    listen(TIMEOUT, lambda: matching(step, msg_type, text))
    step.awaited = matching(step, msg_type, text)`,
  field: `def field(step, path):
    keys = [int(key) if key.isdigit() else key for key in path.split(".")]
    for m in replies(step) + getattr(step, "awaited", []) + step:
        rest = keys[1:] if keys[0] in (m["msg_type"], m["channel"], "reply") else keys
        for value in values(m["content"], rest) + values(m, rest) + values(m["content"], ["data", *rest]):
            return value`,
  fill: `def fill(value, names):
    if isinstance(value, dict):
        return {fill(key, names): fill(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [fill(item, names) for item in value]
    if isinstance(value, str) and value in names:
        return names[value]
    for name, saved in names.items() if isinstance(value, str) else ():
        value = value.replace(name, saved if isinstance(saved, str) else json.dumps(saved))
    return value`,
  interrupt: `def interrupt(step, seconds):
    # Each client has its own delay, so after the first attempt a race is tried at other moments too.
    if attempt == 0 or random.random() < 0.5:
        listen(TIMEOUT, lambda: states(step) or replies(step))
        listen(random.uniform(0, seconds + 0.002) if attempt else seconds, lambda: replies(step))
    else:
        time.sleep(random.uniform(0, min(seconds, 0.005) + 0.002))
    if not replies(step):
        manager.interrupt_kernel()
        print("interrupted")`,
  restart: `def restart():
    manager.restart_kernel(now=True)
    client.wait_for_ready(60)`,
  has_died: `def has_died():
    listen(2)
    return not manager.is_alive()`,
  replies: `def replies(step):
    return [m for m in step if m["channel"] in ("shell", "control") and not m["is_stray"]]`,
  states: `def states(step):
    return [m["content"]["execution_state"] for m in step if m["msg_type"] == "status" and not m["is_stray"]]`,
  types: `def types(step):
    return [m["msg_type"] for m in step]`,
  answer: `def answer(step):
    text = "".join(m["content"].get("text", "") for m in step if m["msg_type"] == "stream")
    return text, [m["content"]["data"] for m in step if "data" in m["content"]], [m["content"].get("status") for m in replies(step)]`,
  values: `def values(value, path):
    if not path:
        return [value]
    members = dict(value.items() if isinstance(value, dict) else enumerate(value if isinstance(value, list) else []))
    return [each for key in members if path[0] in (key, "*") for each in values(members[key], path[1:])]`,
};

/** The sources of the functions that a script calls, and of those that they call in turn. */
export function functionsFor(scenario: string): string[] {
  const needed = new Set([scenario]);
  for (const text of needed) {
    for (const [name, source] of Object.entries(FUNCTIONS))
      if (new RegExp(`(?<![\\w.])${name}\\(`).test(text)) needed.add(source);
  }
  return Object.values(FUNCTIONS).filter((source) => needed.has(source));
}
