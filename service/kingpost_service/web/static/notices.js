// Errors and warnings.

import { Refusal } from "./api.js";
import { button, html, show } from "./dom.js";

/** With `reveal`, each pointer is a button that calls it with the fault. */
function item(fault, reveal) {
  const place = reveal
    ? button(fault.pointer, () => reveal(fault), { class: "place" })
    : html("code", {}, fault.pointer);
  return html("li", {}, fault.pointer && [place, " "], fault.detail);
}

export function errorNotice(problem, reveal) {
  const faults = problem.errors ?? [];
  const repeats = faults.length > 0 && problem.detail.includes(faults[0].detail);
  const lead = repeats
    ? `There ${faults.length === 1 ? "is 1 fault" : `are ${faults.length} faults`}.`
    : problem.detail;
  const list =
    faults.length > 0 &&
    html(
      "ul",
      {},
      faults.map((fault) => item(fault, reveal)),
    );
  return html("div", { class: "notice error", role: "alert" }, html("p", {}, lead), list);
}

export const warningNotice = (warnings, reveal) =>
  warnings?.length > 0 &&
  html(
    "div",
    { class: "notice" },
    html(
      "ul",
      {},
      warnings.map((one) => item(one, reveal)),
    ),
  );

/** Runs `action`, and shows in `place` why it was refused. */
export async function attempt(place, action, reveal) {
  try {
    await action();
  } catch (error) {
    if (error instanceof Refusal) show(place, errorNotice(error.problem, reveal));
    else if (error.name !== "AbortError") throw error;
  }
}

/** Makes a function that gives a new signal and aborts the one before, so that only the latest request is shown. */
export function latest() {
  let controller;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

/** A listener that keeps its button disabled while it works. */
export const once = (control, action) => async (event) => {
  event?.preventDefault();
  if (control.disabled) return;
  control.disabled = true;
  try {
    await action();
  } finally {
    control.disabled = false;
  }
};
