// The Studies tab: starting a study, watching it, and listing the others.

import { download, ended, get, path, post } from "./api.js";
import { bar, button, byId, count, html, localTime, note, paragraph, show, statusOf, table, titleOf } from "./dom.js";
import { form, reveal } from "./editor.js";
import { attempt, errorNotice, latest, once, warningNotice } from "./notices.js";
import { select } from "./places.js";
import { showPlot } from "./study_plot.js";
import { summaryTables } from "./tables.js";

const place = byId("study");
const nextSignal = latest();

async function watch(id, signal) {
  const [controls, state, notes, plot, tables] = [bar(), html("div"), html("div"), html("div"), html("div")];
  const act = (label, action) => button(label, () => attempt(notes, action));
  const saveRows = act("CSV", () => download(`${id}.csv`, path`studies/${id}/results.csv`, { partial: true }));
  const running = [
    act("Plot so far", async () => showPlot(plot, await get(path`studies/${id}`), signal)),
    act("Cancel", () => post(path`studies/${id}/cancel`)),
  ];
  function update(study) {
    const { progress, summary } = study;
    const feasibility = summary && `: ${count(summary.feasible)} feasible, ${count(summary.failed)} failed`;
    const left = progress.seconds_left > 0 && `, about ${Math.ceil(progress.seconds_left)} s left`;
    if (study.finished_at || !controls.hasChildNodes()) {
      show(controls, titleOf(study), !study.finished_at && running, saveRows);
    }
    show(
      state,
      paragraph(statusOf(study), ` · ${count(progress.done)} of ${count(progress.total)} variants`, feasibility, left),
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
  else show(place, note("Run a study, or pick one from the list."));
}

async function start() {
  nextSignal();
  show(place, paragraph("Checking the study."), html("progress"));
  location.hash = `studies/${(await post("studies", form({ study: byId("question").value }))).id}`;
}

byId("run-study").onclick = once(byId("run-study"), () => attempt(place, start, revealFault));
