/** One robot as the card's parts see it: what it is, how it is, and how to ask it. */

import { DOMAIN } from "./config.js";

/** @import { Description, Hass, Refusal } from "./types.js" */

/** @type {Description} */
export const UNDESCRIBED = {
  status: "loading",
  fault: null,
  may_be_running: false,
  may_control: false,
  entities: {},
  joints: [],
  wheels: null,
  tip: false,
  recording: null,
  may_record: false,
  buttons: [],
  animations: [],
  animation_numbers: null,
  sounds: [],
  routines: [],
  built_in: [],
  editor: null,
  teaching: null,
};

export class Robot {
  description = UNDESCRIBED;
  /** What went wrong with the last thing that was asked. */
  error = "";
  /** What came of this card's last recording by hand. */
  recorded = "";
  /** The way that this card is driving it, if it is. */
  direction = "";
  /** How hard, from 0 to 1. */
  effort = 0;
  /** Tells of "stop" when this card's stop is pressed, and of a button's "press". */
  events = new EventTarget();

  /**
   * @param {Hass} hass
   * @param {string} deviceId
   * @param {() => void} changed
   */
  constructor(hass, deviceId, changed) {
    this.hass = hass;
    this.deviceId = deviceId;
    this.changed = changed;
  }

  get name() {
    const device = this.hass.devices[this.deviceId];
    return device?.name_by_user || device?.name || "Robot";
  }

  /** A robot that connects on demand is available while it rests. */
  get available() {
    const { status } = this.description;
    return this.hass.connected && (status === "connected" || status === "resting");
  }

  get usable() {
    const { may_control: mayControl, recording } = this.description;
    const inHand = recording === "warning" || recording === "recording";
    return this.available && mayControl && !inHand;
  }

  /** Whether nobody can tell if it stands still. */
  get mayBeMoving() {
    return this.available
      ? this.entity("moving")?.state === "unknown"
      : this.description.may_be_running;
  }

  /** @param {string} key */
  has(key) {
    return key in this.description.entities;
  }

  /** @param {string} key */
  label(key) {
    return this.description.entities[key]?.name ?? key;
  }

  /**
   * The keys of a platform's entities, but for settings.
   * @param {string} platform
   */
  keys(platform) {
    return Object.entries(this.description.entities)
      .filter(([, each]) => each.entity_id.startsWith(`${platform}.`) && !each.setting)
      .map(([key]) => key);
  }

  /** @param {string} key */
  entity(key) {
    return this.hass.states[this.description.entities[key]?.entity_id ?? ""];
  }

  /**
   * An entity's state, if it has a real one.
   * @param {string} key
   */
  state(key) {
    const state = this.entity(key)?.state;
    return state === "unknown" || state === "unavailable" ? undefined : state;
  }

  /** @param {string} key */
  number(key) {
    const state = this.state(key);
    return state === undefined ? undefined : Number(state);
  }

  /**
   * A state in the user's language and units, or nothing.
   * @param {string} key
   */
  worded(key) {
    const entity = this.entity(key);
    return entity && this.state(key) ? this.hass.formatEntityState(entity) : "";
  }

  /**
   * Perform one of the integration's actions. A failure is shown, not thrown.
   * @param {string} action
   * @param {object} data
   */
  act(action, data = {}) {
    return this.#call(DOMAIN, action, data, { device_id: this.deviceId });
  }

  /**
   * Perform an action, and return this robot's response if it worked.
   * @template T
   * @param {string} action
   * @param {object} data
   */
  async ask(action, data) {
    const target = { device_id: this.deviceId };
    const result = await this.#call(DOMAIN, action, data, target, true);
    return /** @type {T | undefined} */ (result?.response?.[this.deviceId]);
  }

  /**
   * Perform an action of an entity's platform.
   * @param {string} key
   * @param {string} action
   * @param {object} data
   */
  async use(key, action, data = {}) {
    const entityId = this.description.entities[key]?.entity_id ?? "";
    const [platform = ""] = entityId.split(".");
    const done = await this.#call(platform, action, data, { entity_id: entityId });
    if (done && action === "press") {
      this.events.dispatchEvent(new CustomEvent("press", { detail: key }));
    }
  }

  stop() {
    const stopped = this.act("stop");
    this.events.dispatchEvent(new Event("stop"));
    return stopped;
  }

  /**
   * Send one of the card's own commands.
   * @template T
   * @param {string} command
   * @param {object} fields
   * @returns {Promise<T>}
   */
  send(command, fields = {}) {
    return this.hass.connection.sendMessagePromise({
      type: `${DOMAIN}/${command}`,
      device_id: this.deviceId,
      ...fields,
    });
  }

  /**
   * Send one of the card's own commands. A failure is shown, and returns nothing.
   * @param {string} command
   * @param {object} fields
   */
  async request(command, fields = {}) {
    this.dismiss();
    try {
      return { result: await this.send(command, fields) };
    } catch (failure) {
      await this.report(failure);
      return undefined;
    }
  }

  /** @param {unknown} failure */
  async report(failure) {
    this.error = await explain(this.hass, failure);
    this.changed();
  }

  dismiss() {
    this.error = this.recorded = "";
    this.changed();
  }

  /**
   * @param {string} domain
   * @param {string} action
   * @param {object} data
   * @param {object} target
   */
  async #call(domain, action, data, target, respond = false) {
    this.dismiss();
    try {
      return await this.hass.callService(domain, action, data, target, false, respond);
    } catch (failure) {
      await this.report(failure);
      return undefined;
    }
  }
}

/**
 * @param {Hass} hass
 * @param {unknown} failure
 */
async function explain(hass, failure) {
  const refusal = /** @type {Refusal} */ (failure ?? {});
  const { translation_domain: domain, translation_key: key } = refusal;
  if (refusal.code === "unauthorized" || refusal.message === "Unauthorized") {
    return "You are not allowed to do that.";
  }
  if (domain && key && hass.connected) {
    const localize = await hass
      .loadBackendTranslation("exceptions", domain)
      .catch(() => undefined);
    const path = `component.${domain}.exceptions.${key}.message`;
    const words = localize?.(path, refusal.translation_placeholders);
    if (words) return words;
  }
  // Without a connection, the frontend fails with a bare code.
  return refusal.message ?? "There is no connection to Home Assistant.";
}
