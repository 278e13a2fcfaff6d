// Errors and warnings, and the calls that show them in place.

import { Refusal, getFile } from "./api.js";
import { button, html, image, paragraph, show } from "./dom.js";

/** With `reveal`, each pointer is a button that calls it with the fault. */
function item(fault, reveal) {
  const place = reveal
    ? button(fault.pointer, () => reveal(fault), { class: "place" })
    : html("code", {}, fault.pointer);
  return html("li", {}, fault.pointer && [place, " "], fault.detail);
}

function list(faults, reveal) {
  const items = faults.map((fault) => item(fault, reveal));
  return items.length > 0 && html("ul", {}, items);
}

export function errorNotice(problem, reveal) {
  const faults = problem.errors ?? [];
  const count = faults.length === 1 ? "There is 1 fault." : `There are ${faults.length} faults.`;
  const lead = faults.length > 0 && problem.detail.includes(faults[0].detail) ? count : problem.detail;
  return html("div", { class: "notice error", role: "alert" }, paragraph(lead), list(faults, reveal));
}

export const warningNotice = (warnings, reveal) =>
  warnings?.length > 0 && html("div", { class: "notice" }, list(warnings, reveal));

/** Runs `action`, and shows in `place` why it was refused. */
export async function attempt(place, action, reveal) {
  try {
    await action();
  } catch (error) {
    if (error instanceof Refusal) show(place, errorNotice(error.problem, reveal));
    else if (error.name !== "AbortError") throw error;
  }
}

/** Fetches an SVG into `place`, or shows there why it was refused. */
export const showPicture = (place, description, route, query, signal) =>
  attempt(place, async () => show(place, image(await getFile(route, query, signal), description)));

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
