/** Turns what this card's joystick, sounds and lamp do into frames. */

/** @import { Robot } from "../robot.js" */
/** @import { Frame } from "../types.js" */

// A stick passes through other courses on its way, which are not worth a frame.
const PASSING_S = 0.15;
const SPEED_STEP = 10;
const LONGEST_S = 30;
const LAST_S = 1;

const now = () => performance.now() / 1000;

/** @param {Robot} robot */
function driveOf({ direction, effort }) {
  const speed = Math.max(Math.round((effort * 100) / SPEED_STEP), 1) * SPEED_STEP;
  return direction ? { direction, speed } : undefined;
}

/** @param {Robot} robot */
function lampOf(robot) {
  const key = robot.description.editor?.lamp ?? "";
  if (robot.state(key) !== "on") return robot.state(key) ? [0, 0, 0] : undefined;
  const { rgb_color: rgb, brightness } = robot.entity(key)?.attributes ?? {};
  const share = (brightness ?? 255) / 255;
  return (rgb ?? [255, 255, 255]).map((part) => Math.round(part * share));
}

export class Recorder {
  /** @type {Frame[]} */
  #frames = [];
  /** @type {Omit<Frame, "duration"> | undefined} Nothing, until something happens. */
  #current;
  #since = 0;
  #robot;
  #lamp;

  /** @param {Robot} robot */
  constructor(robot) {
    this.#robot = robot;
    this.#lamp = String(lampOf(robot));
  }

  /** Take in any change of the course or of the lamp. */
  look() {
    const [drive, lamp] = [driveOf(this.#robot), lampOf(this.#robot)];
    if (lamp && String(lamp) !== this.#lamp) {
      this.#lamp = String(lamp);
      this.#begin({ lamp });
    } else if (JSON.stringify(drive) !== JSON.stringify(this.#current?.drive)) {
      this.#begin({});
    }
  }

  /** @param {string} key A button that has been pressed. */
  hear(key) {
    const sounds = this.#robot.description.editor?.sounds;
    const sound = sounds?.find((each) => each.key === key)?.value;
    if (sound) this.#begin({ sound });
  }

  /** End the recording, without the wait that followed the last thing in it. */
  finish() {
    const last = this.#current ?? {};
    if (last.drive) this.#close(now() - this.#since);
    else if (last.sound || last.lamp) this.#close(LAST_S);
    return this.#frames;
  }

  /** @param {Omit<Frame, "duration">} cue */
  #begin(cue) {
    const drive = driveOf(this.#robot);
    const { drive: before, ...cues } = this.#current ?? {};
    const seconds = now() - this.#since;
    const loses = (before && !drive) || (cues.sound && cue.sound);
    if (this.#current && seconds < PASSING_S && !loses) {
      this.#current = { ...cues, ...cue, ...(drive && { drive }) };
      return;
    }
    if (this.#current) this.#close(seconds);
    this.#current = { ...cue, ...(drive && { drive }) };
    this.#since = now();
  }

  /** @param {number} seconds */
  #close(seconds) {
    let held = this.#current;
    for (let left = seconds; left > 0; left -= LONGEST_S) {
      const duration = Number(Math.min(left, LONGEST_S).toFixed(2));
      this.#frames.push({ duration, ...held });
      held = held?.drive && { drive: held.drive };
    }
  }
}
