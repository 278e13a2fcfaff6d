// Finding a fault's place in the text of a document.

const TOKEN = /"(?:[^"\\]|\\.)*"|[{}[\],:]|[^\s{}[\],:"]+/g;

/** The span of the deepest part of JSON text on the way to `pointer`: a key and its plain value, or an item. */
function spanInJson(text, pointer) {
  const wanted = pointer
    .split("/")
    .slice(1)
    .map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  const open = [];
  let best = null;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    const inside = open.at(-1);
    if (token === "}" || token === "]") open.pop();
    else if (token === "," && inside) inside.key = inside.isList ? inside.key + 1 : null;
    else if (inside?.key === null) Object.assign(inside, { key: JSON.parse(token), keyAt: index });
    else if (token !== ":") {
      const isOnTheWay = open.length <= wanted.length && open.every(({ key }, i) => String(key) === wanted[i]);
      if (inside && isOnTheWay && open.length >= (best?.depth ?? 0)) {
        best = { depth: open.length, span: [inside.isList ? index : inside.keyAt, index + token.length] };
      }
      if (token === "{" || token === "[") open.push({ isList: token === "[", key: token === "[" ? 0 : null });
    }
  }
  return best?.span;
}

/** Faults in YAML, and syntax errors, name their line. */
function spanOfLine(text, detail) {
  const [, line, column = 1] = /^Line (\d+)/.exec(detail) ?? /\bline (\d+), column (\d+)/.exec(detail) ?? [];
  const lines = text.split("\n");
  if (!(line <= lines.length)) return undefined;
  const start = lines.slice(0, line - 1).reduce((sum, before) => sum + before.length + 1, 0);
  return [start + Number(column) - 1, start + lines[line - 1].length];
}

function isJson(text) {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

/** Selects the fault's place in a text area, and scrolls to it. */
export function select(area, { pointer = "", detail }) {
  const text = area.value;
  const span = isJson(text) ? spanInJson(text, pointer) : spanOfLine(text, detail);
  if (!span) return;
  const before = text.slice(0, span[0]).split("\n");
  const { lineHeight, fontSize } = getComputedStyle(area);
  area.focus();
  area.setSelectionRange(...span);
  area.scrollTop = before.length * parseFloat(lineHeight) - area.clientHeight / 2;
  area.scrollLeft = before.at(-1).length * 0.6 * parseFloat(fontSize) - area.clientWidth / 2;
}
