/** `"dict"`, a list of one shape, an object of shapes (a key that ends in `?` may be absent), or a choice. */
export type Shape =
  | "str"
  | "int"
  | "bool"
  | "dict"
  | "list"
  | "any"
  | { list: Shape }
  | { values: Shape }
  | { tuple: Shape[] }
  | { oneOf: Shape[] }
  | { among: string[] }
  | { fields: Fields };

export type Fields = Record<string, Shape>;

export const ERROR_FIELDS: Fields = { ename: "str", evalue: "str", traceback: { list: "str" } };

const BUNDLE: Fields = { data: "dict", metadata: "dict" };
const COMM: Fields = { comm_id: "str", data: "dict" };
const DEBUG: Fields = { type: "str" };

const LANGUAGE_INFO: Fields = {
  name: "str",
  version: "str",
  mimetype: "str",
  file_extension: "str",
  "pygments_lexer?": "str",
  "codemirror_mode?": { oneOf: ["str", "dict"] },
  "nbconvert_exporter?": "str",
};

// ipykernel gives null as the output of an input that had none, and the specification does not forbid that.
const HISTORY_ITEM: Shape = { tuple: ["int", "int", { oneOf: ["str", { tuple: ["str", "any"] }] }] };

/** For each message that a kernel sends: its section of the specification, and its content when all went well. */
export const CONTENTS: Record<string, [section: string, fields: Fields]> = {
  execute_reply: [
    "Execution results",
    {
      "payload?": { list: { fields: { source: "str" } } },
      "user_expressions?": { values: { fields: { status: "str" } } },
    },
  ],
  inspect_reply: ["Introspection", { found: "bool", ...BUNDLE }],
  complete_reply: [
    "Completion",
    { matches: { list: "str" }, cursor_start: "int", cursor_end: "int", metadata: "dict" },
  ],
  history_reply: ["History", { history: { list: HISTORY_ITEM } }],
  is_complete_reply: ["Code completeness", { "indent?": "str" }],
  connect_reply: ["Connect", { "shell_port?": "int", "iopub_port?": "int", "stdin_port?": "int", "hb_port?": "int" }],
  comm_info_reply: ["Comm info", { comms: { values: { fields: { target_name: "str" } } } }],
  kernel_info_reply: [
    "Kernel info",
    {
      protocol_version: "str",
      implementation: "str",
      implementation_version: "str",
      language_info: { fields: LANGUAGE_INFO },
      banner: "str",
      "debugger?": "bool",
      "help_links?": { list: { fields: { text: "str", url: "str" } } },
      "supported_features?": { list: "str" },
    },
  ],
  shutdown_reply: ["Kernel shutdown", { restart: "bool" }],
  interrupt_reply: ["Kernel interrupt", {}],
  debug_reply: ["Debug request", DEBUG],
  create_subshell_reply: ["Create subshell", { subshell_id: "str" }],
  delete_subshell_reply: ["Delete subshell", {}],
  list_subshell_reply: ["List subshell", { subshell_id: { list: "str" } }],
  iopub_welcome: ["Welcome message", { subscription: "str" }],
  stream: ["Streams (stdout, stderr, etc)", { name: { among: ["stdout", "stderr"] }, text: "str" }],
  display_data: ["Display Data", { ...BUNDLE, "transient?": { fields: { "display_id?": "str" } } }],
  update_display_data: ["Update Display Data", { ...BUNDLE, transient: { fields: { display_id: "str" } } }],
  execute_input: ["Code inputs", { code: "str", execution_count: "int" }],
  execute_result: ["Execution results", { execution_count: "int", ...BUNDLE, "transient?": "dict" }],
  error: ["Execution errors", ERROR_FIELDS],
  status: ["Kernel status", { execution_state: { among: ["busy", "idle", "starting"] } }],
  clear_output: ["Clear output", { wait: "bool" }],
  debug_event: ["Debug event", { ...DEBUG, event: "str" }],
  input_request: ["Messages on the stdin (ROUTER/DEALER) channel", { prompt: "str", password: "bool" }],
  comm_open: ["Opening a Comm", { ...COMM, target_name: "str" }],
  comm_msg: ["Comm Messages", COMM],
  comm_close: ["Tearing Down Comms", COMM],
};
