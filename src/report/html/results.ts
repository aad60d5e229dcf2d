// This folder writes the HTML report: one file that needs no network, with changes side by side and their pictures.
// Start with `html` below. `page.ts` is the frame around it, and all markup is built with the `h` tag of `markup.ts`,
// which escapes a kernel's text.
import { causeOf } from "../../base/errors.js";
import { readTranscript } from "../../case/transcript/read.js";
import type { Finding } from "../../judge/findings/findings.js";
import type { CaseResult, Results } from "../../judge/results/results.js";
import { details } from "../cases.js";
import { causeLines } from "../causes.js";
import {
  cellHeadline,
  type Group,
  groupChanges,
  groupFindings,
  headline,
  kernelLabel,
  locate,
  type Occurrence,
  otherReadings,
  spread,
  stepName,
  tally,
  typeOf,
} from "../groups.js";
import { orphanReason } from "../orphans.js";
import { seconds } from "../text.js";
import { uncomparedLines } from "../uncompared.js";
import { changeView } from "./change.js";
import { type Content, h } from "./markup.js";
import { messageView, stepView } from "./messages.js";
import { page } from "./page.js";

const MAX_GROUPS = 1000;
const OPEN_GROUPS = 10;

export function html(results: Results): string {
  const { cases, orphans } = results;
  const groups = groupChanges(cases);
  const findings = groupFindings(cases);
  const anchors = new Map(cases.map((result, index) => [result, `case-${index + 1}`]));
  const section = (title: string, items: Content[]): Content => items.length > 0 && h`<h2>${title}</h2>\n${items}`;
  const problemsFirst = [...cases].sort((a, b) => Number(a.status === "passed") - Number(b.status === "passed"));
  return page(
    "golden",
    [results.variant, results.duration_ms > 0 && seconds(results.duration_ms)].filter(Boolean).join(" · "),
    tally(results),
    [
      [...uncomparedLines(results), ...causeLines(cases, true)].map((line) => h`<p>${line}</p>`),
      section(
        "Changes, the most urgent first",
        groups
          .slice(0, MAX_GROUPS)
          .map((group, at) => groupView(group, at < OPEN_GROUPS && !group.change.only, anchors)),
      ),
      groups.length > MAX_GROUPS && h`<p>… and ${groups.length - MAX_GROUPS} more changes.</p>`,
      section(
        "No .input",
        orphans.map((file) => h`<p><code>${file}</code> ${orphanReason(file, results)}</p>`),
      ),
      section(
        "Cases",
        problemsFirst.map((result) => caseView(result, anchors.get(result))),
      ),
      section(
        "Protocol findings",
        findings.map(({ finding, result }) => findingView(finding, locate(result.path, finding))),
      ),
    ],
  );
}

function groupView(group: Group, isOpen: boolean, anchors: Map<CaseResult, string>): Content {
  const { result, change, occurrences } = group;
  const link = ({ result, change }: Occurrence): Content =>
    h`<a href="#${anchors.get(result)}"><code>${locate(result.path, change)}</code></a> ${stepName(change)}<br>`;
  const readings = new Set(
    change.only === "redrawn" || change.field === "figure.shows"
      ? occurrences
      : [...occurrences.slice(0, 1), ...otherReadings(group)],
  );
  const views = [...readings].map((each, at) => [at > 0 && link(each), occurrenceView(each)]);
  const others = occurrences.filter((each) => !readings.has(each)).map(link);
  const [heading, detail] = change.cell ? [cellHeadline(change), change.title] : [stepName(change), headline(change)];
  return h`<details class="card" id="change-${change.id}" data-status="failed"${isOpen && " open"}>
<summary><b>${heading}</b> <span class="faint">${detail}</span> <span class="tag count">${spread(group)}</span></summary>
<div><a href="#${anchors.get(result)}"><code>${locate(result.path, change)}</code></a>
${change.code && h`<pre>${change.code.split("\n").map((line) => h`${line}\n`)}</pre>`}${views}
${others.length > 0 && h`<details><summary class="faint">${others.length} more places</summary>${others}</details>`}
${!result.against && h`<code class="faint">golden approve --change ${change.id}</code>`}</div></details>\n`;
}

function occurrenceView({ change, alternatives }: Occurrence): Content {
  const others = alternatives.map((other) => h`<h4>and in ${typeOf(other)} ${other.note}</h4>${changeView(other)}`);
  return [changeView(change), others];
}

function caseView(result: CaseResult, anchor: string | undefined): Content {
  const { path, status, changes, kernel, duration_ms } = result;
  const notes = details({ ...result, changes: [], findings: status === "failed" ? result.findings : [] });
  const links = changes
    .filter(({ alternative }) => !alternative)
    .slice(0, 50)
    .map((change) => h`<li><a href="#change-${change.id}">${stepName(change)}: ${headline(change)}</a></li>`);
  return h`<details class="card" id="${anchor}" data-status="${status}"${(status === "error" || result.faults.length > 0) && " open"}>
<summary><span class="tag ${status}">${status}</span> <code>${path}</code> <span class="faint">${kernel && kernelLabel(kernel)} ${duration_ms > 0 && seconds(duration_ms)}</span></summary>
<div>${notes.length > 0 && h`<pre>${notes.join("\n")}</pre>`}${links.length > 0 && h`<ul>${links}</ul>`}${stepsOf(result)}</div></details>\n`;
}

function stepsOf({ transcript }: CaseResult): Content {
  try {
    return transcript && readTranscript(transcript).steps.map(stepView);
  } catch (error) {
    return h`<p class="error">${causeOf(error)}</p>`;
  }
}

export function findingView({ level, name, detail, section, message }: Finding, place: string): Content {
  return h`<details class="card" data-status="finding"><summary><span class="tag ${level}">${level}</span> <b>${name}</b> ${detail}</summary>
<div><p class="faint">${place} · messaging specification, “${section}”</p>${message && messageView(message)}</div></details>\n`;
}
