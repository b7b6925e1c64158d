// Building the page's elements. Strings only ever become text nodes, so a word cannot be markup.

import { attempt } from "./state.js";

export const byId = (id) => document.getElementById(id);

/** Children that are false, null or undefined are left out. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

/** A small button. `name` tells it from the others with its text, and the `id` lets it keep the focus. */
export function link(id, text, name, task) {
  const made = element("button", { id, className: "link", onclick: () => attempt(task) }, text);
  made.setAttribute("aria-label", name);
  return made;
}

/** A screen reader would read out a live region again, even if its text were the same. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

const drawn = new Map();

/** Fill an element by `build(view)`, if the view has changed. The focus stays where it was. */
export function redraw(id, view, build) {
  const [container, focused, key] = [byId(id), document.activeElement, JSON.stringify(view)];
  if (drawn.get(id) === key) return;
  drawn.set(id, key);
  const hadFocus = container.contains(focused);
  const places = hadFocus ? [focused.id, focused.closest("[data-focus]")?.dataset.focus] : [];
  container.replaceChildren(...build(view));
  if (hadFocus) (places.map(byId).find(Boolean) ?? container).focus({ preventScroll: true });
}

export function bar(share) {
  const made = element("div", { className: "bar" });
  made.style.setProperty("--share", share);
  return made;
}

/** Let a button stand in for a hidden file input. */
export function onFileChosen(buttonId, inputId, useFile) {
  const input = byId(inputId);
  byId(buttonId).onclick = () => input.click();
  input.onchange = () => {
    const [file] = input.files;
    input.value = ""; // so that the same file can be chosen again
    if (file) attempt(() => useFile(file));
  };
}
