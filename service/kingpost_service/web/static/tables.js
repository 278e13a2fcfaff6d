// The tables of a job's result, as the service lays them out, and of a study's summary.

import { get, path } from "./api.js";
import { figures, html, note, paragraph, show, subheading, table } from "./dom.js";
import { attempt } from "./notices.js";

function section({ title, columns, rows, row_count: count }) {
  const header = columns.map(({ name, unit }) => (unit ? `${name} [${unit}]` : name));
  const cut = count > rows.length && note(`The first ${rows.length} of ${count} rows. The downloads have them all.`);
  return [subheading(title), table(header, rows), cut];
}

/** Makes an element that fills with the tables of `part`: a case, an envelope, or with neither the whole structure. */
export function resultTables(job, part, signal) {
  const place = html("div");
  attempt(place, async () => show(place, (await get(path`jobs/${job.id}/tables`, part, signal)).items.map(section)));
  return place;
}

/** Makes a closed section for an envelope, whose tables are fetched when it is first opened. */
export function envelopeSection(job, envelope, signal) {
  const details = html("details", {}, html("summary", {}, `Envelope ${envelope}`));
  details.addEventListener("toggle", () => details.append(resultTables(job, { envelope }, signal)), { once: true });
  return details;
}

export function summaryTables({ outputs, best, errors, warnings }) {
  const counted = (title, noun, counts) =>
    Object.keys(counts).length > 0 && [subheading(title), table([noun, "variants"], Object.entries(counts))];
  const values =
    best &&
    Object.entries({ ...best.parameters, ...best.outputs }).map(([name, value]) => `${name} = ${figures(value)}`);
  const rows = Object.entries(outputs).map(([name, of]) => [name, of.mean, of.sd, of.min.value, of.max.value]);
  return [
    best && paragraph(`The best feasible variant is ${best.variant}: ${values.join(", ")}.`),
    table(["output", "mean", "sd", "min", "max"], rows),
    counted("Variants that failed", "error", errors),
    counted("Variants with warnings", "warning", warnings),
  ];
}
