// A study's scatter plot of one column against another.

import { call, path, post } from "./api.js";
import { bar, choice, count, figures, html, note, paragraph, show, svg } from "./dom.js";
import { attempt } from "./notices.js";

const MOST_POINTS = 4000;
const MOST_READ = 300_000;
const NOT_NUMBERS = ["variant", "feasible", "warnings", "error"];
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 400, 90, 740, 14, 352];

/** Round ticks that cover the rows' values under `key`, and where a value lies between `from` and `to`. */
function axis(rows, key, from, to) {
  const values = rows.map((row) => row[key]);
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
function scatter(rows, x, y, onPick) {
  const across = axis(rows, x, LEFT, RIGHT);
  const up = axis(rows, y, BOTTOM, TOP);
  const text = (words, at, anchor = "middle") => svg("text", { ...at, "text-anchor": anchor }, words);
  function point(row) {
    const shape = { cx: across.at(row[x]), cy: up.at(row[y]), r: rows.length > 500 ? 2 : 3.5 };
    const tip = svg("title", {}, `Variant ${row.variant}: ${x} = ${figures(row[x])}, ${y} = ${figures(row[y])}`);
    return svg("circle", { ...shape, class: row.feasible ? "" : "infeasible", onclick: () => onPick(row) }, tip);
  }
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

/** A uniform random sample of the rows: every nth would pick the same few values of a grid. */
async function sampleRows(id, signal) {
  const response = await call(path`studies/${id}/results.jsonl`, { partial: true }, { signal });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  const kept = [];
  let [read, rest] = [0, ""];
  while (read < MOST_READ) {
    const { done, value } = await reader.read();
    if (done) break;
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    for (const line of lines) {
      const slot = read < MOST_POINTS ? read : Math.floor(Math.random() * (read + 1));
      if (slot < MOST_POINTS) kept[slot] = JSON.parse(line);
      read += 1;
    }
  }
  await reader.cancel();
  return { rows: kept, read };
}

/** Fetches the study's rows so far, and plots them in `area` with a choice of axes. */
export async function showPlot(area, study, signal) {
  const columns = study.columns.filter((name) => !NOT_NUMBERS.includes(name));
  const { rows, read } = await sampleRows(study.id, signal);
  const axes = {
    x: columns[0],
    y: columns.find((name) => Object.hasOwn(study.summary?.outputs ?? {}, name)) ?? columns.at(-1),
  };
  const [plot, notes] = [html("div"), html("div")];
  const solve = ({ variant }) =>
    attempt(notes, async () => {
      const job = await post(path`studies/${study.id}/variants/${variant}/job`);
      location.hash = `model/${job.id}`;
    });
  const sampled =
    rows.length < study.progress.done ? `A random ${count(rows.length)} of the first ${count(read)} variants. ` : "";
  function draw(change) {
    const { x, y } = Object.assign(axes, change);
    const points = rows.filter((row) => row[x] !== null && row[y] !== null);
    const legend = note(sampled, "Hollow points are infeasible. Click any point to solve that variant in full.");
    if (points.length > 0) show(plot, scatter(points, x, y, solve), legend);
    else show(plot, paragraph("No variant has both of these values."));
  }
  const pickers = [
    choice("Plot", columns, axes.y, (y) => draw({ y })),
    choice("against", columns, axes.x, (x) => draw({ x })),
  ];
  show(area, bar(pickers), plot, notes);
  draw();
}
