/** A track beside the pad that takes an arm's tip up and down. */

import { html, icon } from "../dom.js";
import { followPointer, TRAVEL } from "./pointer.js";
import { CENTRE } from "./stick.js";

/** @import { Course, Handle } from "../types.js" */
/** @import { Stick } from "./stick.js" */

/**
 * A thumb on the pad and one on the track hold the stick as one.
 * @param {Stick} stick
 */
export function addLift(stick) {
  /** @type {Map<string, Course>} */
  const thumbs = new Map();

  function steer() {
    if (!thumbs.size) {
      stick.release("pointer");
      return;
    }
    const { ahead, right } = thumbs.get("pad") ?? CENTRE;
    stick.hold("pointer", { ahead, right, up: thumbs.get("track")?.ahead ?? 0 });
  }

  /**
   * @param {string} part
   * @returns {Handle}
   */
  const handle = (part) => ({
    hold(_, position) {
      thumbs.set(part, position);
      steer();
    },
    release() {
      thumbs.delete(part);
      steer();
    },
  });

  const knob = html("div", { class: "knob" });
  const element = html(
    "div",
    // The pad's keys do the same, and its description says so.
    { class: "lift", title: "Up and down", "aria-hidden": "true" },
    icon("arrow-up"),
    icon("arrow-down"),
    knob,
  );
  followPointer(element, handle("track"));
  return {
    element,
    pad: handle("pad"),
    show() {
      const { up = 0 } = stick.position;
      knob.style.top = `${50 - 50 * TRAVEL * up}%`;
      element.classList.toggle("held", up !== 0);
    },
  };
}
