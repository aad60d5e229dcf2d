import { mapEntries, type RecordedStep, type Transcript } from "../../case/transcript/types.js";
import { comparePictures } from "../../judge/compare/step.js";
import { get, getString, type JsonObject } from "../../jupyter/protocol/json.js";

/**
 * Replaces each picture with the first recorded picture that `golden run` would call the same, so that the search can
 * compare pictures by their bytes. The two ends are recorded first, so their pictures are preferred.
 */
export class PicturePool {
  private readonly seen = new Map<string, string[]>();

  unify(path: string, transcript: Transcript): Transcript {
    const steps = transcript.steps.map((step, index) =>
      mapEntries(step, (entry) => {
        const png = getString(entry.content, "data", "image/png");
        if (png === undefined) return entry;
        const first = this.firstLike(png, `${index} ${path}`, step, transcript.golden);
        const data = { ...(get(entry.content, "data") as JsonObject), "image/png": first };
        return { ...entry, content: { ...(entry.content as JsonObject), data } };
      }),
    );
    return { ...transcript, steps };
  }

  private firstLike(after: string, key: string, step: RecordedStep, format: number): string {
    const earlier = this.seen.get(key) ?? [];
    const isSame = (before: string): boolean | undefined =>
      before === after || comparePictures({ path: ["image/png"], before, after }, step, format)?.isSame;
    const first = earlier.find(isSame);
    if (first === undefined) this.seen.set(key, [...earlier, after]);
    return first ?? after;
  }
}
