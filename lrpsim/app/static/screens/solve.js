import { empty } from "../widgets.js";

/** @type {import("../types.js").Mount} */
export function mount(root) {
  root.append(empty("This step is not available yet", ""));
  return {};
}
