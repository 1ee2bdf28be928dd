// Step 1: from a planner's files to a scenario that can be read.

import { ReviewScreen } from "./data/review.js";
import { mountStart } from "./data/start.js";

/** @type {import("../types.js").Mount} */
export function mount(root, app) {
  return app.scenario && !app.place.has("start") ? new ReviewScreen(root, app) : mountStart(root, app);
}
