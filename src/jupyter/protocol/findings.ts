/** `must`: the specification requires it, or clients break without it. `should`: it recommends it. */
export type Level = "must" | "should";

/** Every way to breach the messaging specification that golden knows: its level, and the section that says so. */
export const FINDINGS = {
  "bad-signature": ["must", "The Wire Protocol"],
  "missing-frames": ["must", "The Wire Protocol"],
  "invalid-utf8": ["must", "The Wire Protocol"],
  "invalid-json": ["must", "The Wire Protocol"],
  "not-a-dict": ["must", "General Message Format"],
  "header-field": ["must", "Message Header"],
  "header-date": ["should", "Message Header"],
  "duplicate-id": ["must", "Message Header"],
  "reply-parent": ["must", "Parent header"],
  "output-parent": ["should", "Parent header"],
  "partial-parent": ["must", "Parent header"],
  "missing-field": ["must", "the message's own section"],
  "field-type": ["must", "the message's own section"],
  "protocol-version": ["must", "Kernel info"],
  "missing-reply": ["must", "Compatibility"],
  "unanswered-request": ["should", "Request-Reply"],
  "duplicate-reply": ["must", "Request-Reply"],
  "reply-type": ["must", "Request-Reply"],
  "reply-status": ["must", "Request-Reply"],
  "aborted-without-count": ["should", "Request-Reply"],
  "missing-busy": ["must", "Kernel status"],
  "missing-idle": ["must", "Kernel status"],
  "status-order": ["must", "Kernel status"],
  "output-after-idle": ["should", "Kernel status"],
  "missing-execute-input": ["should", "Code inputs"],
  "execute-input-code": ["must", "Code inputs"],
  "execution-count": ["should", "Execution counter (prompt number)"],
  "silent-output": ["must", "Execute"],
  "queue-not-aborted": ["must", "Execute"],
  "stdin-not-allowed": ["must", "Messages on the stdin (ROUTER/DEALER) channel"],
  "cursor-range": ["must", "Completion"],
  "missing-plain-text": ["should", "Execution results"],
  "json-as-text": ["should", "Display Data"],
} as const satisfies Record<string, readonly [Level, string]>;

export type FindingName = keyof typeof FINDINGS;

export const FINDING_NAMES = Object.keys(FINDINGS) as FindingName[];
