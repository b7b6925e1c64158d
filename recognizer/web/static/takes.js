// What can be done to a take.

import { changeVoice } from "./enrolling.js";
import { newId, show } from "./state.js";
import { wavSeconds } from "./wav.js";
import { quoted } from "./wording.js";

/** `word` is one of the listing's. A `trusted` take is a correction, and is not screened. */
export function addTake({ word: text, label }, wav, trusted = false) {
  const take = { id: newId(), text, label, wav, seconds: wavSeconds(wav), trusted };
  return changeVoice((now) => now.takes.push(take));
}

const changeTake = (id, change) =>
  changeVoice((now) => now.takes.filter((take) => take.id === id).forEach((take) => change(take, now)));

export async function deleteTake({ id, text }) {
  await changeTake(id, (take, now) => {
    now.takes = now.takes.filter((each) => each !== take);
    now.deleted = { ...take, number: null, trusted: take.trusted || Boolean(take.number) };
  });
  show({ notice: `Deleted a take of ${quoted(text)}.` });
}

export const undoDeletion = () =>
  changeVoice((now) => {
    if (now.deleted) now.takes.push(now.deleted);
    now.deleted = null;
  });

export const relabelTake = ({ id }, { word: text, label }) =>
  changeTake(id, (take) => Object.assign(take, { text, label, leftOut: null }));

/** The word is then learnt from its sound. What is no speech must still pass for a sound. */
export const insistOn = ({ id }) =>
  changeTake(id, (take, now) => {
    now.learn = [...new Set([...now.learn, take.label])];
    take.trusted = !take.leftOut?.includes("no speech");
  });
