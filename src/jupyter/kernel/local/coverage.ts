import path from "node:path";
import type { Command } from "./command.js";

/** The variables that turn coverage on in Python, LLVM, GCC, V8, Deno and Go. */
const VARIABLES =
  /^(?:COVERAGE_PROCESS_(?:START|CONFIG)|COV_CORE_SOURCE|LLVM_PROFILE_FILE|GCOV_PREFIX|NODE_V8_COVERAGE|DENO_COVERAGE_DIR|GOCOVERDIR)$/;

const JAVA_OPTIONS = /JAVA_(?:TOOL_)?OPT(?:ION)?S$/;

/** The names and flags of coverage tools. They are looked for in the whole command, which may be a shell's script. */
const WORDS =
  /(?:^|\s|-m)(?:coverage[\d.-]*(?:\.exe)? run|slipcover|c8|nyc|llvm-cov|--(?:code-)?coverage|-+test\.(?:coverprofile|gocoverdir))(?![\w./-])|-javaagent:\S*jacoco/i;

/** Whether the command runs under a coverage tool. Each of them writes its data only as the process ends. */
export function measuresCoverage({ argv, env }: Command): boolean {
  const given = Object.entries(env).filter(([, value]) => value !== "");
  const javaOptions = given.flatMap(([name, value]) => (JAVA_OPTIONS.test(name) ? value : []));
  const lines = [argv, argv.map((word) => path.basename(word)), javaOptions].map((words) => words.join(" "));
  return given.some(([name]) => VARIABLES.test(name)) || lines.some((line) => WORDS.test(line));
}
