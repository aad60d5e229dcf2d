import { groupBy } from "../../base/group.js";
import { plural } from "../../base/words.js";
import type { Difference } from "../../judge/compare/differences.js";
import { environmentText } from "../../report/causes.js";
import { headline, stepName } from "../../report/groups.js";
import { type Colors, capped, indent, visible } from "../../report/text.js";
import type { EnvironmentOutcome } from "./environment.js";
import { type Outcome, outcomeLines } from "./outcome.js";
import { bisectionJson, isExact } from "./report.js";

export function outcomesOf({ searches, testCase }: EnvironmentOutcome, command: string): Outcome[] {
  return searches.map(({ bisection, history }) => ({
    bisection,
    history,
    cases: [testCase],
    reproduce: () => command,
  }));
}

const changesOf = (differences: Difference[]): string[] =>
  [...groupBy(differences, ({ fieldKey }) => fieldKey).values()].map(([{ change }]) =>
    visible(`${stepName(change)}: ${headline(change)}`),
  );

/** The heading of the changes that putting the packages back did not take away. */
function headOfRemaining({ isInconclusive, leftPackages }: EnvironmentOutcome): string {
  if (isInconclusive)
    return "These changes have no known cause, since the case does not get to its end with the approved packages.";
  if (leftPackages.length > 0) return "These changes remain, and may come from a package that was not put back.";
  return "These changes are there with the approved packages too.";
}

export function environmentLines(outcome: EnvironmentOutcome, command: string, all: boolean, colors: Colors): string[] {
  const { searches, left, beyondPackages, fixed, leftPackages } = outcome;
  if (searches.length + left.length === 0) return ["The case gives what was approved, so there is nothing to bisect."];
  const [beyond, others] = [
    changesOf(beyondPackages),
    changesOf(left.filter((each) => !beyondPackages.includes(each))),
  ];
  const listed = (head: string, changes: string[]): string[] =>
    changes.length > 0 ? ["", head, ...indent(capped(changes, 10))] : [];
  const wereSought = all || searches.length === 0;
  const alsoDiffers =
    fixed.length > 0 ? ` What could not be put back: ${visible(fixed.map(environmentText).join(", "))}.` : "";
  const packageLines = leftPackages.map(({ name, before, reason }) => visible(`${name} ${before}: ${reason}`));
  const lines = [
    ...outcomesOf(outcome, command).flatMap((each) => ["", ...outcomeLines(each, colors)]),
    ...listed(
      wereSought
        ? "No single package causes these changes:"
        : `${plural(others.length, "more change")}, whose cause --all would look for:`,
      others,
    ),
    ...listed(`${headOfRemaining(outcome)}${alsoDiffers}`, beyond),
    ...(packageLines.length > 0
      ? ["", "These packages were not put back to their approved releases:", ...indent(packageLines)]
      : []),
  ];
  return lines.slice(1);
}

export function environmentJson(outcome: EnvironmentOutcome, command: string): object {
  const results = outcome.searches.map(({ name, bisection, history }) => {
    const json = bisectionJson(bisection, history, () => command);
    const named = (items: object[]): object[] => items.map((item) => ({ package: name, ...item }));
    return { package: name, ...json, culprits: named(json.culprits), tried: named(json.tried) };
  });
  const none = {
    result: outcome.left.length > 0 ? "unexplained" : "agree",
    package: null,
    last_good: null,
    first_bad: null,
    changes: [],
  };
  return {
    ...none,
    ...results[0],
    culprits: results.flatMap(({ culprits }) => culprits),
    tried: results.flatMap(({ tried }) => tried),
    not_put_back: outcome.leftPackages.map(({ name, before, after = null, reason }) => ({
      package: name,
      before,
      after,
      reason,
    })),
  };
}

export const isExplained = ({ searches }: EnvironmentOutcome): boolean =>
  searches.length > 0 && searches.every(({ bisection }) => isExact(bisection));
