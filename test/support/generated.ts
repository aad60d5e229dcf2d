import { TOPICS } from "../../src/tools/samples/samples.ts";

/** Cases of an author's own under the names of all the other topics. `init --full` leaves those alone, and so is quick. */
export const allBut = (...topics) =>
  Object.fromEntries(
    TOPICS.filter((each) => !topics.includes(each)).map((each) => [`golden/${each}.input`, "# %% skip=true\nmine"]),
  );
