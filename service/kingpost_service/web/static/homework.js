// The Homework tab: a problem as a student sees it.

import { Refusal, download, ended, get, path, post } from "./api.js";
import { bar, button, byId, figures, html, localTime, note, paragraph, show, subheading, table } from "./dom.js";
import { examples } from "./editor.js";
import { attempt, errorNotice, latest, once, showPicture } from "./notices.js";

const CLOSED = { past_due: "The due time has passed.", no_attempts_left: "No attempts are left." };
const place = byId("assignment");
const nextSignal = latest();
const points = (number) => `${figures(number)} point${number === 1 ? "" : "s"}`;

function attemptsAndDueTime({ attempts, attempts_used: used, due, closed }) {
  const count = attempts ? `${used} of ${attempts}` : used;
  return [`Attempts used: ${count}.`, due && `Due ${localTime(due)}.`, CLOSED[closed]].filter(Boolean).join(" ");
}

function howToAnswer({ shape, unit, labels, tolerance, points: worth }) {
  const units = [unit].flat(2);
  const isUniform = units.every((one) => one === units[0]);
  const form = [null, `${shape[0]} numbers`, `a ${shape.join(" × ")} matrix, a row a line`][shape.length];
  const each = shape.length === 2 && !isUniform ? unit.map((row) => row.join(", ")).join("; ") : units.join(", ");
  const inUnits = isUniform ? units[0] && `unit: ${units[0]}` : `units: ${each}`;
  return [points(worth), form, labels.length > 0 && `order: ${labels.join(", ")}`, inUnits, tolerance]
    .filter(Boolean)
    .join(" · ");
}

function field([name, question], i) {
  const rows = question.shape.length === 2 ? Math.min(question.shape[0], 12) : 1;
  const input = html("textarea", { id: `answer-${i}`, rows, spellcheck: "false" });
  const feedback = html("p", { role: "status" });
  const label = html("label", { for: input.id }, question.prompt);
  const element = html("div", { class: "question" }, label, note(howToAnswer(question)), input, feedback);
  return { name, input, feedback, element };
}

function showGrade(grade, fields, verdict) {
  const unplaced = new Set(grade.format_errors);
  for (const { name, feedback } of fields) {
    const key = name.replaceAll("~", "~0").replaceAll("/", "~1");
    const faults = grade.format_errors.filter((fault) => fault.pointer.split("/")[1] === key);
    const mark = Object.hasOwn(grade.questions, name) && grade.questions[name];
    faults.forEach((fault) => unplaced.delete(fault));
    feedback.className = mark ? mark.verdict : "unreadable";
    show(
      feedback,
      mark && `${figures(mark.points)} of ${points(mark.max_points)}. ${mark.message}`,
      faults.map((fault) => `${fault.detail} `),
    );
  }
  const score = subheading(`Score: ${figures(grade.points)} of ${points(grade.max_points)}`);
  const unreadable = { detail: "An answer cannot be read, so nothing was graded and no attempt was used." };
  const otherFaults = [...unplaced].map(({ detail }) => paragraph(detail));
  show(verdict, grade.gradable ? score : errorNotice(unreadable), otherFaults);
}

async function showAssignment(id, student, signal) {
  const route = (name) => path`problems/${id}/${name}`;
  const assignment = await get(route("assignment"), { student }, signal);
  const fields = Object.entries(assignment.questions).map(field);
  const [figure, verdict, state] = [html("div"), html("div", { role: "status" }), html("span", { class: "quiet" })];
  const submit = html("button", { class: "primary" }, "Submit answers");
  const solution = button("Solution", () =>
    attempt(verdict, () => download("solution.html", route("solution.html"), { student: assignment.student })),
  );
  const showAttempts = (now) => {
    state.textContent = attemptsAndDueTime(now);
    solution.hidden = !now.solution_revealed;
  };
  async function send() {
    const answers = Object.fromEntries(fields.map(({ name, input }) => [name, input.value]));
    const body = JSON.stringify({ student: assignment.student, version: assignment.version, answers });
    const submission = await ended(path`submissions/${(await post(route("submissions"), body)).id}`, signal);
    if (!submission.result) throw new Refusal(submission.error ?? { detail: "The submission was cancelled." });
    showGrade(submission.result, fields, verdict);
    showAttempts(await get(route("assignment"), { student }, signal));
  }
  showAttempts(assignment);
  const questions = fields.map(({ element }) => element);
  const onsubmit = once(submit, () => attempt(verdict, send));
  const form = html("form", { onsubmit }, questions, bar(submit, solution, state));
  const statement = html("p", { class: "statement" }, assignment.statement);
  show(place, html("h2", {}, assignment.title), statement, figure, form, verdict);
  await showPicture(figure, "The structure, its dimensions and its loads", route("figure.svg"), { student }, signal);
}

/** For an instructor. A student's key may not list problems, and comes with a link to one. */
async function listProblems(signal) {
  const page = await get("problems", {}, signal).catch((error) => {
    if (error.problem?.code !== "forbidden") throw error;
  });
  if (!page) return show(place, paragraph("Enter the id of the problem that you were set."));
  const notes = html("div");
  const adder = ({ title, text }) => {
    const control = html("button", {}, title);
    control.onclick = once(control, () =>
      attempt(notes, async () => (location.hash = `homework/${(await post("problems", text)).id}`)),
    );
    return control;
  };
  const row = (problem) => [
    html("a", { href: `#homework/${problem.id}` }, problem.title),
    problem.version,
    localTime(problem.created_at),
  ];
  const rows = page.items.map(row);
  const all = rows.length > 0 ? table(["problem", "version", "created"], rows) : paragraph("No problem is stored yet.");
  return show(place, all, subheading("Store an example"), bar((await examples).problems.map(adder)), notes);
}

export function openHomework(id) {
  const signal = nextSignal();
  if (!id) return attempt(place, () => listProblems(signal));
  byId("problem").value = id;
  byId("student").focus();
  return show(place, paragraph("Enter your student id to see your own variant. With a student's key, leave it empty."));
}

byId("student-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const signal = nextSignal();
  attempt(place, () => showAssignment(byId("problem").value.trim(), byId("student").value.trim(), signal));
});
