/** The one stick that a finger, the keys and a gamepad all move. */

import { Lease } from "./lease.js";

/** @import { Robot } from "../robot.js" */
/** @import { Course } from "../types.js" */

/** @type {Course} */
export const CENTRE = { ahead: 0, right: 0 };
export const DEAD_ZONE = 0.2;
// A resting thumb trembles by about this much.
const TREMBLE = 0.06;
// Within about eight degrees of straight, or of a pure spin, that is what is meant.
const SNAP = 0.14;

/** @param {Course} course */
export const reach = ({ ahead, right, up = 0 }) => Math.hypot(ahead, right, up);

/**
 * Scale a position so that speed starts from nothing at the dead zone's edge.
 * @param {Course} position
 * @returns {Course}
 */
function courseAt(position) {
  const length = reach(position);
  const effort = Math.max((Math.min(length, 1) - DEAD_ZONE) / (1 - DEAD_ZONE), 0.05);
  /** @param {number} axis */
  const scaled = (axis) =>
    Math.abs(axis / length) < SNAP
      ? 0
      : Math.round((axis / length) * effort * 100) / 100;
  const { ahead, right, up = 0 } = position;
  return { ahead: scaled(ahead), right: scaled(right), up: scaled(up) };
}

export class Stick {
  position = CENTRE;
  #robot;
  #moved;
  /** @type {Set<string>} The inputs that hold it, of which the first steers. */
  #holders = new Set();
  /** Once a drive is cut short, nothing moves until they have all let go. */
  #tripped = false;
  /** @type {Lease | undefined} */
  #lease;

  /**
   * @param {Robot} robot
   * @param {() => void} moved
   */
  constructor(robot, moved) {
    this.#robot = robot;
    this.#moved = moved;
  }

  /**
   * @param {string} holder
   * @param {Course} position
   */
  hold(holder, position) {
    if (!this.#holders.size) {
      this.#tripped = !this.#robot.usable;
      this.#robot.dismiss();
    }
    const [first] = this.#holders.add(holder);
    if (holder !== first || this.#tripped) return;
    if (reach(position) < DEAD_ZONE) {
      this.#rest(position);
      return;
    }
    const { ahead, right, up = 0 } = this.position;
    const shift = reach({
      ahead: position.ahead - ahead,
      right: position.right - right,
      up: (position.up ?? 0) - up,
    });
    if (this.#lease && shift < TREMBLE) return;
    this.position = position;
    const course = courseAt(position);
    this.#lease ??= new Lease(this.#robot, course, (failure) => {
      this.trip();
      this.#robot.report(failure);
    });
    this.#lease.course = course;
    this.#moved();
  }

  /** @param {string} holder */
  release(holder) {
    const [first] = this.#holders;
    this.#holders.delete(holder);
    if (holder === first) this.trip();
  }

  /** End the drive, however the stick is held. */
  trip() {
    this.#tripped = true;
    this.#rest(CENTRE);
  }

  /** @param {Course} position */
  #rest(position) {
    this.#lease?.end();
    this.#lease = undefined;
    this.position = position;
    this.#moved();
    if (this.#robot.direction) {
      this.#robot.direction = "";
      this.#robot.changed();
    }
  }
}
