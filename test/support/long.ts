// A long test repeats what a test in CI already checks, but at a greater size or with another kernel, installer or bug.
// Long tests run under `npm run test:long`, because CI would take more than 40 minutes with them.

const IS_LONG = Boolean(process.env.GOLDEN_TEST_LONG);

/** Wraps `test`, so that the test exists only when the long tests are asked for. */
export const long = (test) => (IS_LONG ? test : () => {});

/** Gives further inputs for a test when the long tests are asked for. */
export const ifLong = (...inputs) => (IS_LONG ? inputs : []);
