/** The card's element: it lays out the sections that a robot calls for. */

import { checkConfig, editorForm, firstRobot } from "./config.js";
import { html, set } from "./dom.js";
import { Robot, UNDESCRIBED } from "./robot.js";
import { byHand } from "./sections/by-hand.js";
import { controls } from "./sections/controls.js";
import { editor } from "./sections/editor.js";
import { footer } from "./sections/footer.js";
import { header } from "./sections/header.js";
import { joints } from "./sections/joints.js";
import { joystick } from "./sections/joystick.js";
import { moves } from "./sections/moves.js";
import { notice } from "./sections/notice.js";
import { picture } from "./sections/picture.js";
import { Slot } from "./slot.js";
import { CONTROLS } from "./styles/controls.js";
import { EDITOR } from "./styles/editor.js";
import { LAYOUT } from "./styles/layout.js";
import { STAGE } from "./styles/stage.js";
import { watch } from "./watch.js";

/** @import { Config, Hass } from "./types.js" */

export class HobbyRobotsCard extends HTMLElement {
  static getConfigForm = editorForm;
  static getStubConfig = firstRobot;

  #root = this.attachShadow({ mode: "open" });
  #card = document.createElement("ha-card");
  /** @type {Config | undefined} */
  #config;
  /** @type {Hass | undefined} */
  #hass;
  /** @type {Robot | undefined} */
  #robot;
  /** @type {Slot[]} */
  #slots = [];
  /** @type {(() => void) | undefined} */
  #unwatch;

  /** @param {Config} config */
  setConfig(config) {
    checkConfig(config);
    this.#config = config;
    this.#close();
    this.#open();
  }

  /** @param {Hass} hass */
  set hass(hass) {
    const before = this.#hass;
    this.#hass = hass;
    if (!this.#robot || !this.#unwatch) {
      this.#open();
      return;
    }
    this.#robot.hass = hass;
    if (!before || concerns(this.#robot, before)) this.#update();
  }

  connectedCallback() {
    this.#open();
  }

  disconnectedCallback() {
    this.#close();
  }

  getCardSize() {
    return Math.ceil(this.offsetHeight / 50) || 9;
  }

  getGridOptions() {
    return { columns: 12, min_columns: 9, rows: "auto" };
  }

  #open() {
    if (this.#unwatch || !this.isConnected || !this.#hass || !this.#config) return;
    const { device_id: deviceId = "", hide = [] } = this.#config;
    const robot = new Robot(this.#hass, deviceId, () => this.#update());
    // A dashboard takes its cards out and puts them back; they need not start blank.
    robot.description =
      this.#robot?.deviceId === deviceId ? this.#robot.description : UNDESCRIBED;
    this.#robot = robot;

    const slots = Object.entries({
      header,
      notice,
      joystick,
      picture,
      controls,
      moves,
      joints,
      teaching: editor,
      by_hand: byHand,
      footer,
    }).filter(([name]) => !hide.includes(name));
    const stage = html("div", { class: "stage" });
    // Stop follows the screen only within this, so it never covers the joystick.
    const lower = html("div", { class: "lower" });
    const upper = html("div", { class: "slot" });
    /** @type {Record<string, Element>} */
    const places = { header: upper, notice: upper, joystick: stage, picture: stage };
    this.#card.replaceChildren(upper, stage, lower);
    this.#slots = slots.map(([name, section]) => {
      const slot = new Slot(section, robot, hide);
      (places[name] ?? lower).append(slot.element);
      return slot;
    });
    this.#root.replaceChildren(
      html("style", {}, LAYOUT, CONTROLS, STAGE, EDITOR),
      this.#card,
    );
    this.#unwatch = watch(robot);
    this.#update();
  }

  #close() {
    this.#unwatch?.();
    this.#unwatch = undefined;
    for (const slot of this.#slots.splice(0)) slot.clear();
  }

  #update() {
    const robot = this.#robot;
    if (!robot) return;
    set(this.#card, {
      role: "group",
      "aria-label": robot.name,
      "data-available": robot.available,
      "data-may-be-moving": robot.mayBeMoving,
    });
    for (const slot of this.#slots) slot.update();
  }
}

/**
 * Tell whether a change in the house is one that this card shows.
 * @param {Robot} robot
 * @param {Hass} before
 */
function concerns({ hass, description }, before) {
  return (
    hass.connected !== before.connected ||
    hass.devices !== before.devices ||
    hass.formatEntityState !== before.formatEntityState ||
    Object.values(description.entities).some(
      ({ entity_id: id }) => hass.states[id] !== before.states[id],
    )
  );
}
