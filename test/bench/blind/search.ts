// Draws alterations of recorded steps, judges each, and sorts those that pass by the limit that explains them.
import { mkdirSync } from "node:fs";
import type { Case } from "../../../src/case/case.ts";
import { canonical } from "../../../src/jupyter/protocol/json.ts";
import type { Recording } from "../../../src/record/exchange.ts";
import { Random } from "../../../src/tools/explore/random.ts";
import {
  type Alteration,
  altered,
  counterpart,
  drawAlteration,
  type Site,
  sharedEnds,
  sitesOf,
  valueAt,
} from "./alterations.ts";
import type { Recorded } from "./corpus.ts";
import { type Approved, approve, caseFor, passes, WAYS, type Way } from "./judging.ts";
import { limitOf } from "./limits/limits.ts";
import type { Pass } from "./limits/pass.ts";

export interface Options {
  changes: number;
  seed: string;
  /** A folder for the search's own files. */
  folder: string;
  ways?: Way[];
}

export interface Outcome {
  /** How many different alterations were judged, by way. */
  tried: Map<string, number>;
  /** How many passed, by the limit that explains them. */
  explained: Map<string, number>;
  /** The passes that no limit explains, by step and way. */
  unexplained: Map<string, string[]>;
  steps: Set<string>;
  /** The steps and ways that were left out, because the step fails even when nothing is altered. */
  unsteady: string[];
}

/** One step under one way. The first recording of each side is the one that its transcript comes from. */
interface Target {
  name: string;
  way: Way;
  testCase: Case;
  approved: Approved;
  sides: Record<Pass["side"], Recording[]>;
  /** The share of the alterations that it gets. */
  weight: number;
}

/** A recording of one step. The comms that earlier steps opened are still known, as those of a setup are. */
function stepAlone(recording: Recording, index: number, testCase: Case): Recording {
  const exchange = { ...recording.exchanges[index], step: testCase.steps[0] };
  const earlier = recording.exchanges.slice(0, index);
  const setups = earlier.filter(({ messages }) => messages.some(({ type }) => type === "comm_open"));
  const bytes = exchange.messages.reduce((sum, { size }) => sum + size, 0);
  return { ...recording, exchanges: [exchange], setups: [...recording.setups, ...setups], bytes };
}

async function targetsIn({ name, caseFile, recordings }: Recorded, way: Way, folder: string, outcome: Outcome) {
  const whole = caseFor(way, caseFile, folder);
  const targets: Target[] = [];
  for (const [index, step] of whole.steps.entries()) {
    const alone = { ...whole, steps: [step] };
    const all = recordings.map((recording) => stepAlone(recording, index, alone));
    const exchanges = all.map(({ exchanges: [exchange] }) => exchange);
    if (step.record === false || exchanges.some(({ fault, messages }) => fault || messages.length === 0)) continue;
    if (way.isAltered && !exchanges[0].messages.some(way.isAltered)) continue;
    const earlier = all.length > 2 ? all.slice(0, -1) : all;
    const testCase = way.prepare ? await way.prepare(alone, earlier) : alone;
    if (!testCase) continue;
    const approvedSide = earlier.map((each) => way.asApproved?.(each) ?? each);
    const runSide = all.toReversed().map((each) => way.asRun?.(each) ?? each);
    const textOf = ({ exchanges: [{ messages }] }: Recording): string =>
      canonical(messages.map(({ content }) => content));
    if (way.asRun && textOf(runSide[0]) === textOf(all.at(-1))) continue;
    const approved = await approve(testCase, approvedSide);
    const title = `${name}: ${step.title || `line ${step.line}`}`;
    if (!(await passes(way, approved, runSide))) {
      outcome.unsteady.push(`${title}, under ${way.name}`);
      continue;
    }
    outcome.steps.add(`${name} ${index}`);
    // A judgement takes time by the size of the step. The ordinary cells, and the ways that suit few steps, get more.
    const weight = ((all.length > 2 ? 4 : 1) * (way.prepare || way.asRun ? 4 : 1)) / (1 + all[0].bytes / 20_000);
    targets.push({ name: title, way, testCase, approved, sides: { approved: approvedSide, run: runSide }, weight });
  }
  return targets;
}

/** A change in a kernel comes in every recording, so all the recordings of one side are altered alike. */
async function passesAltered({ way, testCase, approved, sides }: Target, side: Pass["side"], alteration: Alteration) {
  const [model] = sides[side][0].exchanges;
  const recordings = sides[side]
    .slice(0, 2)
    .map((each) => ({ ...each, exchanges: [altered(each.exchanges[0], model, alteration)] }));
  if (side === "run") return passes(way, approved, recordings);
  return passes(way, await approve(testCase, recordings), sides.run);
}

function passOf({ way, testCase, sides }: Target, side: Pass["side"], alteration: Alteration): Pass {
  const [recording] = sides[side];
  const [exchange] = recording.exchanges;
  const samples = [...sides.approved, ...sides.run].map(({ exchanges: [other] }) => {
    const message = other.messages[counterpart(other, exchange, alteration.index)];
    return message && valueAt(message, alteration.path);
  });
  const message = exchange.messages[alteration.index];
  const field = alteration.path.join(".");
  return { ...alteration, way: way.name, format: testCase.format, side, recording, exchange, message, field, samples };
}

function describe({ kind, side, message, field, before, after }: Pass): string {
  const [old, now] = [canonical(before), canonical(after)];
  const [head, tail] = sharedEnds(old, now);
  const excerpt = (text: string): string => text.slice(Math.max(0, head - 40), text.length - tail + 30).slice(0, 160);
  return `${kind}, in the ${side} ${message.type} ${field}: ${excerpt(old)} → ${excerpt(now)}`;
}

/** Most draws suit no value, and a small step has only so many alterations. */
const DRAWS_PER_CHANGE = 20;

async function searchIn(target: Target, count: number, seed: string, outcome: Outcome): Promise<number> {
  const { name, way, sides } = target;
  const random = new Random(`${seed} ${name} ${way.name}`);
  const isAltered = way.isAltered ?? (({ type }) => type !== "input_reply");
  const sites: Partial<Record<Pass["side"], Site[]>> = {};
  const seen = new Set<string>();
  const add = (counts: Map<string, number>, key: string) => counts.set(key, (counts.get(key) ?? 0) + 1);
  for (let draws = 0; seen.size < count && draws < (count + 2) * DRAWS_PER_CHANGE; draws++) {
    // Only stored outputs are judged otherwise than the run is, so there both sides are altered equally often.
    const side = random.oneIn(way.asApproved ? 2 : 8) ? "approved" : "run";
    const [exchange] = sides[side][0].exchanges;
    sites[side] ??= sitesOf(exchange, isAltered);
    const alteration = drawAlteration(exchange, sites[side], random);
    const key = alteration && `${side} ${alteration.index} ${alteration.path} ${canonical(alteration.after)}`;
    if (!key || seen.has(key)) continue;
    seen.add(key);
    add(outcome.tried, way.name);
    if (!(await passesAltered(target, side, alteration))) continue;
    const pass = passOf(target, side, alteration);
    const limit = limitOf(pass);
    const place = `${name}, under ${way.name}`;
    if (limit) add(outcome.explained, limit);
    else outcome.unexplained.set(place, [...(outcome.unexplained.get(place) ?? []), describe(pass)]);
  }
  return seen.size;
}

export async function search(corpus: Recorded[], { changes, seed, folder, ways = WAYS }: Options): Promise<Outcome> {
  mkdirSync(folder, { recursive: true });
  const outcome: Outcome = {
    tried: new Map(),
    explained: new Map(),
    unexplained: new Map(),
    steps: new Set(),
    unsteady: [],
  };
  const targets: Target[] = [];
  for (const each of corpus) for (const way of ways) targets.push(...(await targetsIn(each, way, folder, outcome)));
  // What a step cannot use of its share goes to the later steps.
  let [left, weightLeft] = [changes, targets.reduce((sum, { weight }) => sum + weight, 0)];
  for (const target of targets) {
    left -= await searchIn(target, Math.max(1, Math.round((left * target.weight) / weightLeft)), seed, outcome);
    weightLeft -= target.weight;
  }
  return outcome;
}
