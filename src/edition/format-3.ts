import { devNull } from "node:os";
import { pidsBesideData } from "../normalize/pids.js";
import { progressRule } from "../normalize/progress.js";
import type { NamedRule } from "../normalize/rule-set.js";
import { timestampsInNames } from "../normalize/timestamps.js";
import { closedBars } from "../normalize/widget-states.js";
import type { Edition } from "./edition.js";
import { FORMAT_2 } from "./format-2.js";

const NEW_RULES: NamedRule[] = [
  ["pids", pidsBesideData],
  ["timestamps", timestampsInNames],
];

/** The variables by which a shell chooses how a library draws, or whether it does. */
export const DRAWING =
  /^(?:MPLBACKEND|MATPLOTLIBRC|PLOTLY_RENDERER|BOKEH_(?:RESOURCES|MINIFIED|SIMPLE_IDS|DEV)|HOLOVIEWSRC|PYVISTA_(?:JUPYTER_BACKEND|PLOT_THEME)|POLARS_(?:FMT|TABLE)_\w+|TQDM_\w+|R_DEFAULT_DEVICE|GKSwstype|GNUTERM)$/;

/** plotly draws otherwise in the terminal of these editors. */
const EDITORS = /^(?:VSCODE_PID|NTERACT_EXE)$/;

export const FORMAT_3: Edition = {
  ...FORMAT_2,
  format: 3,
  refusesNotebookErrors: true,
  passesLostReplies: true,
  inheritance: {
    withholds: (name) => DRAWING.test(name) || EDITORS.test(name),
    // An empty file comes before the user's own matplotlibrc, and after one in the kernel's folder.
    defaults: (given): Record<string, string> => (given.MPLCONFIGDIR ? {} : { MATPLOTLIBRC: devNull }),
  },
  rules: {
    ...FORMAT_2.rules,
    progress: progressRule(closedBars),
    repeated: FORMAT_2.rules.repeated.map((old) => NEW_RULES.find(([name]) => name === old[0]) ?? old),
    needsCounterparts: true,
  },
};
