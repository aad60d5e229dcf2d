/**
 * Handles the requests of one channel in the order of their arrival, which is the order of a transcript. A handler that
 * steps aside lets the requests of other subshells go on, while those of its own subshell still wait for it.
 */
export class RequestQueue {
  private readonly waiting: { subshell?: string; handle(stepAside: () => void): unknown }[] = [];
  /** The subshells whose handler has begun and not ended. `undefined` stands for the main shell. */
  private readonly busy = new Set<string | undefined>();
  private isBlocked = false;

  add(subshell: string | undefined, handle: (stepAside: () => void) => unknown): void {
    this.waiting.push({ subshell, handle });
    void this.handleNext();
  }

  private async handleNext(): Promise<void> {
    const at = this.isBlocked ? -1 : this.waiting.findIndex(({ subshell }) => !this.busy.has(subshell));
    const [request] = at === -1 ? [] : this.waiting.splice(at, 1);
    if (!request) return;
    this.isBlocked = true;
    this.busy.add(request.subshell);
    let isAside = false;
    await request.handle(() => {
      if (!isAside) this.isBlocked = false;
      isAside = true;
      void this.handleNext();
    });
    this.busy.delete(request.subshell);
    if (!isAside) this.isBlocked = false;
    void this.handleNext();
  }
}
