// The Jobs tab.

import { get } from "./api.js";
import { button, byId, html, localTime, paragraph, show, statusOf, table } from "./dom.js";
import { attempt, latest } from "./notices.js";

const HEADER = ["job", "status", "nodes", "members", "created", "metadata"];
const place = byId("job-list");
const nextSignal = latest();

const row = (job) => [
  html("a", { href: `#model/${job.id}` }, job.title || job.id),
  statusOf(job, job.error && `: ${job.error.code}`),
  job.size.nodes,
  job.size.members,
  localTime(job.created_at),
  Object.keys(job.metadata).length > 0 && JSON.stringify(job.metadata).slice(0, 80),
];

export function openJobs(earlier = [], cursor = null) {
  return attempt(place, async () => {
    const page = await get("jobs", { status: byId("job-status").value, cursor }, nextSignal());
    const jobs = [...earlier, ...page.items];
    const older = page.next_cursor && button("Older jobs", () => openJobs(jobs, page.next_cursor));
    show(place, jobs.length > 0 ? table(HEADER, jobs.map(row)) : paragraph("There are no jobs."), older);
  });
}

byId("job-status").addEventListener("change", () => openJobs());
byId("refresh-jobs").addEventListener("click", () => openJobs());
