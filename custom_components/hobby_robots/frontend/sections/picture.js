/** A small live picture of what the robot senses, or of an arm's pose. */

import { html, set, svg, write } from "../dom.js";
import { arm } from "../pictures/arm.js";
import { balancer } from "../pictures/balancer.js";
import { car } from "../pictures/car.js";

/** @import { Robot } from "../robot.js" */

/**
 * @typedef {object} Picture
 * @property {(robot: Robot) => boolean} suits
 * @property {(robot: Robot) => Drawing} draw On a square of 100 units.
 *
 * @typedef {object} Drawing
 * @property {SVGElement[]} shapes
 * @property {() => { caption: string, label: string }} update Moves the shapes, and
 *   returns a few words to show and the whole picture in words for a screen reader.
 */

const PICTURES = [arm, balancer, car];

/** @type {import("../slot.js").Section} */
export const picture = {
  shape: (robot) => PICTURES.findIndex((each) => each.suits(robot)) + 1,

  build(robot) {
    const drawing = PICTURES.find((each) => each.suits(robot))?.draw(robot);
    const words = html("div", { class: "caption" });
    const element = html(
      "div",
      { class: "picture", role: "img" },
      svg("svg", { viewBox: "0 0 100 100" }, ...(drawing?.shapes ?? [])),
      words,
    );
    return {
      element,
      update() {
        const { caption, label } = drawing?.update() ?? {};
        write(words, caption || "No readings");
        set(element, { "aria-label": label || "No readings", "data-blank": !label });
      },
    };
  },
};
