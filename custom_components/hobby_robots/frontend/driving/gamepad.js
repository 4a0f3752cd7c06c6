/** Gives the page's gamepad to one card at a time. */

import { DEAD_ZONE, reach } from "./stick.js";

/** @import { Course } from "../types.js" */
/** @import { Stick } from "./stick.js" */

/**
 * @typedef {object} Driver
 * @property {Stick} stick
 * @property {() => void} stop
 * @property {boolean} lifts Whether the stick also goes up and down.
 * @property {Map<number, () => void>} buttons What other buttons do, by number.
 * @property {() => void} changed Called when a gamepad comes, goes or changes hands.
 */

const POLL_MS = 40;
// In the standard layout: B on an Xbox pad, the circle on a PlayStation's.
const STOP_BUTTON = 1;

/** @type {Set<Driver>} */
const drivers = new Set();
/** @type {Driver | null | undefined} Null once the user has taken it from them all. */
let chosen;
/** @type {Driver | undefined} */
let owner;
/** Only a stick that has been seen at rest is believed: some axes rest at one end. */
let centred = false;
let stopping = false;
/** @type {boolean[] | undefined} A button that is down from the start is no press. */
let wereDown;
let timer = 0;

function gamepad() {
  try {
    return navigator.getGamepads().find((each) => each?.connected) ?? undefined;
  } catch {
    // Browsers may withhold gamepads from plain HTTP and from frames.
    return undefined;
  }
}

/**
 * @param {Gamepad} pad
 * @param {boolean} lifts
 * @returns {Course}
 */
function positionOf({ axes: [x = 0, y = 0, , rightY = 0] }, lifts) {
  const z = lifts ? rightY : 0;
  const excess = Math.max(Math.hypot(x, y, z), 1);
  return { ahead: -y / excess, right: x / excess, up: -z / excess };
}

function poll() {
  const pad = gamepad();
  if (!owner) return;
  // The same gamepad may be playing a game in another window.
  if (!pad || document.hidden || !document.hasFocus()) {
    centred = false;
    wereDown = undefined;
    owner.stick.release("gamepad");
    return;
  }
  const pressed = pad.buttons[STOP_BUTTON]?.pressed ?? false;
  if (pressed && !stopping) owner.stop();
  stopping = pressed;
  for (const [number, press] of owner.buttons) {
    if (pad.buttons[number]?.pressed && wereDown?.[number] === false) press();
  }
  wereDown = pad.buttons.map((each) => each.pressed);
  const position = positionOf(pad, owner.lifts);
  if (reach(position) < DEAD_ZONE) {
    centred = true;
    owner.stick.release("gamepad");
  } else if (centred) {
    owner.stick.hold("gamepad", position);
  }
}

function assign() {
  const [only] = drivers.size === 1 && chosen !== null ? drivers : [];
  const next = gamepad() && (chosen ?? only);
  if (next !== owner) {
    owner?.stick.release("gamepad");
    owner = next;
    centred = false;
    wereDown = undefined;
    clearInterval(timer);
    if (owner) timer = setInterval(poll, POLL_MS);
  }
  for (const driver of drivers) driver.changed();
}

window.addEventListener("gamepadconnected", assign);
window.addEventListener("gamepaddisconnected", assign);

/**
 * Enter a card for the gamepad. One that is alone on its page gets it unasked.
 * @param {Driver} driver
 */
export function offerGamepad(driver) {
  drivers.add(driver);
  queueMicrotask(assign);
  return {
    get present() {
      return gamepad() !== undefined;
    },
    get mine() {
      return owner === driver;
    },
    toggle() {
      chosen = owner === driver ? null : driver;
      assign();
    },
    withdraw() {
      drivers.delete(driver);
      // It does not pass by itself to a robot that the user did not choose.
      if (chosen === driver) chosen = null;
      if (!drivers.size) chosen = undefined;
      assign();
    },
  };
}
