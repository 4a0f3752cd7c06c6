/** The card's options, and what the card picker and the editor make of them. */

/** @import { Config, Hass } from "./types.js" */

export const DOMAIN = "hobby_robots";
export const TAG = "hobby-robots-card";

const HIDEABLE = {
  joystick: "Joystick",
  picture: "Live picture",
  controls: "Lamps and modes",
  moves: "Animations, routines and sounds",
  joints: "Joints",
  teaching: "Routine editor",
  by_hand: "Record by hand",
};

/** @param {Config} config */
export function checkConfig({ device_id, hide = [] }) {
  if (device_id !== undefined && typeof device_id !== "string") {
    throw new Error("device_id must be the id of one robot's device");
  }
  if (!Array.isArray(hide) || !hide.every((name) => Object.hasOwn(HIDEABLE, name))) {
    throw new Error(`hide must be a list of: ${Object.keys(HIDEABLE).join(", ")}`);
  }
}

export function editorForm() {
  const options = Object.entries(HIDEABLE).map(([value, label]) => ({ value, label }));
  return {
    schema: [
      {
        name: "device_id",
        required: true,
        selector: { device: { filter: { integration: DOMAIN } } },
      },
      { name: "hide", selector: { select: { multiple: true, mode: "list", options } } },
    ],
    /** @param {{ name: string }} field */
    computeLabel: ({ name }) => (name === "hide" ? "Hide" : "Robot"),
    assertConfig: checkConfig,
  };
}

/**
 * @param {Hass} hass
 * @returns {Config}
 */
export function firstRobot(hass) {
  const robot = Object.values(hass.devices).find(({ identifiers }) =>
    identifiers.some(([domain]) => domain === DOMAIN),
  );
  return { device_id: robot?.id ?? "" };
}

/**
 * Offer the card to someone who has picked one of a robot's entities.
 * @param {Hass} hass
 * @param {string} entityId
 */
export function suggestFor(hass, entityId) {
  const { platform, device_id } = hass.entities[entityId] ?? {};
  return platform === DOMAIN ? { config: { type: `custom:${TAG}`, device_id } } : null;
}
