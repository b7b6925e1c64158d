// Building the page's elements. Strings only ever become text nodes, so a word cannot be markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A screen reader would read out a live region again, even if its text were the same. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function bar(share) {
  const made = element("div", { className: "bar" });
  made.style.setProperty("--share", share);
  return made;
}

/** Run a task, and show in an alert why it failed, if it does. */
export async function reporting(alertId, task) {
  setText(alertId, "");
  try {
    await task();
  } catch (problem) {
    setText(alertId, problem.message);
  }
}

/** Let a button stand in for a hidden file input. */
export function onFileChosen(buttonId, inputId, useFile) {
  const input = byId(inputId);
  byId(buttonId).onclick = () => input.click();
  input.onchange = () => {
    const [file] = input.files;
    input.value = ""; // so that the same file can be chosen again
    if (file) useFile(file);
  };
}
