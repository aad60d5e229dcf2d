import { CHROMIUM } from "./browser.ts";
import { needing, ROOT } from "./kernels.ts";

/** A JupyterLite site with the kernels `python` and `javascript`, and the file lessons/numbers.csv among its contents. */
export const SITE = `${ROOT}/.kernels/lite-site`;

export const onSite = needing(SITE, CHROMIUM);
