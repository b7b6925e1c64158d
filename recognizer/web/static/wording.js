// Numbers and words as the page writes them.

export const quoted = (word) => `“${word}”`;
export const percent = (share) => `${Math.round(100 * share)}%`;
export const seconds = (time) => `${time.toFixed(2)} s`;
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
