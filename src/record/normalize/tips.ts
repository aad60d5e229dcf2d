import { placeholder } from "../../case/transcript/placeholders.js";
import { type Rule, visiting } from "./rule.js";

/** IPython 9 ends its banner with a tip that it picks at random. */
export const tips: Rule = () => {
  const rewrite = visiting({
    text: (text, key) =>
      key === "banner" ? text.replace(/(?<=^IPython \d.*\nTip: )[\s\S]*\S/m, placeholder("tip")) : text,
  });
  return (entry, step) => (entry.msg_type === "kernel_info_reply" ? rewrite(entry, step) : entry);
};
