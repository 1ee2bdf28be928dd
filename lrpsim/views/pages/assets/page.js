// The start of a page that lrpsim has written: it puts a player into the page's element for it.

import { Player } from "./player.js";

const root = /** @type {HTMLElement} */ (document.getElementById("player"));
const data = JSON.parse(document.getElementById("replay-data")?.textContent ?? "");

export const player = new Player(root, data, { isAlone: root.closest(".alone") !== null });
