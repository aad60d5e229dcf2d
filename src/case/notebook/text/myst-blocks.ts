// Finds the cells of a MyST notebook with a CommonMark parser, so that a fence in a comment or an example is no cell.
import type { MarkdownIt, StateBlock, Token } from "markdown-it";
import { load } from "../../../base/lazy.js";
import { lineAt } from "../../../base/words.js";
import type { Expression } from "./document.js";

/** A `{code-cell}`, a `{raw-cell}`, or the line `+++` that parts two Markdown cells. */
export interface Block {
  type: "code" | "raw" | "break";
  /** The index of its first line in the file, and of the line after its last. */
  start: number;
  end: number;
  /** The lines between its fences, without the indentation of the list or the quote that it stands in. */
  content: string[];
  /** True if it stands in a list, a quote or another directive, or is fenced with colons. Only mystmd runs such a cell. */
  isNested: boolean;
}

export interface Blocks {
  blocks: Block[];
  /** The roles `{eval}`. */
  expressions: Expression[];
}

/** The directives whose content is not Markdown, so that a cell in them is only an example. */
const LITERAL = /^(?:code|code-block|sourcecode|code-cell|raw|raw-cell|eval-rst|math|mermaid|myst|myst-example)$/;

const directiveIn = (info: string): string | undefined => /^\s*\{\s*([\w:-]+)[^}]*\}/.exec(info)?.[1];

/** `firstLine` is the index in the file of the first of these lines. */
export function blocksIn(lines: string[], firstLine: number, isInDirective = false): Blocks {
  const found: Blocks = { blocks: [], expressions: [] };
  for (const token of parser().parse(`${lines.join("\n")}\n`, {})) {
    if (!token.map) continue;
    const [start, end] = [firstLine + token.map[0], firstLine + token.map[1]];
    const isNested = isInDirective || token.level > 0 || token.markup.startsWith(":");
    if (token.type === "inline") found.expressions.push(...expressionsIn(token, start));
    if (token.type === "myst_line" && token.markup === "+" && !isNested)
      found.blocks.push({ type: "break", start, end, content: [], isNested });
    const directive = token.type === "fence" ? directiveIn(token.info) : undefined;
    if (directive === undefined) continue;
    const content = token.content.replace(/\n$/, "").split("\n");
    if (directive === "code-cell" || directive === "raw-cell") {
      found.blocks.push({ type: directive === "code-cell" ? "code" : "raw", start, end, content, isNested });
    } else if (!LITERAL.test(directive) && /\{(?:code-cell|eval)/.test(token.content)) {
      const inner = blocksIn(content, start + 1, true);
      found.blocks.push(...inner.blocks);
      found.expressions.push(...inner.expressions);
    }
  }
  return found;
}

/** The pattern matches every code span, so that a role which is quoted inside a span is passed over. */
function expressionsIn({ content }: Token, start: number): Expression[] {
  if (!content.includes("{eval}")) return [];
  return [...content.matchAll(/(\{eval\})?(?<!`)(`+)(?!`)(.+?)(?<!`)\2(?!`)/gs)].flatMap((match) => {
    const [, role, , code = ""] = match;
    return role ? { code: code.trim(), line: start + lineAt(content, match.index) } : [];
  });
}

let known: MarkdownIt | undefined;

function parser(): MarkdownIt {
  if (known) return known;
  const create = load("markdown-it") as typeof import("markdown-it").default;
  known = create("commonmark").enable("table");
  known.core.ruler.enableOnly(["block"]);
  const interrupts = { alt: ["paragraph", "reference", "blockquote", "list"] };
  known.block.ruler.before("blockquote", "myst_line", mystLine, interrupts);
  known.block.ruler.before("blockquote", "colon_fence", colonFence, interrupts);
  return known;
}

/** A line's text after its indentation. A line of an indented code block gives nothing. */
function textAt({ src, bMarks, eMarks, tShift, sCount, blkIndent }: StateBlock, line: number): string {
  const isCode = (sCount[line] ?? 0) - blkIndent >= 4;
  return isCode ? "" : src.slice((bMarks[line] ?? 0) + (tShift[line] ?? 0), eMarks[line]);
}

/** MyST's blocks of one line, each of which ends a paragraph or a list: `% comment`, `+++` and `(target)=`. */
function mystLine(state: StateBlock, line: number, _end: number, isOnlyAsked: boolean): boolean {
  const text = textAt(state, line);
  if (!/^(?:%|(?:\+[ \t]*){3}|\(.+\)=\s*$)/.test(text)) return false;
  if (isOnlyAsked) return true;
  state.line = line + 1;
  Object.assign(state.push("myst_line", "", 0), { markup: text[0], map: [line, state.line] });
  return true;
}

/**
 * A cell or an example that is fenced with colons, as in `:::{code-cell}`. The colons of any other directive are left as
 * text, as Jupytext leaves them, so a cell inside `:::{note}` counts as standing outside the note.
 */
function colonFence(state: StateBlock, line: number, end: number, isOnlyAsked: boolean): boolean {
  const [, markup = "", info = ""] = /^(:{3,})(.*)/.exec(textAt(state, line)) ?? [];
  if (!LITERAL.test(directiveIn(info) ?? "")) return false;
  if (isOnlyAsked) return true;
  const isClosing = (text: string): boolean => text.startsWith(markup) && /^:+\s*$/.test(text);
  let close = line + 1;
  while (close < end && !isClosing(textAt(state, close))) close++;
  state.line = Math.min(close + 1, end);
  const content = state.getLines(line + 1, close, state.sCount[line] ?? 0, true);
  Object.assign(state.push("fence", "code", 0), { markup, info, content, map: [line, state.line] });
  return true;
}
