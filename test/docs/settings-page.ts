// Makes docs/reference/settings.md. The names, defaults and choices come from the tables that the program reads settings
// with. Only the meanings are written here, and a name with no meaning, or a meaning with no name, is an error.
import { CONFIG_READERS } from "../../src/case/config.ts";
import { KERNEL_READERS } from "../../src/case/kernels.ts";
import { KINDS } from "../../src/case/kinds.ts";
import * as settings from "../../src/case/settings.ts";
import { OPTION_READERS } from "../../src/case/step.ts";
import { DEPTH_CEILING } from "../../src/jupyter/protocol/json-parse.ts";

const { AGAINST, CASE_READERS, DEFAULTS, ENDINGS, FIGURES, ISOLATIONS, LARGEST_FILE_MB, STEP_READERS } = settings;

const code = (text) => `\`${text}\``;
const anyOf = (choices) =>
  new Intl.ListFormat("en-GB", { type: "disjunction" }).format(choices.map((each) => code(JSON.stringify(each))));
const UP_TO = `It can be raised to ${LARGEST_FILE_MB}.`;

const SETTINGS = {
  "The kernel": {
    kernel: "The [kernel's name](kernels.md#finding-a-kernel), or the path of its kernelspec.",
    kernels: "[Kernels that you define](#defining-a-kernel), by name.",
    optional:
      "Skips the cases if their kernel is not installed. With `--require-kernels`, a missing kernel is a failure again.",
    env: 'Variables for the kernel, as in `{ MY_FLAG = "1" }`. `$NAME` in a value is filled in from golden\'s own variables, and may have braces as in a shell.',
    cwd: "The folder in which a local kernel starts. By default it is the case's folder.",
    setup:
      "Code that runs before the first step, and after a restart. It is not recorded and takes no execution count. It must neither fail nor publish an error.",
    isolation: `[What each case gets](running.md#isolation): ${anyOf(ISOLATIONS)}.`,
    preload: "The modules to [import before the fork](running.md#preload).",
  },
  "Which cases run": {
    skip: "Skips the cases, and gives this text as the reason.",
    systems:
      'Runs the cases only where golden itself runs on one of these systems: `"linux"`, `"macos"` or `"windows"`. They are skipped elsewhere.',
    notebooks:
      "Globs of the [notebooks that are cases](notebooks.md#which-notebooks-are-cases). A glob that begins with `!` leaves notebooks out.",
    sequential:
      "With `true`, the cases under this `golden.toml` run [one at a time, in the order of their paths](notebooks.md#notebooks-that-need-each-other).",
  },
  "How cases are judged": {
    against: `[What a case is held against](notebooks.md#what-a-notebook-is-held-against): ${anyOf(AGAINST)}.`,
    expect:
      'The option `expect` for each execute step that has none, is recorded and is not interrupted. `"any"` lets notebooks raise errors.',
    figures: `[How matplotlib's figures are compared](figures.md#descriptions): ${anyOf(FIGURES)}. The default depends on the kind of case.`,
    allow: "The names of [findings](findings.md#findings) that are not reported.",
    seed: "The seed of [random numbers](notebooks.md#random-numbers), in IPython and IRkernel.",
    parameters: "[Values that a notebook gets](notebooks.md#parameters), as in `{ n = 5 }`.",
    settle: "How many seconds golden keeps listening after a step, for output that comes late.",
  },
  Tolerances: {
    ignore:
      'The streams, types of message, MIME types or [fields](rules.md#naming-a-field) to leave out, as in `["stderr"]`.',
    scrub: 'Pairs of [a pattern and its replacement](rules.md#scrubs), as in `[["pid [0-9]+", "pid <n>"]]`.',
    sanitize: "The path of [a sanitize file of nbval](rules.md#a-sanitize-file). Its patterns count as scrubs.",
    keep: "The names of [rules](rules.md#the-rules) to turn off.",
    rtol: "The share of its approved value by which [a decimal may differ](rules.md#tolerances).",
    atol: "The amount by which a decimal may differ.",
    digits: "The number of significant digits to which decimals are rounded.",
    image_tolerance: "The share of a PNG's pixels that may differ.",
  },
  Limits: {
    timeout: "How many seconds a step may take. The default for a notebook is 300.",
    start_timeout:
      "How many seconds a kernel may take to start. A server has as long to answer, or to get below its limit of kernels.",
    shutdown_timeout:
      "How many seconds a local kernel gets to end by itself. It is 30 under [a coverage tool](generated-suite.md#the-coverage-of-a-kernel).",
    max_case_mb: `The size of an \`.input\` in megabytes. Set it in \`golden.toml\`. It does not limit a notebook. ${UP_TO}`,
    max_message_mb: `The size of one frame of a message. ${UP_TO}`,
    max_output_mb: `The size of all messages of a case, headers included. Of the step that passes the limit, the first megabyte is kept. ${UP_TO}`,
    max_depth: `How deeply a message may nest. It can be raised to ${DEPTH_CEILING}.`,
  },
};

const OPTIONS = {
  title: "The step's title, for a title that contains `=`.",
  stdin: 'The answers to the step\'s prompts, in order, as in `["Ada"]`. A prompt with no answer left fails the case.',
  interrupt_after:
    "Interrupts the step this many seconds after the kernel went busy. The kernelspec says whether that is done by a signal or a message.",
  queue:
    'With `true`, the step is sent right behind the step before, as "Run All" does. If the step before must abort this step, let it take a moment.',
  expect: `How the step must end, whatever is approved: ${anyOf(ENDINGS)}. \`"any"\` allows both an error and no error. An error that the kernel only publishes, as for a widget's callback, breaks \`"ok"\`. On a comm step, which has no reply, such an error fulfils \`"error"\`.`,
  skip: "Skips the step, and gives this text as the reason.",
  record:
    "With `false`, the step is set-up. It must neither fail nor publish an error, and only its request is kept in the transcript.",
  metadata: "The request's metadata.",
  buffers: 'Binary buffers for the request, in base64, as in `["AAH/"]`.',
  subshell_id: "The subshell to which the step goes.",
  until:
    'Lets the next step go once this step [has had such a message](conversations.md#the-option-until), as in `"stream:ready"`.',
  save: '[Keeps values](conversations.md#the-option-save) for later steps, as in `{"name": "FIELD"}`.',
};

const KERNEL_FIELDS = {
  argv: "The program and its arguments, with `{connection_file}` among them.",
  lite: "The folder of [a JupyterLite site](kernels.md#in-a-browser) that has a kernel of this name. It takes the place of `argv`, `env` and `interrupt_mode`.",
  env: "Variables for this kernel.",
  interrupt_mode: '`"signal"`, which is the default, or `"message"`.',
  display_name: "The name that a front end shows.",
  language: "The kernel's language.",
  metadata: "The metadata of a kernelspec, such as `supported_encryption`.",
  kernel_protocol_version: "The version of the protocol that the kernel speaks.",
};

function refuseDrift(readers, meanings) {
  const [read, explained] = [readers, meanings].map(Object.keys);
  const odd = [...read, ...explained].filter((name) => !read.includes(name) || !explained.includes(name));
  if (odd.length > 0) throw new Error(`the program and test/docs/settings-page.ts disagree on ${odd.join(", ")}`);
}

const table = (heads, rows) =>
  [heads, heads.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");

function settingRow([name, meaning]) {
  const value = DEFAULTS[name];
  const shown = value === undefined || typeof value === "object" ? "" : code(JSON.stringify(value));
  const narrowest = [
    ["a step", STEP_READERS],
    ["a case", CASE_READERS],
    ["a folder", CONFIG_READERS],
  ].find(([, readers]) => name in readers);
  return [code(name), shown, narrowest[0], meaning];
}

function meaningsTable(head, readers, meanings) {
  refuseDrift(readers, meanings);
  return table(
    [head, "meaning"],
    Object.keys(readers).map((name) => [code(name), meanings[name]]),
  );
}

export function settingsPage() {
  refuseDrift(CONFIG_READERS, Object.assign({}, ...Object.values(SETTINGS)));
  const groups = Object.entries(SETTINGS).map(([heading, meanings]) => {
    const rows = Object.entries(meanings).map(settingRow);
    return `### ${heading}\n\n${table(["setting", "default", "smallest scope", "meaning"], rows)}`;
  });
  const kinds = Object.entries(KINDS)
    .filter(([, { fields }]) => fields)
    .map(([name, { fields }]) => [code(name), Object.keys(fields).map(code).join(", ")]);
  return `<!-- "npm run docs" writes this page from test/docs/settings-page.ts. -->

# Settings and options

A setting for a whole folder goes into a file \`golden.toml\` in that folder:

\`\`\`toml
kernel = "deno"
timeout = 10
scrub = [['build \\d+', 'build <n>']]

[kernels.deno]
argv = ["deno", "jupyter", "--kernel", "--conn", "{connection_file}"]
interrupt_mode = "message"
\`\`\`

| scope | in an \`.input\` | in a notebook |
| --- | --- | --- |
| a case | \`# %% [settings] timeout=10\` | \`{"golden": {"timeout": 10}}\` in the notebook's metadata |
| a step | \`# %% a title timeout=10\` | \`{"golden": {"timeout": 10}}\` in the cell's metadata |

A flag wins over a step's option, which wins over the case's settings, which win over \`golden.toml\`.

golden reads each \`golden.toml\` from the case's folder up to the root of the repository, and the nearest file wins, key by key.
Lists add up, except that the nearest \`systems\` replaces the others. A path starts from the folder of the file that has it.

## Settings

Every setting works in \`golden.toml\`. The column "smallest scope" says whether you can also set it for a case, or even for a step.

${groups.join("\n\n")}

## Options of a step

These options exist only for a step, as in \`# %% asks for a name stdin=["Ada"]\`.

${meaningsTable("option", OPTION_READERS, OPTIONS)}

## Fields of a request

Each [kind of step](cases.md#kinds-of-step) also takes the fields of its request as options, as in \`# %% [inspect] detail_level=1\`.

${table(["kind", "fields"], kinds)}

## Defining a kernel

A table \`[kernels.NAME]\` in \`golden.toml\` defines a kernel without installing a kernelspec.

${meaningsTable("field", KERNEL_READERS, KERNEL_FIELDS)}
`;
}
