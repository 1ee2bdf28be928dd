// The switch for map tiles, which all maps of a tab share. It is there only where tiles were offered, as in the app.

/** @import { Tiles } from "./types.js" */

const KEY = "lrpsim-tiles";

class TileSwitch extends EventTarget {
  /** @type {(Tiles & {provider: string, attribution: string}) | undefined} */
  offer;

  /** The offered tiles, if the user has turned them on. */
  get tiles() {
    return this.offer && sessionStorage[KEY] === "on" ? this.offer : undefined;
  }

  /** @param {boolean} isOn */
  turn(isOn) {
    sessionStorage[KEY] = isOn ? "on" : "off";
    this.dispatchEvent(new Event("change"));
  }
}

export const tileSwitch = new TileSwitch();
