// The model's text: examples, files in and out, and the form that sends it.

import { call, download } from "./api.js";
import { byId, html, save, show } from "./dom.js";
import { attempt, warningNotice } from "./notices.js";
import { select } from "./places.js";

const area = byId("text");
const notes = byId("file-notes");
// A workbook is sent as it is until its text is edited, so that its warnings go into the result and the report.
let workbook = null;
let name = "model";
let isEdited = false;

export const examples = fetch("page/examples.json").then((response) => response.json());
const formats = fetch("page/formats.json").then((response) => response.json());

export function setText(text, fileName = "model") {
  area.value = text;
  area.scrollTo(0, 0);
  [workbook, name, isEdited, byId("example").value] = [null, fileName, false, ""];
  show(notes);
}

export const mayReplace = () => !isEdited || confirm("Replace the model that you have edited?");

// Text is sent as typed. Parsing it here would reorder ids that look like numbers, and hide a repeated key.
const file = () => workbook ?? new File([area.value], name);

/** `others` are the form's other parts, as text. */
export function form(others = {}) {
  const parts = new FormData();
  parts.set("model", file());
  for (const [part, text] of Object.entries(others)) parts.set(part, new Blob([text]));
  return parts;
}

export const reveal = ({ pointer = "", detail }) =>
  select(area, { pointer: pointer.replace(/^\/model(?=\/|$)/, ""), detail });

export async function convert(body, to) {
  const response = await call("models/convert", { to, name: body.name }, { method: "POST", body });
  return { blob: await response.blob(), warnings: JSON.parse(response.headers.get("Kingpost-Warnings")) };
}

function decode(bytes) {
  const [first, second] = bytes;
  let encoding = "utf-8";
  if (first === 0xfe || first === 0) encoding = "utf-16be";
  else if (first === 0xff || second === 0) encoding = "utf-16le";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.includes("\0") ? null : text;
  } catch {
    return null;
  }
}

/** Text goes into the editor even if it has faults. Anything else is the service's to read. */
async function open(chosen) {
  const bytes = new Uint8Array(await chosen.arrayBuffer());
  const text = decode(bytes);
  if (text !== null) return setText(text, chosen.name);
  const copy = new File([bytes], chosen.name);
  const { blob, warnings } = await convert(copy, "json");
  setText(await blob.text(), chosen.name);
  workbook = copy;
  show(notes, warningNotice(warnings));
}

async function saveAs(format) {
  if (format === "template") return download("template.xlsx", "models/template.xlsx");
  const { blob, warnings } = await convert(file(), format);
  save(blob, `${name.replace(/\.\w+$/, "")}${(await formats)[format].extension}`);
  show(notes, warningNotice(warnings, reveal));
}

/** `onOpened` is called whenever the visitor brings in another model. */
export async function setUpEditor(onOpened) {
  const take = (chosen) => {
    if (!chosen || !mayReplace()) return;
    location.hash = "model";
    attempt(notes, () => open(chosen).then(onOpened));
  };
  area.addEventListener("input", () => {
    [workbook, isEdited, byId("example").value] = [null, true, ""];
  });
  byId("open").addEventListener("click", () => byId("file").click());
  byId("file").addEventListener("change", ({ target }) => {
    take(target.files[0]);
    target.value = "";
  });
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") take(event.dataTransfer.files[0]);
    });
  }
  byId("save").addEventListener("change", ({ target }) => {
    const format = target.value;
    target.value = "";
    attempt(notes, () => saveAs(format), reveal);
  });

  const saveOptions = Object.entries(await formats).map(([value, { title }]) => html("option", { value }, title));
  byId("save").firstElementChild.after(...saveOptions);

  const { models } = await examples;
  const picker = byId("example");
  const pick = (chosen) => {
    setText(models.find((model) => model.name === chosen).text, `${chosen}.json`);
    picker.value = chosen;
  };
  picker.append(...models.map((model) => html("option", { value: model.name }, model.title)));
  picker.addEventListener("change", () => {
    if (mayReplace()) {
      pick(picker.value);
      onOpened();
    } else picker.value = "";
  });
  pick("portal-frame");
}
