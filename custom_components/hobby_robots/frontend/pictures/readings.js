/** Readings as the pictures need them. */

/** @import { Robot } from "../robot.js" */

/** @type {Record<string, number>} */
const CENTIMETRES = { mm: 0.1, cm: 1, m: 100, in: 2.54, ft: 30.48, yd: 91.44 };
const FAR_CM = 150;
const NEAR_CM = 20;

/**
 * How far off the nearest thing is, from 0 to 1, with more room for what is close.
 * @param {Robot} robot
 */
export function clearance(robot) {
  const distance = robot.number("distance");
  if (distance === undefined) return undefined;
  // The owner may have chosen another unit for the entity.
  const unit = robot.entity("distance")?.attributes.unit_of_measurement ?? "cm";
  const cm = Math.max(distance * (CENTIMETRES[unit] ?? 1), 0);
  return { part: Math.sqrt(Math.min(cm / FAR_CM, 1)), near: cm < NEAR_CM };
}

/**
 * Those of these readings that are known, each with its name.
 * @param {Robot} robot
 * @param {string[]} keys
 */
export function inWords(robot, keys) {
  return keys
    .filter((key) => robot.state(key))
    .map((key) => `${robot.label(key)}: ${robot.worded(key)}`)
    .join(", ");
}
