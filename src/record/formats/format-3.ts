// This format is released. Nothing that it names may change its result, since approved files depend on that.
import { followingTools } from "../../case/notebook/tools.js";
import { imagesWithAnySpacing } from "../normalize/images.js";
import { withoutPythonVersion } from "../normalize/paths.js";
import { pidsBesideData } from "../normalize/pids.js";
import { progressRule } from "../normalize/progress.js";
import type { NamedRule } from "../normalize/rule-set.js";
import { timestampsInNames } from "../normalize/timestamps.js";
import { closedBars } from "../normalize/widget-states.js";
import type { Format } from "./format.js";
import { FORMAT_2 } from "./format-2.js";
import { matplotlibVariables } from "./matplotlib.js";

const NEW_RULES: NamedRule[] = [
  ["images", imagesWithAnySpacing],
  ["pids", pidsBesideData],
  ["timestamps", timestampsInNames],
];

/** The environment variables that choose how a library draws its output, or whether it draws at all. */
export const DRAWING =
  /^(?:MPLBACKEND|MATPLOTLIBRC|PLOTLY_RENDERER|BOKEH_(?:RESOURCES|MINIFIED|SIMPLE_IDS|DEV)|HOLOVIEWSRC|PYVISTA_(?:JUPYTER_BACKEND|PLOT_THEME)|POLARS_(?:FMT|TABLE)_\w+|TQDM_\w+|R_DEFAULT_DEVICE|GKSwstype|GNUTERM)$/;

/**
 * More variables that a kernel does not inherit. plotly draws differently in the terminals of VS Code and nteract, and
 * golden itself chooses matplotlib's folder and fonts.
 */
const OTHERS = /^(?:VSCODE_PID|NTERACT_EXE|MPLCONFIGDIR|MPL_IGNORE_SYSTEM_FONTS)$/;

export const FORMAT_3: Format = {
  ...FORMAT_2,
  version: 3,
  refusesNotebookErrors: true,
  forTools: followingTools,
  passesLostReplies: true,
  awaitsExit: true,
  hasProbes: true,
  hurries: true,
  inheritance: {
    withholds: (name) => DRAWING.test(name) || OTHERS.test(name),
    defaults: matplotlibVariables,
  },
  rules: {
    ...FORMAT_2.rules,
    progress: progressRule(closedBars),
    repeated: [
      ...FORMAT_2.rules.repeated.map((old) => NEW_RULES.find(([name]) => name === old[0]) ?? old),
      ["paths", withoutPythonVersion],
    ],
    needsCounterparts: true,
  },
};
