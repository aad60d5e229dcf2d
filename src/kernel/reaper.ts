// The program that the watchdog starts when golden was killed before it could clean up.
import { reap } from "./kill.js";

const [root] = process.argv.slice(2);
if (root) reap(root);
