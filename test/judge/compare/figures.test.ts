import { PNG } from "pngjs";
import { describe, expect, test } from "vitest";
import { looksAlike } from "../../../src/judge/compare/afar.ts";
import { dataStayInPlace } from "../../../src/judge/compare/figure-data.ts";

/** A white picture with a black square. */
function picture({ left = 100, side = 120, width = 480, opacity = 255 } = {}) {
  const png = new PNG({ width, height: 400 });
  png.data.fill(255);
  for (let y = 100; y < 100 + side; y++)
    for (let x = left; x < left + side; x++) png.data.set([0, 0, 0, opacity], (y * width + x) * 4);
  return PNG.sync.write(png).toString("base64");
}

test.each([
  ["an edge that has moved by two pixels", picture({ left: 102, width: 482 }), true],
  ["a square in another place", picture({ left: 140 }), false],
  ["a smaller square", picture({ side: 100 }), false],
  ["a transparent square", picture({ opacity: 0 }), false],
  ["bytes that are no picture", "AAAA", false],
])("from afar, a picture with %s", (_, other, isAlike) => {
  expect(looksAlike(picture(), other)).toBe(isAlike);
});

describe("a datum may move by a thousandth of its scale", () => {
  const figure = (line) => `figure:
  axes rectilinear at (1, 1, 0, 0):
    limits: x [0.0 1000000.0], y [0.0 1000000.0]
  axes rectilinear at (1, 2, 1, 1):
    limits: x [20000.0 20001.0], y [1.0 1.0e+10]
    y axis: log [1.0 1.0e+10], label_position left
    axes rectilinear at [0.5 0.5 0.3 0.3]:
      limits: x [0.0 1000000.0], y [0.0 1000000.0]
    ${line}
`;
  const means = "1.0 1.0 1.0 1.0 1.0";

  test.each([
    ["line: x [@], y [5.0]", "20000.5", "20000.5009", "20000.5011"],
    ["line: x [20000.5], y [@]", "100.0", "102.0", "103.0"],
    ["line: x [20000.5], y [@] along x", "0.5", "0.5009", "0.5011"],
    ["at (@, 0.5) data", "20000.5", "20000.5009", "20000.5011"],
    ["image: values [@], colour map, Normalize vmin 500.0, vmax 501.0", "500.5", "500.5009", "500.5011"],
    [`line: x [6000 values from 20000.0 to 20001.0: @ ${means}], y [5.0]`, "1.0", "1.0000009", "1.0000011"],
    ["line: x [20000.5] shown [@], y [5.0]", "0.5", "0.5009", "0.5011"],
  ])("%s", (line, ...values) => {
    const [approved, near, far] = values.map((value) => figure(line.replace("@", value)));
    expect([near, far].map((now) => dataStayInPlace(approved, now, false))).toEqual([true, false]);
  });
});
