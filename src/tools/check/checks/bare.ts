// The checks that need no code, and so hold for a kernel of any language.
import { get, type JsonObject } from "../../../jupyter/protocol/json.js";
import { type Ask, type Check, expect, statusOf, supported } from "../examination.js";

/** A check that each request gets a reply with no error. A malformed reply fails it too, through its finding. */
const isAnswered = (name: string, promise: string, ...asks: Ask[]): Check => [
  name,
  promise,
  async (exam) => {
    for (const exchange of await exam.ask(...asks)) {
      supported(!statusOf(exchange).startsWith("abort"), "it aborts the request");
      expect(statusOf(exchange) !== "error", `${exchange.step.type} ended with an error`);
    }
  },
];

const history = (options: JsonObject): Ask => ({ kind: "history", ...options });

export const BARE: Check[] = [
  isAnswered("empty-execute", "empty code runs", { code: "" }),
  isAnswered("empty-completion", "empty code can be completed", { kind: "complete", code: "" }),
  isAnswered("empty-inspection", "empty code can be inspected", { kind: "inspect", code: "" }),
  isAnswered("empty-is-complete", "is_complete answers for empty code", { kind: "is_complete", code: "" }),
  isAnswered(
    "history-reply",
    "each kind of history request is answered",
    history({ n: 1 }),
    history({ hist_access_type: "range", stop: 2 }),
    history({ hist_access_type: "search", n: 1 }),
  ),
  [
    "control-info",
    "kernel_info on control tells the same as on shell",
    async (exam) => {
      exam.needControl();
      const { info } = await exam.kernel.session();
      const [{ reply }] = await exam.ask({ kind: "request", msg_type: "kernel_info_request", channel: "control" });
      const isSame = (key: string): boolean => get(reply?.content, key) === get(info?.content, key);
      expect(["implementation", "protocol_version"].every(isSame), "it names another kernel or protocol");
    },
  ],
];
