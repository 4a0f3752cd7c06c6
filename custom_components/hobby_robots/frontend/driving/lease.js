/** Keeps one drive going by renewing its lease; silence stops the robot. */

/** @import { Robot } from "../robot.js" */
/** @import { Course } from "../types.js" */

const RENEW_MS = 100;
// By then the lease has long run out, whatever is still on its way.
const SILENCE_MS = 1500;

export class Lease {
  #robot;
  #failed;
  #ended = false;
  #timer = 0;
  #heardAt = 0;
  /** @type {number | undefined} */
  #id;
  /**
   * When the server's clock for this lease began, by ours. It errs late, so a renewal
   * never looks younger than it is, and one that was held up cannot move the robot.
   */
  #epoch = Number.POSITIVE_INFINITY;

  /**
   * @param {Robot} robot
   * @param {Course} course Change it at will; each renewal sends the newest.
   * @param {(failure: unknown) => void} failed
   */
  constructor(robot, course, failed) {
    this.course = course;
    this.#robot = robot;
    this.#failed = failed;
    this.#begin().catch((failure) => this.#fail(failure));
  }

  end() {
    this.#ended = true;
    clearInterval(this.#timer);
    const grip = this.#id;
    this.#id = undefined;
    if (grip !== undefined) {
      // If this is lost, the lease runs out instead.
      this.#robot.send("release", { grip }).catch(() => undefined);
    }
  }

  async #begin() {
    /** @type {{ grip: number }} */
    const { grip } = await this.#robot.send("grip", {
      tip: this.#robot.description.tip,
    });
    this.#id = grip;
    if (this.#ended) {
      this.end();
      return;
    }
    this.#hear(0);
    const renew = () => this.#renew().catch((failure) => this.#fail(failure));
    this.#timer = setInterval(renew, RENEW_MS);
    renew();
  }

  async #renew() {
    const now = performance.now();
    if (now - this.#heardAt > SILENCE_MS) {
      throw new Error("Home Assistant is not answering. Let go to drive again.");
    }
    /** @type {{ clock: number, direction: string }} */
    const { clock, direction } = await this.#robot.send("steer", {
      ...this.course,
      grip: this.#id,
      sent_at: (now - this.#epoch) / 1000,
    });
    this.#hear(clock);
    const effort = Math.max(Math.abs(this.course.ahead), Math.abs(this.course.right));
    const same = direction === this.#robot.direction && effort === this.#robot.effort;
    if (!this.#ended && !same) {
      this.#robot.direction = direction;
      this.#robot.effort = effort;
      this.#robot.changed();
    }
  }

  /** @param {number} clock The server's, in seconds, as it answered. */
  #hear(clock) {
    this.#heardAt = performance.now();
    this.#epoch = Math.min(this.#epoch, this.#heardAt - clock * 1000);
  }

  /** @param {unknown} failure */
  #fail(failure) {
    if (this.#ended) return;
    this.end();
    this.#failed(failure);
  }
}
