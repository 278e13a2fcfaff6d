// Building elements. Strings only ever become text nodes, so users' text cannot become markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const show = (place, ...children) => place.replaceChildren(...present(children));

export const paragraph = (...children) => html("p", {}, children);

/** A paragraph in small grey type. */
export const note = (...children) => html("p", { class: "quiet" }, children);

/** A row of controls. */
export const bar = (...children) => html("div", { class: "bar" }, children);

export const subheading = (text) => html("h3", {}, text);

/** The heading of a job or a study, which takes the spare width of its bar. */
export const titleOf = (work) => html("h2", { class: "grow" }, work.title ?? "Untitled model");

export const statusOf = (work, ...more) => html("span", { class: work.status }, work.status, more);

export const button = (label, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, label);

export function choice(label, values, chosen, onchange) {
  const options = values.map((value) => html("option", { value }, String(value)));
  const select = html("select", { "aria-label": label }, options);
  select.onchange = () => onchange(values[select.selectedIndex]);
  select.selectedIndex = values.indexOf(chosen);
  return html("label", {}, `${label} `, select);
}

export const figures = (value) => String(Number(value.toPrecision(6))).replace("-", "−");

export const count = (number) => number.toLocaleString("en");

export const localTime = (moment) => new Date(moment).toLocaleString();

/** A column with a number in it is set to the right. */
export function table(header, rows) {
  const alignments = header.map((_, i) => (rows.some((row) => typeof row[i] === "number") ? { class: "number" } : {}));
  const cell = (tag, value, i) => html(tag, alignments[i], typeof value === "number" ? figures(value) : value);
  const line = (tag, values) => html("tr", {}, values.map((value, i) => cell(tag, value, i)));
  const lines = rows.map((row) => line("td", row));
  const [head, body] = [html("thead", {}, line("th", header)), html("tbody", {}, lines)];
  return html("div", { class: "scrolls" }, html("table", {}, head, body));
}

/** In an <img>, an SVG can run and load nothing. */
export function image(blob, alt) {
  const src = URL.createObjectURL(blob);
  return html("figure", {}, html("img", { src, alt, onload: () => URL.revokeObjectURL(src) }));
}

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
