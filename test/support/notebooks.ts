/** A cell is its code, or an object with `source` and any other of a cell's fields. */
export function notebook(cells, metadata = {}, minor = 5) {
  const full = cells.map((cell, at) => {
    const { source, ...fields } = typeof cell === "string" ? { source: cell } : cell;
    const ofCode = (fields.cell_type ?? "code") === "code" ? { execution_count: null, outputs: [] } : {};
    const id = minor >= 5 ? { id: `c${at}` } : {};
    return { cell_type: "code", ...id, metadata: {}, ...ofCode, ...fields, source: source.match(/.*\n|.+/g) ?? [] };
  });
  return `${JSON.stringify({ cells: full, metadata, nbformat: 4, nbformat_minor: minor }, null, 1)}\n`;
}

export const markdown = (source) => ({ cell_type: "markdown", source });
export const tagged = (tag, source) => ({ metadata: { tags: [tag] }, source });
export const on = (name, language) => ({ kernelspec: { name, display_name: name, language } });

/** A cell that has been run. A text stands for what it printed. */
export const ran = (source, ...outputs) => ({
  source,
  execution_count: 1,
  outputs: outputs.map((each) =>
    typeof each === "string" ? { output_type: "stream", name: "stdout", text: each } : each,
  ),
});

/** A fenced block of Markdown. */
export const fenced = (info, body, fence = "```") => `${fence}${info}\n${body}\n${fence}\n`;
export const mystCell = (body) => fenced("{code-cell} ipython3", body);
export const quartoCell = (body) => fenced("{python}", body);

/** A MyST notebook of these blocks. `more` is added to its front matter. */
export const myst = (blocks, more = "", kernel = "python3") =>
  [`---\nkernelspec:\n  name: ${kernel}\n${more}---\n`, ...blocks].join("\n");
