// Calling the server. A failure is an Error whose message is fit to show.

async function call(path, options) {
  let response;
  try {
    response = await fetch(path, options);
  } catch {
    throw new Error("The server does not answer. Start “isoword serve” again; nothing is lost.");
  }
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.error ?? `The server answered ${response.status}.`);
  return answer;
}

export const info = await call("/api/info");

/** A field's value is text, a Blob, an array of those, or undefined to leave it out. */
export async function post(route, fields) {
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
  return call(`/api/${route}`, { method: "POST", body });
}
