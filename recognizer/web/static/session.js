// An enrollment in progress: its prompts, its recordings and its last report, all kept in storage.

import { info, post } from "./api.js";
import { forgetAll, keep, recall, recallAll } from "./storage.js";

const FIRST_PROMPTS = 20;
export const MORE_PROMPTS = 10;

class Session {
  words = null; // the list that the prompts were chosen from
  prompts = [];
  takes = new Map(); // from a prompt's index to {index, text, wav, time}
  report = null; // the server's answer, with its config, its words and the `times` of its takes

  async restore() {
    Object.assign(this, await recall("session/plan"));
    for (const take of await recallAll("session/take/")) this.takes.set(take.index, take);
    this.report = (await recall("session/report")) ?? null;
    return this;
  }

  get canGrow() {
    return this.prompts.length + MORE_PROMPTS <= info.max_recordings;
  }

  /** The first prompt without a recording, from `index` on and then from the start, or undefined. */
  nextOpen(index) {
    const open = [...this.prompts.keys()].filter((each) => !this.takes.has(each));
    return open.find((each) => each >= index) ?? open[0];
  }

  /** Why the last enrollment did not use a prompt's present recording, if it did not. */
  leftOut(index) {
    return this.report?.recordings[this.report.times.indexOf(this.takes.get(index)?.time)]?.left_out;
  }

  get reportIsCurrent() {
    const isInReport = (take) => this.report.times.includes(take.time);
    return this.report?.words === this.words && [...this.takes.values()].every(isInReport);
  }

  /** Choose prompts for a list, unless it lacks a word that is recorded already. */
  async plan(words) {
    if (words === this.words) return;
    if (this.takes.size) {
      const answer = await post("words", { words }).catch(() => ({ words: [] }));
      const listed = new Set(answer.words.map(({ word }) => word));
      if (![...this.takes.values()].every((take) => listed.has(take.text))) return;
    }
    await this.#choosePrompts(words, this.prompts.length || FIRST_PROMPTS);
  }

  grow() {
    return this.#choosePrompts(this.words, this.prompts.length + MORE_PROMPTS);
  }

  async record(index, file) {
    const take = { index, text: this.prompts[index], wav: await file.arrayBuffer(), time: Date.now() };
    await keep(`session/take/${index}`, take);
    this.takes.set(index, take);
  }

  async enroll(config, learnAll) {
    const takes = [...this.takes.values()].sort((a, b) => a.index - b.index);
    const { words } = this;
    const answer = await post("enroll", {
      words,
      config,
      learn_all: Number(learnAll),
      audio: takes.map((take) => new Blob([take.wav])),
      text: takes.map((take) => take.text),
    });
    const speaker = Uint8Array.from(atob(answer.speaker), (character) => character.charCodeAt(0));
    this.report = { ...answer, speaker, config, learnAll, words, times: takes.map((take) => take.time) };
    await keep("session/report", this.report);
  }

  async clear() {
    await forgetAll("session/");
    Object.assign(this, new Session());
  }

  /** Recorded prompts keep their places, and the most useful of the others fill the rest. */
  async #choosePrompts(words, count) {
    const { prompts: wanted } = await post("prompts", { words, count });
    for (const { text } of this.takes.values()) {
      if (wanted.includes(text)) wanted.splice(wanted.indexOf(text), 1);
    }
    const prompts = Array.from({ length: count }, (_, n) => this.takes.get(n)?.text ?? wanted.shift());
    Object.assign(this, { words, prompts });
    await keep("session/plan", { words, prompts });
  }
}

export const session = await new Session().restore();
