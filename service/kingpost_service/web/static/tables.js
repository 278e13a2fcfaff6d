// The tables of a result, as the service lays them out.

import { get, path } from "./api.js";
import { html, show, table } from "./dom.js";
import { attempt } from "./notices.js";

const section = ({ title, columns, rows, row_count: count }) => [
  html("h3", {}, title),
  table(
    columns.map(({ name, unit }) => (unit ? `${name} [${unit}]` : name)),
    rows,
  ),
  count > rows.length &&
    html("p", { class: "quiet" }, `The first ${rows.length} of ${count} rows. The downloads have them all.`),
];

/** Return an element that fills with the tables of `part`: a case, an envelope, or with neither the whole structure. */
export function resultTables(job, part, signal) {
  const place = html("div");
  attempt(place, async () => show(place, (await get(path`jobs/${job.id}/tables`, part, signal)).items.map(section)));
  return place;
}

/** Return a closed section for an envelope, whose tables are fetched when it is first opened. */
export function envelopeSection(job, envelope, signal) {
  const details = html("details", {}, html("summary", {}, `Envelope ${envelope}`));
  details.addEventListener("toggle", () => details.append(resultTables(job, { envelope }, signal)), { once: true });
  return details;
}
