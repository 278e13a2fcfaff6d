// The Model tab: solving what is in the editor, and showing a job.

import { Refusal, ended, getFile, path, post } from "./api.js";
import { bar, button, byId, html, note, paragraph, show } from "./dom.js";
import { convert, form, mayReplace, reveal, setText, setUpEditor } from "./editor.js";
import { attempt, latest, once } from "./notices.js";
import { showOutcome } from "./outcome.js";

const place = byId("outcome");
const nextSignal = latest();
const stale = html("div", { class: "notice" }, paragraph("The model has been edited since this result."));
let shownId = null;

function clear() {
  nextSignal();
  shownId = null;
  history.replaceState(null, "", "#model");
  show(place, note("Press Solve to send the model through the queue."));
}

function showWaiting(job) {
  const cancel = button("Cancel", () => attempt(place, () => post(path`jobs/${job.id}/cancel`)));
  show(place, bar(html("span", { class: "grow" }, `The job is ${job.status}.`), cancel), html("progress"));
}

async function follow(id, signal) {
  shownId = id;
  await showOutcome(place, await ended(path`jobs/${id}`, signal, showWaiting), signal);
}

async function solve() {
  clear();
  const signal = nextSignal();
  show(place, paragraph("Checking the model."), html("progress"));
  const job = await post("jobs", form()).catch((error) => {
    if (error instanceof Refusal) reveal(error.problem.errors?.[0] ?? error.problem);
    throw error;
  });
  signal.throwIfAborted();
  if (location.hash === "#model") history.replaceState(null, "", `#model/${job.id}`);
  showWaiting(job);
  attempt(place, () => follow(job.id, signal));
}

export async function setUpModel() {
  const run = once(byId("solve"), () => attempt(place, solve, reveal));
  byId("solve").addEventListener("click", run);
  byId("text").addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run(event);
  });
  byId("text").addEventListener("input", () => {
    if (shownId) place.prepend(stale);
  });
  await setUpEditor(clear);
}

export function openModel(id) {
  if (!id && !place.hasChildNodes()) clear();
  if (!id || id === shownId) return;
  if (!mayReplace()) {
    history.replaceState(null, "", "#model");
    return;
  }
  shownId = null;
  const signal = nextSignal();
  show(place, html("progress"));
  attempt(place, async () => {
    const stored = await getFile(path`jobs/${id}/model`, {}, signal);
    // It is stored as one long line. A key that may only read cannot have it laid out.
    const { blob } = await convert(stored, "json").catch(() => ({ blob: stored }));
    const text = await blob.text();
    signal.throwIfAborted();
    setText(text);
    await follow(id, signal);
  });
}
