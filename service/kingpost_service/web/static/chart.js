// A scatter plot.

import { figures, svg } from "./dom.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 400, 90, 740, 14, 352];

/** Round ticks that cover the values, and where a value lies between `from` and `to`. */
function axis(values, from, to) {
  let [low, high] = [Math.min(...values), Math.max(...values)];
  if (high - low <= 1e-9 * Math.abs(high))
    [low, high] = [low - (Math.abs(low) / 10 || 1), high + (Math.abs(high) / 10 || 1)];
  const power = 10 ** Math.floor(Math.log10((high - low) / 8));
  const step = [1, 2, 5, 10].map((multiple) => multiple * power).find((size) => (high - low) / size <= 8) ?? 10 * power;
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step)];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step),
    at: (value) => from + ((value / step - first) / (last - first)) * (to - from),
  };
}

/** `rows` have numbers under `x` and `y`, and `variant` and `feasible`. */
export function scatter(rows, x, y, onPick) {
  const across = axis(
    rows.map((row) => row[x]),
    LEFT,
    RIGHT,
  );
  const up = axis(
    rows.map((row) => row[y]),
    BOTTOM,
    TOP,
  );
  const text = (words, at, anchor = "middle") => svg("text", { ...at, "text-anchor": anchor }, words);
  const point = (row) =>
    svg(
      "circle",
      {
        cx: across.at(row[x]),
        cy: up.at(row[y]),
        r: rows.length > 500 ? 2 : 3.5,
        class: row.feasible ? "" : "infeasible",
        onclick: () => onPick(row),
      },
      svg("title", {}, `Variant ${row.variant}: ${x} = ${figures(row[x])}, ${y} = ${figures(row[y])}`),
    );
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: "chart", role: "img", "aria-label": `${y} against ${x}` },
    across.ticks.map((tick) => [
      svg("line", { x1: across.at(tick), x2: across.at(tick), y1: TOP, y2: BOTTOM }),
      text(figures(tick), { x: across.at(tick), y: BOTTOM + 18 }),
    ]),
    up.ticks.map((tick) => [
      svg("line", { x1: LEFT, x2: RIGHT, y1: up.at(tick), y2: up.at(tick) }),
      text(figures(tick), { x: LEFT - 8, y: up.at(tick) + 4 }, "end"),
    ]),
    text(x, { x: (LEFT + RIGHT) / 2, y: HEIGHT - 8 }),
    text(y, { transform: `translate(14 ${(TOP + BOTTOM) / 2}) rotate(-90)` }),
    rows.map(point),
  );
}
