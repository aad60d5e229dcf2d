import path from "node:path";
import { UsageError, unlessUsageError } from "../base/errors.js";
import { displayPath, namesIn } from "../base/files.js";
import { caseIn, caseReader } from "../case/case.js";
import { isSourceName } from "../case/notebook/script.js";
import type { Entry, Transcript } from "../case/transcript/types.js";
import { getString } from "../jupyter/protocol/json.js";
import { formatOf } from "../record/formats/formats.js";
import { type CaseFiles, filesOf, isExpectedName, type Owner, possibleOwners } from "./names.js";
import { loadTranscript } from "./recognize.js";

// `plot.svg.expected` may be that of the case `plot.svg.input`, or of the variant `svg` of `plot.input`.
// The name does not tell which, so the transcript's steps are compared with each case's.

/** The least share of a transcript's steps that a case must have to own it. A case may be edited after its approval. */
export const LEAST_FIT = 0.5;

/**
 * The case or variant that owns an `.expected`; `undefined` for an orphan. If the file is unreadable, its name decides.
 */
export function ownerOf(file: string): Owner | undefined {
  const owners = possibleOwners(file);
  const [nearest] = owners;
  if (!nearest || (owners.length === 1 && !nearest.variant)) return nearest;
  const transcript = unlessUsageError(() => loadTranscript(file));
  // No script was a case in the formats that do not name the variant, so in those `a.py.expected` is the variant `py`.
  const isOld = transcript && !formatOf(transcript.golden).namesVariant;
  const named = owners.find(
    ({ variant }) => variant && (variant === transcript?.variant || (isOld && isSourceName(nearest.input))),
  );
  if (named) return named;
  // `tour.ipynb.expected` of a deleted notebook is an orphan, not the variant `ipynb` of an imported `tour.input`.
  if (transcript && formatOf(transcript.golden).namesVariant && /^ipynb(?:\.|$)/i.test(nearest.variant ?? ""))
    return undefined;
  const fits = transcript && owners.map((owner) => fitOf(transcript, owner));
  if (!fits || fits[0] === undefined) return nearest;
  const best = Math.max(...fits.map((fit) => fit ?? 0));
  if (best >= LEAST_FIT) return owners[fits.indexOf(best)];
  return nearest.variant ? owners[fits.indexOf(undefined)] : nearest;
}

/** Throws if the case's `.expected` is really that of another case's variant, or of a script or a text notebook. */
export function refuseClash({ input, expected }: CaseFiles): void {
  if (possibleOwners(expected).length < 2) return;
  const owner = ownerOf(expected);
  if (!owner || owner.input === input || !(owner.variant || isSourceName(owner.input))) return;
  const [file, other] = [expected, owner.input].map(displayPath);
  const whose = owner.variant ? `the variant "${owner.variant}"` : "that";
  throw new UsageError(`${displayPath(input)} would use ${file}, which is ${whose} of ${other}; rename one of them`);
}

/**
 * The share of the transcript's steps that the owner has too, from 0 to 1; `undefined` if the case cannot be parsed.
 */
function fitOf({ golden, steps }: Transcript, { input, variant }: Owner): number | undefined {
  const format = formatOf(golden);
  const testCase = unlessUsageError(() => caseIn(format, caseReader()(input)));
  if (!testCase) return undefined;
  const plain = variant ? unlessUsageError(() => loadTranscript(filesOf(input).expected)) : undefined;
  const known = [
    ...testCase.steps.map(({ title, type, content }) => ({ title, request: { msg_type: type, content } })),
    ...(plain?.steps ?? []),
  ];
  const requests = new Set(known.map(({ request }) => requestKey(request)));
  const titles = new Set(known.map(({ title }) => title));
  const scores = steps.map(({ title, request }): number => {
    if (requests.has(requestKey(request))) return 1;
    // A step that matches only by its title counts half, and only in a format that does not name the variant. In later
    // formats a variant's file says whose it is, unless it was copied from the plain `.expected`.
    return !format.namesVariant && title && titles.has(title) ? 0.5 : 0;
  });
  return scores.reduce((sum, score) => sum + score, 0) / Math.max(steps.length, 1);
}

export const requestKey = ({ msg_type, content }: Entry): string => `${msg_type} ${getString(content, "code") ?? ""}`;

/** The variants of a case that have an `.expected` of their own. */
export function variantsOf(input: string): string[] {
  const folder = path.dirname(input);
  const stem = path.basename(input, ".input");
  const files = namesIn(folder).filter((name) => name.startsWith(`${stem}.`) && isExpectedName(name));
  const owners = files.map((name) => ownerOf(path.join(folder, name)));
  return owners.flatMap((owner) => (owner?.input === input && owner.variant) || []);
}
