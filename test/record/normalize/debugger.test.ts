import { expect, test } from "vitest";
import { handles } from "../../../src/record/normalize/debugger.ts";

/** The ids that the frames get, where each step is a command and the ids of the frames in its reply. */
function numbered(...steps) {
  const rewrite = handles();
  return steps.map(([command, ...ids]) => {
    const reply = { msg_type: "debug_reply", content: { body: { stackFrames: ids.map((id) => ({ id })) } } };
    const request = { msg_type: "debug_request", content: { command } };
    return rewrite(reply, { request }).content.body.stackFrames.map(({ id }) => id);
  });
}

test("a frame keeps its number during one stop", () => {
  expect(numbered(["stackTrace", 6, 7], ["stackTrace", 6])).toEqual([["<ref-1>", "<ref-2>"], ["<ref-1>"]]);
});

test("after the program has run, it makes no difference whether the debugger reuses a number", () => {
  const [reused, fresh] = [6, 9].map((id) => numbered(["stackTrace", 6], ["stepIn"], ["stackTrace", id]));
  expect(reused).toEqual([["<ref-1>"], [], ["<ref-2>"]]);
  expect(fresh).toEqual(reused);
});
