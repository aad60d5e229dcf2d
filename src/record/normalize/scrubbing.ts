import { type Rewrite, visiting } from "./rule.js";

/** The fields that hold the protocol's own words, and not the kernel's text. */
const PROTOCOL_WORDS = new RegExp(
  `^(?:${[
    "content/(?:name|status|execution_state|target_name|target_module|protocol_version|comm_id|subshell_id)",
    "content/(?:type|command|event)",
    "content/transient/display_id",
    "content/payload/source",
    "content/user_expressions/.*/status",
    "content/comms/.*/target_name",
    "content/data/method",
    "content/engine_info/method",
    "metadata/status",
  ].join("|")})$`,
);

/**
 * What a protocol word looks like. Anything else that a faulty kernel puts in those fields is scrubbed like other text.
 */
const WORD = /^(?:[A-Za-z_.]{1,40}|[\d.]{3,8}|<\w+-\d+>)$/;

/** Below a MIME type the keys are the user's data too. */
const IN_BUNDLE = /^content\/data\/[\w-]+\/[\w.+-]+/;

/** Applies a scrub to every text but the protocol's own words, so that no pattern can make `ok` and `error` the same. */
export function scrubbing(scrub: (text: string) => string): Rewrite {
  return visiting({
    text: (text, _key, path) => (WORD.test(text) && PROTOCOL_WORDS.test(path.join("/")) ? text : scrub(text)),
    key: (key, path) => (IN_BUNDLE.test(path.join("/")) && path[2]?.includes("/") ? scrub(key) : key),
    numbersTakenKeys: true,
  });
}
