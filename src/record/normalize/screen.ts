import { advance, codePointCount } from "../../base/code-points.js";

/** As a part of a regular expression: the escapes that move, save or restore the cursor, or erase. */
export const CURSOR_ESCAPE = String.raw`\x1b(?:\[(?:\d{0,5}[A-GJK]|\d{0,5}(?:;\d{0,5})?[Hf]|[su])|[78])`;

/** No terminal is wider or higher, so a move into empty space stops here. */
const EDGE = 1000;

/** As much of a terminal as redrawing needs. It has no width, and never scrolls. */
export class Screen {
  private lines = [""];
  private readonly overwritten = new Set<number>();
  private row = 0;
  /** In code points. */
  private column = 0;
  /** Where the column is in the line's text, and how far it lies beyond the end of that. */
  private offset = 0;
  private gap = 0;
  private saved = { row: 0, column: 0 };

  private get line(): string {
    return this.lines[this.row] as string;
  }

  private set line(text: string) {
    this.lines[this.row] = text;
  }

  get isAtLineStart(): boolean {
    return this.column === 0;
  }

  get hasTextAhead(): boolean {
    return this.offset < this.line.length;
  }

  write(text: string): void {
    if (text === "") return;
    const { line, offset } = this;
    const width = codePointCount(text);
    if (this.hasTextAhead) {
      this.line = line.slice(0, offset) + text + line.slice(advance(line, offset, width));
      this.overwritten.add(this.row);
    } else this.line = line + " ".repeat(this.gap) + text;
    this.offset += this.gap + text.length;
    this.column += width;
    this.gap = 0;
  }

  /** Takes `\r`, `\n`, `\b` or a cursor escape. */
  control(code: string): void {
    const { row, column } = this;
    const [first = 0, second = 0] = code.slice(2, -1).split(";").map(Number);
    const count = Math.max(first, 1);
    const down = Math.min(row + count, this.lines.length + EDGE);
    const moves: Record<string, [row: number, column: number]> = {
      "\r": [row, 0],
      "\n": [row + 1, 0],
      A: [row - count, column],
      B: [down, column],
      C: [row, column + Math.min(count, EDGE)],
      D: [row, column - count],
      E: [down, 0],
      F: [row - count, 0],
      G: [row, Math.min(count, EDGE) - 1],
      H: [Math.min(count, EDGE) - 1, Math.min(second, EDGE) - 1],
      u: [this.saved.row, this.saved.column],
    };
    const last = code.at(-1) as string;
    const name = { f: "H", "7": "s", "8": "u" }[last] ?? last;
    const target = moves[name];
    if (target) this.moveTo(...target);
    else if (name === "s") this.saved = { row, column };
    else if (name === "K") this.eraseInLine(first);
    else if (name === "J") this.eraseInScreen(first);
    else this.backspace();
  }

  private moveTo(row: number, column: number): void {
    this.row = Math.max(row, 0);
    this.column = Math.max(column, 0);
    while (this.lines.length <= this.row) this.lines.push("");
    this.offset = advance(this.line, 0, this.column);
    this.gap = this.hasTextAhead ? 0 : this.column - codePointCount(this.line);
  }

  /** At the end of a line a backspace removes a character, as it does in a notebook. */
  private backspace(): void {
    if (this.hasTextAhead || this.gap > 0 || this.offset === 0) {
      this.moveTo(this.row, this.column - 1);
      return;
    }
    this.offset -= advance(this.line.slice(-2), 0, 1);
    this.line = this.line.slice(0, this.offset);
    this.column--;
  }

  /** `part` is 0 to erase from the cursor on, 1 to erase up to the cursor, and 2 to erase the whole line. */
  private eraseInLine(part: number): void {
    const { line, offset } = this;
    const rest = line.slice(advance(line, offset, 1));
    if (part === 0) this.line = line.slice(0, offset);
    else this.line = part === 1 && rest !== "" ? " ".repeat(this.column + 1) + rest : "";
    this.moveTo(this.row, this.column);
  }

  private eraseInScreen(part: number): void {
    if (part !== 0) this.lines.fill("", 0, this.row);
    if (part !== 1) this.lines.length = this.row + 1;
    this.eraseInLine(part);
  }

  toString(): string {
    // A line is wiped with as many spaces as it happened to be wide.
    const lines = this.lines.map((line, row) => (this.overwritten.has(row) ? line.trimEnd() : line));
    while (lines.length > this.row + 1 && lines.at(-1) === "") lines.pop();
    return lines.join("\n");
  }
}
