/** A place in the card for one section. */

import { html } from "./dom.js";

/** @import { Robot } from "./robot.js" */
/** @import { Part } from "./types.js" */

/**
 * @typedef {object} Section
 * @property {(robot: Robot) => unknown} shape What its elements are made from, as
 *   plain data; something false if the robot has no use for the section.
 * @property {(robot: Robot, hidden: string[]) => Part} build
 */

/** Builds a section again only when its shape changes, so a hold or a word survives. */
export class Slot {
  element = html("div", { class: "slot" });
  #section;
  #robot;
  #hidden;
  #shape = "";
  /** @type {Part | undefined} */
  #part;

  /**
   * @param {Section} section
   * @param {Robot} robot
   * @param {string[]} hidden
   */
  constructor(section, robot, hidden) {
    this.#section = section;
    this.#robot = robot;
    this.#hidden = hidden;
  }

  update() {
    const shape = this.#section.shape(this.#robot);
    const text = shape ? JSON.stringify(shape) : "";
    if (text !== this.#shape) {
      this.#shape = text;
      this.clear();
      if (shape) {
        this.#part = this.#section.build(this.#robot, this.#hidden);
        this.element.append(this.#part.element);
      }
    }
    this.#part?.update();
  }

  clear() {
    const part = this.#part;
    this.#part = undefined;
    part?.dispose?.();
    this.element.replaceChildren();
  }
}
