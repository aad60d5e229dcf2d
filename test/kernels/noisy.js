// Lines in which noise of each class stands beside data. The property test of --fix and its kernel share this.
const two = (number) => String(number).padStart(2, "0");
const hex = (random, length) => Array.from({ length }, () => Math.floor(random() * 16).toString(16)).join("");
const pick = (random, below) => Math.floor(random() * below);

/** While a fix is found, the hour and the year stay the same, as they do; `isLater` moves them too. */
export const NOISE = {
  decimal: (random) => (random() * 20).toFixed(3),
  whole: (random) => String(pick(random, 1e6)),
  hex: (random) => hex(random, 8),
  address: (random) => `0x7f${hex(random, 10)}`,
  token: (random) => hex(random, 32),
  clock: (random, isLater) => `${isLater ? 23 : "04"}:${two(pick(random, 60))}:${two(pick(random, 60))}`,
  date: (random, isLater) => `${isLater ? 2041 : 2040}-${two(1 + pick(random, 12))}-${two(1 + pick(random, 28))}`,
};

/** A line is a list of fields: a label, and either a fixed value or the class of its noise. */
export function render(lines, isLater) {
  const field = ({ label, value, noise }) => `${label} ${noise ? NOISE[noise](Math.random, isLater) : value}`;
  return lines.map((fields) => `${fields.map(field).join(", ")}\n`).join("");
}
