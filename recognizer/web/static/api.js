// Calling the server. A failure is an Error whose message is fit to show.

import { show, tab } from "./state.js";

const RETRY_MS = 1500;

async function call(path, options) {
  let response;
  try {
    response = await fetch(path, options);
  } catch {
    if (!tab.offline) waitForServer();
    throw Object.assign(new Error("The server does not answer."), { offline: true });
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.error ?? `The server answered ${response.status}.`);
  return answer;
}

async function waitForServer() {
  show({ offline: true });
  do await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  while (!(await fetch("/api/info").catch(() => null))?.ok);
  show({ offline: false });
  document.dispatchEvent(new Event("reconnected"));
}

export const info = await call("/api/info");
export const served = await call("/page/files", { method: "POST" });

/** A field's value is text, a Blob, an array of those, or undefined to leave it out. */
export async function post(route, fields = {}) {
  const body = new FormData();
  let size = 0;
  for (const [name, values] of Object.entries(fields)) {
    for (const value of [values ?? []].flat()) {
      body.append(name, value);
      size += value.size ?? 0;
    }
  }
  if (size > info.max_request_bytes) {
    throw new Error(`That is over the upload limit of ${info.max_request_bytes / 1e6} MB.`);
  }
  return call(route, { method: "POST", body });
}

export const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0)).buffer;
