// One case of a result as tables.

import { html, table } from "./dom.js";

const MOST_ROWS = 200;
// A value this far below the largest of its kind in its table is rounding error, and is shown as 0.
const NOISE = 1e-11;
const KINDS = {
  length: ["ux", "uy", "uz"],
  rotation: ["rx", "ry", "rz"],
  force: ["axial", "fx", "fy", "fz"],
  moment: ["mx", "my", "mz"],
  stress: ["stress"],
};

const unitsOf = (units) =>
  units
    ? { ...units, rotation: "rad", moment: `${units.force}·${units.length}`, stress: `${units.force}/${units.length}²` }
    : { rotation: "rad" };

/** Each row is its labels, then an object of values. */
function section(title, labels, rows, units) {
  if (rows.length === 0) return null;
  const columns = Object.entries(KINDS).flatMap(([kind, keys]) => {
    const scale = rows.reduce((most, row) => Math.max(most, ...keys.map((key) => Math.abs(row.at(-1)[key] ?? 0))), 0);
    return keys
      .filter((key) => rows.some((row) => key in row.at(-1)))
      .map((key) => ({ key, scale, unit: units[kind] }));
  });
  const cells = (values) => columns.map(({ key, scale }) => (Math.abs(values[key]) <= NOISE * scale ? 0 : values[key]));
  return [
    html("h3", {}, title),
    table(
      [...labels, ...columns.map(({ key, unit }) => (unit ? `${key} [${unit}]` : key))],
      rows.slice(0, MOST_ROWS).map((row) => [...row.slice(0, -1), ...cells(row.at(-1))]),
    ),
    rows.length > MOST_ROWS &&
      html("p", { class: "quiet" }, `The first ${MOST_ROWS} of ${rows.length} rows. The downloads have them all.`),
  ];
}

export function caseTables(result, name) {
  const solved = result.cases[name];
  const units = unitsOf(result.units);
  const members = Object.entries(solved.members);
  const ends = members.flatMap(([id, member]) =>
    ["start", "end"].filter((end) => end in member).map((end) => [id, end, member[end]]),
  );
  return [
    section("Reactions", ["node"], Object.entries(solved.reactions), units),
    section("Displacements", ["node"], Object.entries(solved.displacements), units),
    section(
      "Axial forces (tension positive)",
      ["member"],
      members.filter(([, member]) => "axial" in member),
      units,
    ),
    section("Member end forces (on the member, local axes)", ["member", "end"], ends, units),
    html(
      "p",
      { class: "quiet" },
      `Equilibrium residual: ${solved.equilibrium.residual.toExponential(1)}. The report has the rest of the result.`,
    ),
  ];
}
