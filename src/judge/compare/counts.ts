import { shiftCounts, withCellNumbers } from "../../case/transcript/counts.js";
import type { RecordedStep } from "../../case/transcript/types.js";
import { asJson, canonical, get, getString, type Json, mapStrings } from "../../jupyter/protocol/json.js";
import { isCounted } from "../../jupyter/protocol/message.js";
import type { Cause, Edit, Shifts } from "./edit.js";
import type { FieldChange } from "./fields.js";

type Recount = NonNullable<Edit["recount"]>;

/** Follows two aligned transcripts, and knows how far their new and removed steps move each execution count. */
export class CountTracker {
  readonly causes: Cause[] = [];
  private readonly shifts: Shifts = [0];
  /** How many causes came before the present process began. */
  private start = 0;
  private oldCount = 0;
  /** For each count in the older transcript, how many causes came before the step that took it. */
  private causesBefore = new Map<number, number>();

  /** To be called for a step that both transcripts have, before its changes are looked for. */
  enter(old: RecordedStep): void {
    if (!takesCount(old)) return;
    const recorded = get(old.reply?.content, "execution_count");
    this.oldCount = typeof recorded === "number" ? recorded : this.oldCount + 1;
    this.causesBefore.set(this.oldCount, this.causes.length);
  }

  addCause(id: string, step: RecordedStep, shift: Cause["shift"]): void {
    if (!takesCount(step)) return;
    if (shift === -1) this.enter(step);
    this.causes.push({ id, shift });
    this.shifts.push((this.shifts.at(-1) as number) + shift);
  }

  /** To be called last for each step. A new process counts from 1 again. */
  leave(step: RecordedStep): void {
    if (step.request.msg_type !== "shutdown_request" && step.outcome !== "death") return;
    this.start = this.causes.length;
    this.oldCount = 0;
    this.causesBefore = new Map();
  }

  /**
   * If the added and removed steps so far explain exactly this change of a count, or of a traceback's `In[3]`, gives
   * the function that shifts the field.
   */
  explain({ path, before, after }: FieldChange): Recount | undefined {
    const { start, causesBefore } = this;
    const end = this.causes.length;
    if (end === start) return undefined;
    let recount: Recount | undefined;
    if (typeof before === "number" && path.join(".") === "content.execution_count") {
      recount = (shifts) => before + between(shifts, start, end);
    } else if (before !== undefined && path[1] === "traceback") {
      recount = (shifts) =>
        mapStrings(before, (frame) =>
          withCellNumbers(frame, (count) => count + between(shifts, start, causesBefore.get(count) ?? end)),
        );
    }
    return recount && canonical(recount(this.shifts)) === canonical(after) ? recount : undefined;
  }

  /**
   * The counts in an added step include the shift of earlier causes, which a user may not approve together with that
   * step.
   */
  recountNew(step: RecordedStep): Recount {
    const { start } = this;
    const end = this.causes.length;
    const whole = between(this.shifts, start, end);
    return (shifts): Json => asJson(shiftCounts(step, between(shifts, start, end) - whole));
  }
}

const between = (shifts: Shifts, start: number, end: number): number =>
  (shifts[end] as number) - (shifts[start] as number);

function takesCount({ request, reply, outcome }: RecordedStep): boolean {
  const isSent = outcome !== "skipped" && outcome !== "not run";
  const isAborted = /^abort/.test(getString(reply?.content, "status") ?? "");
  const hasCode = Boolean(getString(request.content, "code")?.trim());
  return request.msg_type === "execute_request" && isCounted(request.content) && isSent && !isAborted && hasCode;
}
