/** Moves the stick by the keys, while the pad has the focus. */

import { CENTRE } from "./stick.js";

/** @import { Stick } from "./stick.js" */

const ARROWS = ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight"];
// Just outside the dead zone, this comes to half speed.
const GENTLE = 0.6;
const CURVE = 0.5;

/**
 * @param {HTMLElement} pad
 * @param {Stick} stick
 * @param {() => void} stop
 * @param {boolean} lifts Whether the stick also goes up and down.
 */
export function followKeys(pad, stick, stop, lifts) {
  const keys = lifts ? [...ARROWS, "PageUp", "PageDown"] : ARROWS;
  /** @type {Set<string>} */
  const down = new Set();

  /** @param {boolean} fast */
  function steer(fast) {
    if (!down.size) {
      stick.release("keys");
      return;
    }
    const ahead = Number(down.has("ArrowUp")) - Number(down.has("ArrowDown"));
    const side = Number(down.has("ArrowRight")) - Number(down.has("ArrowLeft"));
    const right = ahead && !lifts ? side * CURVE : side;
    const up = Number(down.has("PageUp")) - Number(down.has("PageDown"));
    const scale = (fast ? 1 : GENTLE) / Math.hypot(ahead, right, up);
    const position = { ahead: ahead * scale, right: right * scale, up: up * scale };
    stick.hold("keys", ahead || right || up ? position : CENTRE);
  }

  function letGo() {
    down.clear();
    steer(false);
  }

  pad.addEventListener("keydown", (event) => {
    // A shortcut takes the keys away, and macOS then never reports their release.
    if (event.metaKey || event.ctrlKey || event.altKey) {
      letGo();
      return;
    }
    if (event.key === " " || event.key === "Escape") {
      if (!event.repeat) stop();
    } else if (keys.includes(event.key)) {
      // A key that was down before the focus came is not a press.
      if (!event.repeat) down.add(event.key);
    } else if (event.key !== "Shift") {
      return;
    }
    event.preventDefault();
    steer(event.shiftKey);
  });
  pad.addEventListener("keyup", (event) => {
    down.delete(event.key);
    steer(event.shiftKey);
  });
  pad.addEventListener("blur", letGo);
}
