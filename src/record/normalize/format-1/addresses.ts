import { textRule } from "../rule.js";

const HEX = "0x[0-9a-fA-F]{6,16}\\b";

/** The text before an address tells it from a constant. */
const IN_REPR = new RegExp(
  [
    // Python: <object object at 0x...>, and NumPy's Generator(PCG64) at 0x...
    String.raw`(?=0x)(?<=<[A-Za-z_][^\n]{0,300} (?:at|@) )${HEX}(?=[^\n]{0,300}>)`,
    String.raw`(?=0x)(?<=\w\(\w{1,40}\) at )0x[0-9a-fA-F]{9,16}\b`,
    // R, Lua, Ruby and Julia.
    `(?=0x)(?<=<(?:environment|bytecode|pointer|promise): )${HEX}`,
    String.raw`(?=0x)(?<=\b(?:table|function|userdata|thread): )0x[0-9a-fA-F]{9,16}\b`,
    String.raw`(?=0x)(?<=#<[\w:]{1,100}:)${HEX}`,
    String.raw`(?=0x)(?<=[})] @)0x[0-9a-fA-F]{16}\b`,
  ].join("|"),
  "g",
);

/** The placeholder has no number: whether a freed address is used again is itself an accident. */
export const addresses = textRule((text) => (text.includes("0x") ? text.replace(IN_REPR, "<address>") : text));
