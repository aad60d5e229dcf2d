import { UsageError } from "../base/errors.js";
import { displayPath } from "../base/files.js";
import { getString } from "../protocol/json.js";
import { caseLoader } from "../suite/case.js";
import type { Entry, Transcript } from "../transcript/types.js";
import { type CaseFiles, filesOf, type Owner, possibleOwners } from "./names.js";
import { loadTranscript } from "./recognize.js";

// `plot.svg.expected` may be that of the case `plot.svg.input`, or of the variant `svg` of `plot.input`.
// Its name cannot tell, so its steps do.

/** A variant's file may lag behind its case, but not by more than this share of its steps. */
const LEAST_FIT = 0.5;

/** Whose an `.expected` is; nobody's if it is an orphan. What cannot be read goes by its name. */
export function ownerOf(file: string): Owner | undefined {
  const owners = possibleOwners(file);
  const [nearest] = owners;
  if (!nearest || (owners.length === 1 && !nearest.variant)) return nearest;
  const transcript = unlessBroken(() => loadTranscript(file));
  const fits = transcript && owners.map((owner) => fitOf(transcript, owner));
  if (!fits || fits[0] === undefined) return nearest;
  const best = Math.max(...fits.map((fit) => fit ?? 0));
  if (best >= LEAST_FIT) return owners[fits.indexOf(best)];
  return nearest.variant ? owners[fits.indexOf(undefined)] : nearest;
}

/** Throws if the case's `.expected` is really that of another case's variant. */
export function refuseClash({ input, expected }: CaseFiles): void {
  if (possibleOwners(expected).length < 2) return;
  const owner = ownerOf(expected);
  if (!owner?.variant || owner.input === input) return;
  const [file, other] = [expected, owner.input].map(displayPath);
  throw new UsageError(
    `${displayPath(input)} would use ${file}, which is the variant "${owner.variant}" of ${other}; rename one of them`,
  );
}

/** The share of the transcript's steps that the owner has too, a title alone counting half; unknown for a broken case. */
function fitOf({ steps }: Transcript, { input, variant }: Owner): number | undefined {
  const testCase = unlessBroken(() => caseLoader()(input));
  if (!testCase) return undefined;
  const plain = variant ? unlessBroken(() => loadTranscript(filesOf(input).expected)) : undefined;
  const known = [
    ...testCase.steps.map(({ title, type, content }) => ({ title, request: { msg_type: type, content } })),
    ...(plain?.steps ?? []),
  ];
  const requests = new Set(known.map(({ request }) => requestKey(request)));
  const titles = new Set(known.map(({ title }) => title));
  const scores = steps.map(({ title, request }): number => {
    if (requests.has(requestKey(request))) return 1;
    return title && titles.has(title) ? 0.5 : 0;
  });
  return scores.reduce((sum, score) => sum + score, 0) / Math.max(steps.length, 1);
}

const requestKey = ({ msg_type, content }: Entry): string => `${msg_type} ${getString(content, "code") ?? ""}`;

function unlessBroken<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return undefined;
  }
}
