import { deadlineIn } from "../../../base/time.js";
import { minorVersion } from "../../../judge/findings/breach.js";
import { get, getString } from "../../../jupyter/protocol/json.js";
import { createMessage, type Message } from "../../../jupyter/protocol/message.js";
import { type Check, type Examination, expect, expectOk, supported, testable } from "../examination.js";

const LEFT_RUNNING = "it would end a kernel that golden did not start";
const SLEEP_ENDED = 'the "sleep" sample ended at once';

const whyNoSockets = ({ kernel }: Examination): string =>
  kernel.backend.isInBrowser
    ? "a kernel in a browser has no ZeroMQ sockets, and so no heartbeat, subscription or signature"
    : "a server stands between golden and the kernel's sockets";

async function shutDown(exam: Examination, kind: "restart" | "shutdown"): Promise<void> {
  testable(exam.kernel.backend.owned, LEFT_RUNNING);
  testable(!exam.kernel.backend.isInBrowser, "JupyterLite ends a kernel without a shutdown_request");
  const [{ reply, exited }] = await exam.ask({ kind });
  expect(reply, "it exits with no shutdown_reply");
  expect(get(reply.content, "restart") === (kind === "restart"), "the reply does not repeat the request's restart");
  expect(kind === "restart" || exited !== false, "it replies, but does not exit");
}

export const CONNECTION: Check[] = [
  [
    "kernel-info",
    "kernel_info names the protocol and the language",
    async (exam) => {
      const [{ reply }] = await exam.ask({ kind: "kernel_info" });
      expect(getString(reply?.content, "language_info", "name"), "language_info.name is empty");
      expect(
        getString(reply?.content, "language_info", "file_extension")?.startsWith("."),
        "file_extension does not begin with a dot",
      );
    },
  ],
  [
    "heartbeat",
    "a ping is echoed",
    async (exam) => {
      const { link } = await exam.kernel.session();
      testable(link.heartbeat, whyNoSockets(exam));
      expect(await link.heartbeat(), "no echo came");
    },
  ],
  [
    "iopub-welcome",
    "a new subscriber is welcomed (required from 5.5)",
    async (exam) => {
      const { welcome, info, link } = await exam.kernel.session();
      testable(link.heartbeat, whyNoSockets(exam));
      supported(welcome ?? minorVersion(info as Message) >= 5, "no iopub_welcome came");
      expect(get(welcome?.content, "subscription") === "", "no iopub_welcome names the empty subscription");
    },
  ],
];

export const LIFE_CYCLE: Check[] = [
  [
    "unknown-request",
    "a request of an unknown type does no harm",
    async (exam) => {
      const { session, deadline } = await exam.listen("golden_unknown_request");
      session.send("shell", "golden_unknown_request", {});
      expect(await session.roundTrip(deadline), session.ending?.cause ?? "it answers nothing afterwards");
    },
  ],
  [
    "bad-signature",
    "a badly signed request is refused",
    async (exam) => {
      const { session, heard, deadline } = await exam.listen("a kernel_info_request signed with another key");
      testable(session.link.forge, whyNoSockets(exam));
      const forged = createMessage(session.id, "kernel_info_request", {});
      session.link.forge(forged);
      // Wait before the next request, which would be lost if the kernel drops the connection. Ask twice, because ILua
      // answers one more request and then exits.
      const answersLater = async (): Promise<boolean> => {
        await session.until(() => false, deadlineIn(1));
        return session.roundTrip(deadline);
      };
      const goesOn = (await answersLater()) && (await answersLater());
      expect(!heard.some(({ parentId }) => parentId === forged.header.msg_id), "it handled the request");
      expect(goesOn, session.ending?.cause ?? "it answers nothing afterwards");
    },
  ],
  [
    "interrupt",
    "an interrupt ends the running code, and not the kernel",
    async (exam) => {
      const [sleeping, after] = await exam.ask(
        { code: exam.sample("sleep"), interrupt_after: 1, settle: 0.5 },
        { code: exam.sample("stdout") },
      );
      testable(sleeping.interrupted, SLEEP_ENDED);
      expectOk(after);
    },
  ],
  [
    "control-while-busy",
    "the control channel answers while code runs",
    async (exam) => {
      exam.needControl();
      const code = exam.sample("sleep");
      testable(exam.kernel.backend.owned, LEFT_RUNNING);
      const { session, heard, deadline } = await exam.listen("a request on control while code runs");
      const options = {
        silent: false,
        store_history: true,
        user_expressions: {},
        allow_stdin: false,
        stop_on_error: false,
      };
      session.send("shell", "execute_request", { code, ...options });
      await session.until(() => heard.length > 0, deadline);
      const isOver = (): boolean => heard.some(({ type }) => type === "execute_reply");
      const hasEnded = await session.until(isOver, deadlineIn(1));
      // The rest of its messages must not reach the next check.
      if (hasEnded) await exam.kernel.end(false);
      testable(!hasEnded, SLEEP_ENDED);
      // kernel_info on control is new in 5.5; shutdown has always been there.
      const type = minorVersion(session.info as Message) >= 5 ? "kernel_info_request" : "shutdown_request";
      const request = session.sendOwn("control", type, type === "shutdown_request" ? { restart: false } : {});
      const hasAnswered = await session.until(() => request.reply, deadlineIn(3));
      await exam.kernel.end(false);
      supported(hasAnswered, `${type} gets no reply on control while code runs`);
    },
  ],
  [
    "restart",
    "a restart is answered, and gives a new session",
    async (exam) => {
      const sessionId = async (): Promise<unknown> => getString((await exam.kernel.session()).info?.header, "session");
      const before = await sessionId();
      await shutDown(exam, "restart");
      expect((await sessionId()) !== before, "the new process has the old one's session id");
    },
  ],
  ["shutdown", "a shutdown is answered, and the process exits", (exam) => shutDown(exam, "shutdown")],
];
