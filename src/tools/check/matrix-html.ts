import { kernelLabel } from "../../report/groups.js";
import { type Content, h } from "../../report/html/markup.js";
import { stepView } from "../../report/html/messages.js";
import { page } from "../../report/html/page.js";
import { findingView } from "../../report/html/results.js";
import type { CheckResult, KernelReport } from "./check.js";
import { gradeCounts, rowsOfMatrix } from "./matrix.js";

const tag = ({ result }: CheckResult): Content => h`<span class="tag ${result.replace(" ", "-")}">${result}</span>`;

export function matrixHtml(reports: KernelReport[]): string {
  const rows = rowsOfMatrix(reports).map(([{ name, description }, all]) => {
    const cells = all.map(
      (check, at) => h`<td>${check.detail ? h`<a href="#${name}-${at}">${tag(check)}</a>` : tag(check)}</td>`,
    );
    return h`<tr><th scope="row" title="${description}">${name}</th>${cells}</tr>\n`;
  });
  const sections = reports.map(({ name, kernel, error, advice, checks, findings, unexpected }, at) => {
    const notes = checks
      .filter(({ detail }) => detail)
      .map(
        (check) => h`<details class="card" id="${check.name}-${at}" data-status="${check.result}">
<summary>${tag(check)} <b>${check.name}</b> ${check.detail}</summary>
<div><p class="faint">A pass means: ${check.description}</p>${check.steps?.map(stepView)}</div></details>\n`,
      );
    return h`<h2>${name} <small>${error ?? kernelLabel(kernel)}</small></h2>${unexpected?.map((line) => h`<p><b>Not as in the baseline:</b> ${line}</p>`)}${advice && h`<p>${advice}</p>`}${notes}${findings.map((each) => findingView(each, each.title ?? ""))}`;
  });
  const counts = gradeCounts(reports.flatMap(({ checks }) => checks)).filter(([grade]) => grade !== "pass");
  const head = h`<tr><th scope="col">check</th>${reports.map(({ name }) => h`<th scope="col"><b>${name}</b></th>`)}</tr>`;
  return page("golden check", "protocol conformance", counts, [
    h`<table class="matrix">${head}${rows}</table>`,
    sections,
  ]);
}
