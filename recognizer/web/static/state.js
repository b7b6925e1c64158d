// The page's one state. Every part is drawn from it, and changes it only through this module.

import { migrate, read, rewrite } from "./storage.js";

export const FIRST_PROMPTS = 20;

export const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");

export const noVoice = () => ({
  name: null, // of the file that it came from
  file: null, // the id of the server's file, if Save writes that
  known: [], // the digests of the takes that the file had then
  // Each is {id, text, label, wav, seconds, trusted}. Enrolling gives it its `number` in the
  // speaker file, or the reason why it is `leftOut`.
  takes: [],
  learn: [], // the labels of the words that are known by their sound alone
  learnAll: false,
  config: "", // empty for the file's own
  fileConfig: "auto",
  speaker: null, // the speaker file's bytes, which are made from all the above
  edition: newId(), // changes with them
  enrolledAs: null, // the `signature` that they were made from
  savedAs: null,
  advice: [],
  report: null, // the held-out check of one edition against one list
  deleted: null, // the last take that was, for Undo
  planned: FIRST_PROMPTS,
});

const fresh = () => ({ words: null, keepsHeard: false, heard: [], ...noVoice() });

/** What is kept, and is the same in every tab. */
export const state = fresh();

/** What belongs to this tab alone. */
export const tab = {
  listing: null, // the server's reading of the last list that it accepted, with that `text`
  listProblem: "",
  prompts: [],
  microphone: null, // {use, word, open}
  work: null, // "enrolling" or "checking"
  useVoice: true,
  serverHeard: [],
  problem: "",
  notice: "",
  offline: false,
  storageFails: false,
};

export const signature = ({ takes, learn, learnAll, config }) =>
  JSON.stringify([takes.map(({ id, text, trusted }) => [id, text, trusted]), learn, learnAll, config]);
export const isEnrolled = () => (state.takes.length ? state.enrolledAs === signature(state) : !state.speaker);
export const isUnsaved = () =>
  state.takes.length > 0 && (state.savedAs !== signature(state) || state.takes.some((take) => take.leftOut));

/** The voice to send with a request for recognition. */
export const speakerFile = () => (state.speaker && tab.useVoice ? new Blob([state.speaker]) : undefined);

/** The report, if it is of the voice and the list as they now are. */
export const currentReport = () =>
  state.report?.edition === state.edition && state.report.text === tab.listing?.text ? state.report : null;

const painters = [];
const otherTabs = new BroadcastChannel("isoword");

export const onChange = (painter) => painters.push(painter);

export function show(changes = {}) {
  Object.assign(tab, changes);
  painters.forEach((paint) => paint());
}

/** Let `change` alter the latest state, which another tab may just have written. */
export async function update(change) {
  const changed = (record) => {
    change((record ??= { ...state }));
    return record;
  };
  if (!tab.storageFails) {
    try {
      Object.assign(state, await rewrite(changed));
      otherTabs.postMessage("changed");
    } catch {
      tab.storageFails = true;
    }
  }
  if (tab.storageFails) change(state);
  show();
}

/** Run a task, and show why it failed, if it does. A server that is away has a notice of its own. */
export async function attempt(task) {
  show({ problem: "" });
  try {
    await task();
  } catch (problem) {
    if (!problem.offline) show({ problem: problem.message, notice: "" });
  }
}

function fromEarlierPage(parts) {
  const takes = [...parts]
    .filter(([key]) => key.startsWith("session/take/"))
    .map(([, { text, wav }]) => ({ id: newId(), text, label: text.toLowerCase(), wav }));
  const { config = "", learnAll = false } = parts.get("session/report") ?? {};
  return { ...fresh(), words: parts.get("words") ?? null, takes, config, learnAll };
}

otherTabs.onmessage = async () => {
  if (!tab.storageFails) Object.assign(state, await read());
  show();
};

try {
  await migrate(fromEarlierPage);
  Object.assign(state, await read());
} catch {
  tab.storageFails = true;
}
