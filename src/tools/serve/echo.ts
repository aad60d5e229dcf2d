import { get, getString, isObject, type JsonObject } from "../../jupyter/protocol/json.js";
import { isCounted } from "../../jupyter/protocol/message.js";
import { answerLifeCycle, emptyReply, errorContent, refuseComm, respond } from "./basics.js";
import type { Mock, Turn } from "./server.js";

const PROTOCOL = "5.4";

// The version is the kernel's own, not the package's: transcripts hold it, and a release must not change them.
const INFO: JsonObject = {
  status: "ok",
  protocol_version: PROTOCOL,
  implementation: "golden-echo",
  implementation_version: "1.0.0",
  language_info: { name: "text", version: "1.0.0", mimetype: "text/plain", file_extension: ".txt" },
  banner: "Echo: prints back its input",
};

/** A kernel that prints back its input. */
export function echo(): Mock {
  let count = 0;
  const execute = (turn: Turn): JsonObject => {
    const { content } = turn.request;
    const code = getString(content, "code") ?? "";
    if (isCounted(content)) count++;
    if (get(content, "silent") !== true) {
      turn.send("iopub", "execute_input", { code, execution_count: count });
      turn.send("iopub", "stream", { name: "stdout", text: code });
    }
    const asked = get(content, "user_expressions");
    const answers = Object.entries(isObject(asked) ? asked : {}).map(([name, expression]) => [
      name,
      { status: "ok", data: { "text/plain": String(expression) }, metadata: {} },
    ]);
    return { status: "ok", execution_count: count, payload: [], user_expressions: Object.fromEntries(answers) };
  };
  const handle = (turn: Turn): void => {
    if (answerLifeCycle(turn, INFO)) return;
    respond(turn, () => {
      const { type } = turn.request;
      refuseComm(turn);
      if (type === "execute_request") return execute(turn);
      return emptyReply(turn) ?? { status: "error", ...errorContent("UnknownRequest", type) };
    });
  };
  return { version: PROTOCOL, handle };
}
