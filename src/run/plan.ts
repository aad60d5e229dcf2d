// Flags, settings and a case's format meet here and nowhere else. The rest of a run only reads the plan.
import { UsageError } from "../base/errors.js";
import type { Against, Settings } from "../case/settings.js";
import type { JsonObject } from "../jupyter/protocol/json.js";
import { formatOf, NEWEST } from "../record/formats/formats.js";

/** The flags of `golden run` that bear on how a case is recorded and judged. */
export interface PlanFlags {
  against?: Against;
  /** Approves each output that `golden approve` would, and writes new outputs into a notebook that is held against its own. */
  update?: boolean;
  /** Writes into each case the options that make it stable. */
  fix?: boolean;
  repeat?: number;
  /** Records in the newest format, and rewrites each `.expected` that passes in its old format. */
  migrate?: boolean;
  /** The folder under which each notebook is written as it ran. */
  save?: string;
  /** Parameters that win over the setting `parameters`. */
  param?: JsonObject;
  isolation?: Settings["isolation"];
  existing?: string;
  server?: string;
  lite?: string;
}

/** What decides a case's reference. All of it is known before the case is parsed in its format. */
export interface ReferenceFacts {
  kind: "input" | "notebook" | "text notebook" | "script";
  /** The setting `against` in the case's own file. */
  ownAgainst?: Against;
  /** The setting `against` that the `golden.toml` files give. */
  configuredAgainst: Against;
  hasExpected: boolean;
}

export interface CaseFacts extends ReferenceFacts, Pick<Settings, "isolation" | "preload"> {
  /** The format of the `.expected`, if there is one that states its format. */
  approvedFormat?: number;
  /** True if the `.expected` was recorded from the case and the settings as they are now. */
  isUnedited: boolean;
}

/** How a case is recorded. The commands other than `run` make only this part of a plan. */
export interface RecordingPlan {
  least: number;
  /** A recording beyond `least` is made only if the first recording leaves a doubt. */
  most: number;
  /** True if the user asked for this many recordings, so that neither a fault nor a failed start cuts them short. */
  isExact: boolean;
  /** True if the first recording leaves a step as soon as the step has its approved output. */
  isFirstQuick: boolean;
  /** The number of the first recording that goes at the pace which runs will have after an approval, if any does. */
  quickFrom?: number;
  /** `copy` is for trials: each recording starts from the same files, in a copy of the project. */
  folder: "own" | "copy";
  /** When the kernel is asked for the versions of its packages. */
  environment: "always" | "never" | "unless it passes";
  /** True if the recordings will also be judged by the rules of an older format. */
  isMigrating?: boolean;
}

export interface Plan extends RecordingPlan {
  against: Against;
  format: number;
  /** The modules that are imported before the kernel is forked. */
  preload: string[];
  /** True if a step that varies between recordings fails the case. Otherwise a variation is a warning. */
  isVariationFault: boolean;
  writes: {
    output: boolean;
    /** The `.expected`, with any transcript that has no fault. */
    approval: boolean;
    /** The `.expected`, with a transcript that passes it under the rules of its old format. */
    migration: boolean;
    /** The case's own file, with the options that make it stable. */
    options: boolean;
    /** The notebook's own file, with the outputs of the cells that did not pass. */
    notebook: boolean;
    /** A copy of the notebook as it ran, under this folder. */
    copyIn?: string;
  };
  /** True if `--param` sets values, which are then no change against those that were approved. */
  hasOwnParameters: boolean;
  /** The flags that do nothing for this case, each with the reason. A flag that no case can use is refused. */
  unusedFlags: { flag: string; reason: string; advice?: string }[];
}

/** `--fix` wants this many recordings that agree, unless `--repeat` gives another number. */
const FIX_SAMPLES = 5;

/** The flags that write to a case's files, each with the references under which it has something to write. */
const WRITING_FLAGS: [name: "update" | "fix" | "migrate", references: Against[]][] = [
  ["update", ["expected", "stored"]],
  ["fix", ["expected"]],
  ["migrate", ["expected"]],
];

const uselessUnder = (against: Against, flags: PlanFlags): string[] =>
  WRITING_FLAGS.flatMap(([name, references]) => (flags[name] && !references.includes(against) ? `--${name}` : []));

/** The most recordings that `--fix` makes of a case: its samples, and one more than that to prove the options. */
export const mostForFix = ({ repeat = FIX_SAMPLES }: PlanFlags): number => 2 * Math.max(repeat, FIX_SAMPLES) + 1;

/** Throws if flags contradict each other, whatever the cases are. */
export function refuseContradictions(flags: PlanFlags): void {
  const { against = "expected", isolation = "none" } = flags;
  const [useless] = uselessUnder(against, flags);
  if (useless) {
    const target = useless === "--update" ? "an .expected or stored outputs" : "an .expected";
    throw new UsageError(`${useless} needs ${target}, so it cannot be used with --against ${against}`);
  }
  const [writing] = WRITING_FLAGS.find(([name]) => flags[name]) ?? [];
  if (writing && flags.param) {
    throw new UsageError(
      `--${writing} cannot be used with --param, since the next run would not repeat it; set parameters in golden.toml`,
    );
  }
  if (flags.fix && flags.repeat === 1) throw new UsageError("--fix needs --repeat 2 or more, to see what varies");
  if (flags.fix && flags.migrate) {
    throw new UsageError("--fix and --migrate cannot be used together; run --fix first, and then --migrate");
  }
  if (flags.existing !== undefined && isolation !== "none") {
    throw new UsageError(`--existing runs every case on one kernel, so it cannot have --isolation ${isolation}`);
  }
  if (flags.lite !== undefined && isolation === "fork") {
    throw new UsageError("--isolation fork needs a kernel with a process of its own, so it cannot be used with --lite");
  }
  if (flags.server !== undefined && isolation === "fork") {
    throw new UsageError("--isolation fork needs a kernel on this machine, so it cannot be used with --server");
  }
}

/**
 * What a case is held against. A `golden.toml` or `--against stored` often covers a whole repository and is meant for
 * its notebooks, so neither takes an approved `.input` away from its `.expected`.
 */
export function chooseAgainst(flag: Against | undefined, facts: ReferenceFacts): Against {
  const { kind, ownAgainst, configuredAgainst, hasExpected } = facts;
  const isNotebook = kind === "notebook" || kind === "text notebook";
  const canHave = (against: Against | undefined): boolean => against !== "stored" || isNotebook;
  if (flag !== undefined && canHave(flag)) return flag;
  if (!canHave(ownAgainst)) {
    throw new UsageError('only a notebook has stored outputs; set against to "expected" or "nothing" in this case');
  }
  if (ownAgainst !== undefined) return ownAgainst;
  const keepsExpected = kind === "input" && hasExpected;
  return keepsExpected || !canHave(configuredAgainst) ? "expected" : configuredAgainst;
}

/** A case keeps the format of its `.expected`, so that an approved file passes or fails as it always did. */
export function chooseFormat(against: Against, approvedFormat: number | undefined, { migrate }: PlanFlags): number {
  return against === "expected" && !migrate ? (approvedFormat ?? NEWEST.version) : NEWEST.version;
}

/** Throws a `UsageError` if the flags contradict each other or the case. */
export function makePlan(flags: PlanFlags, facts: CaseFacts): Plan {
  refuseContradictions(flags);
  const against = chooseAgainst(flags.against, facts);
  const format = chooseFormat(against, facts.approvedFormat, flags);
  const hasOutput = against === "expected";
  const [update, fix, migrate] = WRITING_FLAGS.map(
    ([name, references]) => flags[name] === true && references.includes(against),
  );
  const isNotebook = facts.kind !== "input";
  const isNew = hasOutput && facts.approvedFormat !== format;
  const isShared = flags.existing !== undefined || facts.isolation === "none";

  const times = fix ? (flags.repeat ?? FIX_SAMPLES) : flags.repeat;
  const mostAsNeeded = isShared ? 1 : 2;
  // A shared kernel could not be asked a second time, should a quick recording leave a doubt.
  const areRunsQuick = hasOutput && !isShared && formatOf(format).hurries === true;
  const mayBeApproved = isNew || update || !facts.isUnedited;
  const isFirstQuick = areRunsQuick && times === undefined && !mayBeApproved;
  const isForked = facts.isolation === "fork" && !isShared && (flags.server ?? flags.lite) === undefined;
  return {
    against,
    format,
    least: times ?? (isNew ? mostAsNeeded : 1),
    most: fix ? mostForFix(flags) : (times ?? mostAsNeeded),
    isExact: times !== undefined,
    isFirstQuick,
    quickFrom: areRunsQuick && !isFirstQuick ? firstQuickOf(times ?? 2) : undefined,
    folder: "own",
    environment: hasOutput ? environmentOf(isNew) : "never",
    isMigrating: migrate,
    // What may be approved is recorded without them, so that a module's early import cannot change an `.expected`.
    preload: isForked && !(isNew || update || fix) ? facts.preload : [],
    isVariationFault: times !== undefined || (isNew && facts.approvedFormat !== undefined),
    writes: {
      output: hasOutput,
      approval: Boolean(update) && hasOutput,
      migration: Boolean(migrate),
      options: Boolean(fix),
      notebook: Boolean(update) && !hasOutput && facts.kind === "notebook",
      copyIn: isNotebook ? flags.save : undefined,
    },
    hasOwnParameters: isNotebook && flags.param !== undefined,
    unusedFlags: unusedFlagsOf(flags, against, isNotebook),
  };
}

function unusedFlagsOf(flags: PlanFlags, against: Against, isNotebook: boolean): Plan["unusedFlags"] {
  const reason = `the setting against = "${against}" means that the case uses no .expected`;
  const advice = "add --against expected to use an .expected";
  const forNotebooks = (["save", "param"] as const).filter((name) => flags[name] !== undefined && !isNotebook);
  return [
    ...uselessUnder(against, flags).map((flag) => ({ flag, reason, advice })),
    ...forNotebooks.map((name) => ({ flag: `--${name}`, reason: "an .input is not a notebook" })),
  ];
}

const environmentOf = (isNew: boolean): Plan["environment"] => (isNew ? "always" : "unless it passes");

/** Two careful recordings that agree tell an effect of the pace from noise, so the quick ones begin with the third. */
const firstQuickOf = (times: number): number => (times > 2 ? 3 : 2);

/** For a command that needs a case's transcript: one careful recording, and a second only if a token is in doubt. */
export const AS_NEEDED: RecordingPlan = {
  least: 1,
  most: 2,
  isExact: false,
  isFirstQuick: false,
  folder: "own",
  environment: "never",
};

/** For generated or cut-down code: exactly so many recordings, each in a fresh copy of the project. */
export function trialPlan(times: number): RecordingPlan {
  return { ...AS_NEEDED, least: times, most: times, isExact: true, quickFrom: firstQuickOf(times), folder: "copy" };
}
