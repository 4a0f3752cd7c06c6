/** Puts frames into words. */

import { COLOURS } from "../sections/controls.js";

/** @import { Robot } from "../robot.js" */
/** @import { Frame } from "../types.js" */

/** @type {Record<string, string>} */
export const DIRECTIONS = {
  forward: "Forward",
  backward: "Backward",
  left: "Left",
  right: "Right",
  spin_left: "Spin left",
  spin_right: "Spin right",
};

/** @param {string} text */
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {number} seconds */
export const secondsText = (seconds) => `${Number(seconds.toFixed(2))} s`;

/** @param {number[]} rgb */
export function colourName(rgb) {
  const named = Object.entries(COLOURS).find(([, each]) => `${each}` === `${rgb}`);
  const hex = rgb.map((part) => part.toString(16).padStart(2, "0")).join("");
  return named?.[0] ?? (rgb.some(Boolean) ? `#${hex}` : "Off");
}

/**
 * @param {Robot} robot
 * @param {string | string[]} sound
 */
export function soundName(robot, sound) {
  const known = robot.description.editor?.sounds ?? [];
  return [sound]
    .flat()
    .map((each) => known.find(({ value }) => value === each)?.name ?? each)
    .join(", ");
}

/**
 * @param {Robot} robot
 * @param {string | number} animation
 */
export function animationName(robot, animation) {
  const named = robot.description.animations.find(({ value }) => value === animation);
  return named?.name ?? `Animation ${animation}`;
}

/**
 * Name the joints that a frame moves; those that it only repeats would hide them.
 * @param {Robot} robot
 * @param {Record<string, number>} positions
 * @param {Record<string, number>} before
 */
function poseText(robot, positions, before) {
  const moved = Object.entries(positions)
    .filter(([label, position]) => before[label] !== position)
    .map(([label, position]) => {
      const joint = robot.description.editor?.joints[label];
      if (!joint) return `${label} ${position}`;
      const name = robot.has(joint.key) ? robot.label(joint.key) : label;
      return `${name}\u00a0${Math.round((position - joint.zero) / joint.per_degree)}°`;
    });
  return moved.join(", ") || "Same pose";
}

/**
 * @param {Robot} robot
 * @param {Frame[]} frames
 */
export function describe(robot, frames) {
  /** @type {Record<string, number>} */
  let pose = {};
  return frames.map(({ positions, drive, sound, animation, lamp }) => {
    const words = [
      drive && `${DIRECTIONS[drive.direction]} ${drive.speed}%`,
      animation !== undefined && animationName(robot, animation),
      positions && poseText(robot, positions, pose),
      sound && `♪ ${soundName(robot, sound)}`,
      lamp && `Lamp ${colourName(lamp).toLowerCase()}`,
    ];
    pose = drive || animation !== undefined ? {} : { ...pose, ...positions };
    return words.filter(Boolean).join(" · ") || "Pause";
  });
}
