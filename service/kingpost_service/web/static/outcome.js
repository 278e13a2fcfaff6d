// A job that has ended: its pictures, tables, warnings and downloads.

import { address, download, get, hasKey, path } from "./api.js";
import { bar, button, choice, html, note, show, statusOf, titleOf } from "./dom.js";
import { reveal } from "./editor.js";
import { attempt, errorNotice, latest, showPicture, warningNotice } from "./notices.js";
import { envelopeSection, resultTables } from "./tables.js";

const VIEWS = ["iso", "front", "side", "top"];
const OPTIONS = { case: "Case", mode: "Mode", line: "Line" };
const unique = (values) => [...new Set(values)];
const label = (kind) => kind[0].toUpperCase() + kind.slice(1).replaceAll("_", " ");
// What the visitor last chose, which is kept from one solution to the next.
const wanted = { kind: "deflected", view: "iso" };

/** The picture nearest to what is wanted, and the choices that it has. */
function nearest(pictures) {
  const fallback = pictures.find(({ kind }) => kind === "mechanism" || kind === "deflected") ?? pictures[0];
  const kind = pictures.some((picture) => picture.kind === wanted.kind) ? wanted.kind : fallback.kind;
  let fitting = pictures.filter((picture) => picture.kind === kind);
  const choices = {};
  for (const option of Object.keys(OPTIONS).filter((key) => key in fitting[0])) {
    choices[option] = unique(fitting.map((picture) => picture[option]));
    const value = choices[option].includes(wanted[option]) ? wanted[option] : choices[option][0];
    fitting = fitting.filter((picture) => picture[option] === value);
  }
  return { picture: fitting[0], choices };
}

function downloads(job, notes) {
  const route = (name) => path`jobs/${job.id}/${name}`;
  const saver = (text, name, extension) =>
    button(text, () => attempt(notes, () => download(`${job.id}.${extension}`, route(name))));
  // A new tab would not have the key.
  const report = hasKey()
    ? saver("Report", "report.html", "html")
    : button("Report", () => open(address(route("report.html"))));
  const spreadsheets = [saver("Excel", "result.xlsx", "xlsx"), saver("CSV", "result.csv", "csv")];
  return [report, job.result && [spreadsheets, saver("JSON", "result", "json")]];
}

export async function showOutcome(place, job, signal) {
  const [controls, figure, tables, notes] = [bar(), html("div"), html("div"), html("div")];
  show(
    place,
    bar(titleOf(job), downloads(job, notes)),
    note(`${job.id} `, statusOf(job), ` · ${job.size.nodes} nodes, ${job.size.members} members`),
    notes,
    job.error && errorNotice(job.error, reveal),
    warningNotice(job.result?.warnings ?? job.warnings, reveal),
    controls,
    figure,
    tables,
    Object.keys(job.result?.envelopes ?? {}).map((name) => envelopeSection(job, name, signal)),
  );
  let tabledCase = null;
  const nextSignal = latest();
  const moved = Object.values(job.result?.cases ?? {})[0] ?? job.result?.modal?.shapes[0];
  const isSpace = Object.values(moved?.displacements ?? job.error?.motion ?? {}).some((node) => "uz" in node);

  function draw(pictures, change = {}) {
    Object.assign(wanted, change);
    const { picture, choices } = nearest(pictures);
    const hasView = isSpace && picture.kind !== "influence";
    const kindButton = (kind) =>
      button(label(kind), () => draw(pictures, { kind }), { "aria-pressed": kind === picture.kind });
    const chooser = (name, option, values, value) =>
      choice(name, values, value, (chosen) => draw(pictures, { [option]: chosen }));
    const focused = [...controls.querySelectorAll("button, select")].indexOf(document.activeElement);
    show(
      controls,
      unique(pictures.map(({ kind }) => kind)).map(kindButton),
      Object.entries(choices).map(([option, values]) => chooser(OPTIONS[option], option, values, picture[option])),
      hasView && chooser("View", "view", VIEWS, wanted.view),
    );
    controls.querySelectorAll("button, select")[focused]?.focus();
    if (job.result && picture.case !== tabledCase) show(tables, resultTables(job, { case: picture.case }, signal));
    tabledCase = picture.case;
    const query = { ...picture, view: hasView ? wanted.view : null };
    const description = [label(picture.kind), picture.case, picture.mode, picture.line].filter(Boolean).join(", ");
    return showPicture(figure, description, path`jobs/${job.id}/picture.svg`, query, nextSignal());
  }

  await attempt(figure, async () => draw((await get(path`jobs/${job.id}/pictures`, {}, signal)).items));
}
