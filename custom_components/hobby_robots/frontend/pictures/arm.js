/** An arm from the side, with a dial for the way that its base faces. */

import { set, svg } from "../dom.js";
import { inWords } from "./readings.js";

/** @import { Robot } from "../robot.js" */

/** @type {[part: string, length: number][]} */
const LINKS = [
  ["shoulder", 23],
  ["elbow", 20],
  ["wrist_pitch", 11],
];

/**
 * @param {Robot} robot
 * @param {string} part
 */
const jointOf = (robot, part) =>
  robot.description.joints.find((joint) => joint.part === part);

/**
 * A joint's degrees upward, or to the left, from where the arm is straight.
 * @param {Robot} robot
 * @param {string} part
 */
function bend(robot, part) {
  const joint = jointOf(robot, part);
  const degrees = joint && robot.number(joint.key);
  if (!joint || degrees === undefined) return undefined;
  return (degrees - joint.middle) * joint.sign;
}

/**
 * From 0 for closed to 1 for open.
 * @param {Robot} robot
 */
function opening(robot) {
  const joint = jointOf(robot, "gripper");
  const degrees = joint && robot.number(joint.key);
  if (!joint?.grip || degrees === undefined) return undefined;
  const [open, closed] = joint.grip;
  return Math.max(0, Math.min((degrees - closed) / (open - closed || 1), 1));
}

/** @type {import("../sections/picture.js").Picture} */
export const arm = {
  suits: (robot) => LINKS.every(([part]) => jointOf(robot, part)),

  draw(robot) {
    const fingers = [-1, 1].map((side) => ({
      side,
      finger: svg("path", {
        class: "finger turns",
        d: `M0 0l${side * 4}-5l${-side * 3}-7`,
      }),
    }));
    const hand = svg("g", {}, ...fingers.map(({ finger }) => finger));
    /** @type {SVGElement} */
    let outer = hand;
    const links = [...LINKS].reverse().map(([part, length]) => {
      const link = svg(
        "g",
        { class: "turns" },
        svg("path", { class: "link", d: `M0 0V${-length}` }),
        svg("g", { transform: `translate(0 ${-length})` }, outer),
        svg("circle", { class: "dark", r: 4.6 }),
        svg("circle", { class: "hole", r: 1.6 }),
      );
      outer = link;
      return { part, link };
    });
    const needle = svg("path", { class: "finger turns", d: "M0 0V-6" });
    const dial = svg(
      "g",
      { transform: "translate(12 80)" },
      svg("circle", { class: "floor", r: 8 }),
      needle,
    );

    return {
      shapes: [
        svg("path", { class: "floor", d: "M-10 92H110" }),
        svg("path", { class: "dark", d: "M37 91l5-15h16l5 15z" }),
        svg("g", { transform: "translate(50 73)" }, outer),
        dial,
      ],
      update() {
        for (const { part, link } of links) {
          link.style.transform = `rotate(${-(bend(robot, part) ?? 0)}deg)`;
        }
        const open = opening(robot);
        for (const { side, finger } of fingers) {
          finger.style.transform = `rotate(${side * 35 * (open ?? 0.5)}deg)`;
        }
        const facing = bend(robot, "base");
        needle.style.transform = `rotate(${-(facing ?? 0)}deg)`;
        set(dial, { display: facing === undefined && "none" });

        // Half a pose would be drawn as a whole one that the arm is not in.
        if (LINKS.some(([part]) => bend(robot, part) === undefined)) {
          return { caption: "Pose not known", label: "" };
        }
        const keys = robot.description.joints.map(({ key }) => key);
        return {
          caption:
            open === undefined ? "Pose" : `Gripper ${Math.round(open * 100)}% open`,
          label: inWords(robot, keys),
        };
      },
    };
  },
};
