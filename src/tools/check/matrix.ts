import { truncate } from "../../base/words.js";
import { entriesOf } from "../../case/transcript/types.js";
import { kernelLabel } from "../../report/groups.js";
import { code, fenced } from "../../report/markdown.js";
import { logLines } from "../../report/terminal.js";
import { type Colors, capped, indent, visible } from "../../report/text.js";
import { messageLine } from "../bug-report/markdown.js";
import { type CheckResult, type KernelReport, lacksSample } from "./check.js";
import { GRADES, type Grade } from "./examination.js";

/** A row for each check, with its result on each kernel. */
export function rowsOfMatrix(reports: KernelReport[]): [first: CheckResult, all: CheckResult[]][] {
  return (reports[0]?.checks ?? []).map((first, at) => [first, reports.map(({ checks }) => checks[at] as CheckResult)]);
}

export function gradeCounts(checks: CheckResult[]): [Grade, number][] {
  const counts = GRADES.map((grade): [Grade, number] => [
    grade,
    checks.filter(({ result }) => result === grade).length,
  ]);
  return counts.filter(([, count]) => count > 0);
}

/** Whether a check gets a note of its own. The checks that lack a sample share the report's `advice` instead. */
const hasNote = (check: CheckResult): boolean => check.detail !== undefined && !lacksSample(check);

const summary = ({ checks }: KernelReport): string =>
  gradeCounts(checks)
    .map(([grade, count]) => `${count} ${grade}`)
    .join(", ");

function messageLines({ steps = [] }: CheckResult): string[] {
  const entries = steps.flatMap((step) => [...(step.request.msg_type ? [step.request] : []), ...entriesOf(step)]);
  return capped(entries.map(messageLine), 40, "more messages");
}

/** The report for a terminal. With `withMessages`, each failed check is followed by its messages. */
export function matrixLines(reports: KernelReport[], colors: Colors, withMessages = false): string[] {
  const paint = { pass: colors.green, fail: colors.red, unsupported: colors.yellow, "not tested": colors.dim };
  const row = (head: string, cells: [text: string, paint: (text: string) => string][]): string =>
    head.padEnd(21) +
    cells
      .map(
        ([text, color], at) => color(text) + " ".repeat(Math.max(11, reports[at]?.name.length ?? 0) + 2 - text.length),
      )
      .join("");
  const table = [
    row(
      "",
      reports.map(({ name }) => [visible(name).slice(0, Math.max(11, name.length)), colors.bold]),
    ),
    ...rowsOfMatrix(reports).map(([{ name }, all]) =>
      row(
        name,
        all.map(({ result }) => [result, paint[result]]),
      ),
    ),
  ];
  const sections = reports.flatMap((report) => {
    const title = colors.bold(visible(report.name));
    if (report.error) return ["", `${title} did not start: ${visible(report.error)}`, ...indent(logLines(report.log))];
    const notes = report.checks
      .filter(hasNote)
      .sort((a, b) => GRADES.indexOf(a.result) - GRADES.indexOf(b.result))
      .flatMap((check) => [
        `${paint[check.result](check.result.padEnd(11))} ${check.name}: ${visible(truncate(check.detail ?? "", 300))}`,
        ...(withMessages && check.result === "fail"
          ? messageLines(check).map((line) => colors.dim(`  │ ${line}`))
          : []),
      ]);
    const findings = report.findings.map(
      ({ level, name, detail }) => `${level.padEnd(11)} ${name}: ${visible(detail)}`,
    );
    return [
      "",
      `${title}, ${visible(kernelLabel(report.kernel))}: ${summary(report)}`,
      ...indent([
        ...notes,
        ...(report.advice ? [`${colors.dim("not tested ")} ${visible(report.advice)}`] : []),
        ...findings,
      ]),
      ...baselineLines(report, colors),
    ];
  });
  return [...table.map((line) => line.trimEnd()), ...sections];
}

function baselineLines({ name, unexpected }: KernelReport, colors: Colors): string[] {
  if (!unexpected) return [];
  if (unexpected.length === 0) return ["", colors.green(`${visible(name)} is as in the baseline`)];
  return ["", colors.red(`${visible(name)} is not as in the baseline:`), ...indent(unexpected.map(visible))];
}

export function matrixMarkdown(reports: KernelReport[]): string {
  const row = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  const table = [
    row(["check", ...reports.map(({ name }) => code(name)), "a pass means"]),
    row(Array(reports.length + 2).fill("---")),
    ...rowsOfMatrix(reports).map(([{ name, description }, all]) =>
      row([name, ...all.map(({ result }) => (result === "fail" ? "**fail**" : result)), description]),
    ),
  ];
  const sections = reports.flatMap((report) => [
    `### ${code(report.name)}`,
    "",
    report.error
      ? `It did not start: ${code(report.error)}`
      : `${code(kernelLabel(report.kernel))}: ${summary(report)}`,
    "",
    ...(report.unexpected ?? []).map((line) => `- **not as in the baseline**: ${code(line)}`),
    ...(report.advice ? [`- not tested: ${code(report.advice)}`] : []),
    ...report.findings.map(({ level, name, detail }) => `- ${level}, ${name}: ${code(detail)}`),
    "",
    ...report.checks
      .filter(hasNote)
      .flatMap((check) => [
        `<details><summary>${check.name}: ${check.result}</summary>`,
        "",
        code(check.detail ?? ""),
        "",
        ...fenced(messageLines(check)),
        "</details>",
        "",
      ]),
  ]);
  return [...table, "", ...sections].join("\n");
}
