// The Studies tab: starting a study, watching it, and plotting an output against a parameter.

import { call, ended, get, getFile, path, post } from "./api.js";
import { scatter } from "./chart.js";
import { button, byId, choice, figures, html, localTime, save, show, table } from "./dom.js";
import { form, reveal } from "./editor.js";
import { attempt, errorNotice, latest, once, warningNotice } from "./notices.js";
import { select } from "./places.js";

const MOST_POINTS = 4000;
const MOST_READ = 300_000;
const NOT_NUMBERS = ["variant", "feasible", "warnings", "error"];
const place = byId("study");
const nextSignal = latest();
const count = (number) => number.toLocaleString("en");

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

async function showPlot(area, study, signal) {
  const columns = study.columns.filter((name) => !NOT_NUMBERS.includes(name));
  const { rows, read } = await sampleRows(study.id, signal);
  const axes = {
    x: columns[0],
    y: columns.find((name) => Object.hasOwn(study.summary?.outputs ?? {}, name)) ?? columns.at(-1),
  };
  const [plot, notes] = [html("div"), html("div")];
  const solve = ({ variant }) =>
    attempt(
      notes,
      async () => (location.hash = `model/${(await post(path`studies/${study.id}/variants/${variant}/job`)).id}`),
    );
  const sampled =
    rows.length < study.progress.done ? `A random ${count(rows.length)} of the first ${count(read)} variants. ` : "";
  function draw(change) {
    const { x, y } = Object.assign(axes, change);
    const points = rows.filter((row) => row[x] !== null && row[y] !== null);
    const legend = html(
      "p",
      { class: "quiet" },
      sampled,
      "Hollow points are infeasible. Click any point to solve that variant in full.",
    );
    show(
      plot,
      points.length > 0
        ? [scatter(points, x, y, solve), legend]
        : html("p", {}, "No variant has both of these values."),
    );
  }
  const pickers = [
    choice("Plot", columns, axes.y, (y) => draw({ y })),
    choice("against", columns, axes.x, (x) => draw({ x })),
  ];
  show(area, html("div", { class: "bar" }, pickers), plot, notes);
  draw();
}

function summaryTables({ outputs, best, errors, warnings }) {
  const counted = (title, noun, counts) =>
    Object.keys(counts).length > 0 && [html("h3", {}, title), table([noun, "variants"], Object.entries(counts))];
  const values =
    best &&
    Object.entries({ ...best.parameters, ...best.outputs }).map(([name, value]) => `${name} = ${figures(value)}`);
  return [
    best && html("p", {}, `The best feasible variant is ${best.variant}: ${values.join(", ")}.`),
    table(
      ["output", "mean", "sd", "min", "max"],
      Object.entries(outputs).map(([name, of]) => [name, of.mean, of.sd, of.min.value, of.max.value]),
    ),
    counted("Variants that failed", "error", errors),
    counted("Variants with warnings", "warning", warnings),
  ];
}

async function watch(id, signal) {
  const [controls, state, notes, plot, tables] = [
    html("div", { class: "bar" }),
    html("div"),
    html("div"),
    html("div"),
    html("div"),
  ];
  const act = (label, action) => button(label, () => attempt(notes, action));
  const download = act("CSV", async () =>
    save(await getFile(path`studies/${id}/results.csv`, { partial: true }), `${id}.csv`),
  );
  const running = [
    act("Plot so far", async () => showPlot(plot, await get(path`studies/${id}`), signal)),
    act("Cancel", () => post(path`studies/${id}/cancel`)),
  ];
  function update(study) {
    const { progress, summary } = study;
    const verdicts = summary && `: ${count(summary.feasible)} feasible, ${count(summary.failed)} failed`;
    const left = progress.seconds_left > 0 && `, about ${Math.ceil(progress.seconds_left)} s left`;
    if (study.finished_at || !controls.hasChildNodes()) {
      show(
        controls,
        html("h2", { class: "grow" }, study.title ?? "Untitled model"),
        !study.finished_at && running,
        download,
      );
    }
    show(
      state,
      html(
        "p",
        {},
        html("span", { class: study.status }, study.status),
        ` · ${count(progress.done)} of ${count(progress.total)} variants`,
        verdicts,
        left,
      ),
      !study.finished_at && html("progress", { value: progress.done, max: progress.total }),
      study.error && errorNotice(study.error),
      warningNotice(study.warnings),
    );
    show(tables, summary && summaryTables(summary));
  }
  show(place, controls, state, notes, plot, tables);
  const study = await ended(path`studies/${id}`, signal, update, 0.5);
  update(study);
  listStudies();
  await attempt(plot, () => showPlot(plot, study, signal));
}

function listStudies() {
  return attempt(byId("study-list"), async () => {
    const { items } = await get("studies");
    const row = (study) => [
      html("a", { href: `#studies/${study.id}` }, study.title || study.id),
      study.variants,
      study.status,
      localTime(study.created_at),
    ];
    show(byId("study-list"), items.length > 0 && table(["study", "variants", "status", "created"], items.map(row)));
  });
}

function revealFault(fault) {
  if (!fault.pointer.startsWith("/model")) return select(byId("question"), fault);
  addEventListener("hashchange", () => reveal(fault), { once: true });
  location.hash = "model";
}

export function openStudies(id) {
  const signal = nextSignal();
  listStudies();
  if (id) attempt(place, () => watch(id, signal));
  else show(place, html("p", { class: "quiet" }, "Run a study, or pick one from the list."));
}

export function setUpStudies() {
  const start = async () => {
    nextSignal();
    show(place, html("p", {}, "Checking the study."), html("progress"));
    location.hash = `studies/${(await post("studies", form({ study: byId("question").value }))).id}`;
  };
  byId("run-study").addEventListener(
    "click",
    once(byId("run-study"), () => attempt(place, start, revealFault)),
  );
}
