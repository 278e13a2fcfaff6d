// Calls to the service. A 401 asks for a key and then tries again.

import { byId, save } from "./dom.js";

const KEY = "kingpost-key";
let asking = null;

/** A problem document, as an exception. */
export class Refusal extends Error {
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

export const hasKey = () => sessionStorage.getItem(KEY) !== null;

/** Resolves to whether a key was given. Calls that are refused together share one dialog. */
export function askForKey(reason) {
  const dialog = byId("key-dialog");
  asking ??= new Promise((resolve) => {
    byId("key-reason").textContent = reason;
    byId("key-form").onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(KEY, byId("key").value.trim());
      byId("change-key").hidden = false;
      dialog.close("given");
    };
    dialog.onclose = () => {
      asking = null;
      byId("key").value = "";
      resolve(dialog.returnValue === "given");
    };
    dialog.returnValue = "";
    dialog.showModal();
  });
  return asking;
}

/** A template tag for paths, which escapes what is put into them. */
export const path = (texts, ...values) => String.raw({ raw: texts }, ...values.map(encodeURIComponent));

export function address(route, query = {}) {
  const given = new URLSearchParams(Object.entries(query).filter(([, value]) => value != null && value !== ""));
  return `v1/${route}${given.size ? `?${given}` : ""}`;
}

export async function call(route, query, options = {}) {
  for (;;) {
    const key = sessionStorage.getItem(KEY);
    const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
    const response = await fetch(address(route, query), { ...options, headers }).catch((error) => {
      if (error.name === "AbortError") throw error;
      throw new Refusal({ detail: "The service does not answer. Is it running?" });
    });
    if (response.ok) return response;
    const reason = key ? "That key is unknown or revoked." : "This service needs an API key.";
    if (response.status === 401 && (key !== sessionStorage.getItem(KEY) || (await askForKey(reason)))) continue;
    throw new Refusal(await response.json().catch(() => ({ detail: `The service answered ${response.status}.` })));
  }
}

export const get = async (route, query, signal) => (await call(route, query, { signal })).json();

export const getFile = async (route, query, signal) => (await call(route, query, { signal })).blob();

/** Saves what a route gives as a file of this name. */
export const download = async (name, route, query) => save(await getFile(route, query), name);

/** `body` is a form, JSON text, or nothing. */
export async function post(route, body, query) {
  const headers = typeof body === "string" ? { "Content-Type": "application/json" } : {};
  return (await call(route, query, { method: "POST", body, headers })).json();
}

/** Polls until the work ends, calling `onChange` with each state before that. */
export async function ended(route, signal, onChange = () => {}, wait = 1) {
  for (;;) {
    const work = await get(route, { wait }, signal);
    if (work.finished_at) return work;
    await onChange(work);
  }
}
