/** Moves the stick by touch, pen or mouse. */

import { reach } from "./stick.js";

/** @import { Handle } from "../types.js" */

/** How far the knob's centre goes, as a part of the pad's radius. */
export const TRAVEL = 0.64;

/**
 * @param {HTMLElement} pad
 * @param {Handle} stick
 */
export function followPointer(pad, stick) {
  /** @type {{ id: number, box: DOMRect } | undefined} */
  let press;

  /** @param {PointerEvent} event */
  function move(event) {
    if (event.pointerId !== press?.id) return;
    const { left, top, width, height } = press.box;
    const radius = height / 2;
    const position = {
      ahead: (top + radius - event.clientY) / (radius * TRAVEL),
      right: (event.clientX - left - width / 2) / (radius * TRAVEL),
    };
    const excess = Math.max(reach(position), 1);
    stick.hold("pointer", {
      ahead: position.ahead / excess,
      right: position.right / excess,
    });
  }

  /** @param {PointerEvent} event */
  function lift(event) {
    if (event.pointerId !== press?.id) return;
    press = undefined;
    stick.release("pointer");
  }

  pad.addEventListener("pointerdown", (event) => {
    if (press || event.button !== 0) return;
    // Measured once: if the page shifts under a still finger, the course must not.
    press = { id: event.pointerId, box: pad.getBoundingClientRect() };
    pad.setPointerCapture(event.pointerId);
    move(event);
  });
  pad.addEventListener("pointermove", (event) => (event.buttons ? move : lift)(event));
  pad.addEventListener("pointerup", lift);
  pad.addEventListener("pointercancel", lift);
  pad.addEventListener("lostpointercapture", lift);
  // A long press would open a menu, which swallows the release.
  pad.addEventListener("contextmenu", (event) => event.preventDefault());
}
