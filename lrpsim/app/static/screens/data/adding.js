// Getting files into the project: by dropping them, or through a button.

import { element } from "../../../../views/pages/assets/elements.js";
import { call, Refusal, upload } from "../../api.js";
import { asked } from "../../widgets.js";

/** @import { Problem } from "../../types.js" */

/**
 * Let the whole window take dropped files. `choose` opens the browser's dialog for files.
 * @param {HTMLElement} root
 * @param {(files: File[]) => void} onFiles
 */
export function takeFiles(root, onFiles) {
  const input = Object.assign(element("input"), { type: "file", multiple: true, hidden: true });
  input.addEventListener("change", () => {
    onFiles([...(input.files ?? [])]);
    input.value = ""; // so that a corrected file of the same name counts as a change
  });
  root.append(input);
  const listening = new AbortController();
  /** @param {DragEvent} event */
  const onDrag = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    root.classList.toggle("is-target", event.type === "dragover");
    if (event.type === "drop") onFiles([...event.dataTransfer.files]);
  };
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"]))
    addEventListener(type, onDrag, { signal: listening.signal });
  return { choose: () => input.click(), stop: () => listening.abort() };
}

/**
 * Save files in the project, and give the tables their uses. One bad file does not keep the others out.
 * @param {File[]} files
 * @param {string | undefined} scenario The scenario that gets the tables. Without one, a new one is made.
 * @returns {Promise<{scenario: string | undefined, problems: Problem[]}>}
 */
export async function addFiles(files, scenario) {
  /** @type {Problem[]} */
  const problems = [];
  const saved = [];
  for (const file of files) {
    try {
      saved.push(await save(file));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.push(...error.problems);
    }
  }
  const own = saved.find((name) => /\.toml$/i.test(name));
  const tables = saved.filter((name) => !/\.fis$/i.test(name));
  if (own || tables.length === 0) return { scenario: own ?? scenario, problems };
  return { scenario: (await call("data/add_files", { files: tables, scenario })).result, problems };
}

/**
 * Return the name that the file has in the project.
 * @param {File} file
 */
async function save(file) {
  const refuse = (/** @type {string} */ message) => new Refusal([{ kind: "error", file: file.name, message }], 0);
  // A dropped folder looks like a file until it is read.
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => Promise.reject(refuse("This cannot be read. If it is a folder, add the files in it.")));
  if (await isAdded(file)) return file.name;
  const decision = await askAboutTheName(file.name);
  if (!decision) throw refuse("You cancelled, so the project keeps its earlier file.");
  if (decision === "replace") return upload(file, true).then(() => file.name);
  for (let number = 2; ; number++) {
    const name = file.name.replace(/(\.[^.]*)$/, `-${number}$1`);
    if (await isAdded(new File([file], name))) return name;
  }
}

/**
 * Upload a file, unless its name is taken.
 * @param {File} file
 */
async function isAdded(file) {
  try {
    await upload(file);
    return true;
  } catch (error) {
    if (error instanceof Refusal && error.status === 409) return false;
    throw error;
  }
}

/** @param {string} name */
function askAboutTheName(name) {
  const question = `The project already has a file ${name}. If you replace it, all scenarios that use it change.`;
  return asked(question, { keep: "Keep both", replace: "Replace" });
}
