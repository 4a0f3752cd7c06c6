/** Follows a robot's description across restarts of Home Assistant. */

import { DOMAIN } from "./config.js";
import { UNDESCRIBED } from "./robot.js";

/** @import { Robot } from "./robot.js" */
/** @import { Description } from "./types.js" */

const RETRY_MS = 2000;

/**
 * The frontend would subscribe again by itself, but only once, and after a restart
 * that is before the integration has loaded.
 * @param {Robot} robot
 * @returns {() => void} The way to stop watching.
 */
export function watch(robot) {
  const { connection } = robot.hass;
  /** @type {(() => Promise<void>) | undefined} */
  let unsubscribe;
  let retry = 0;
  let attempt = 0;

  /** @param {Partial<Description>} description */
  function describe(description) {
    robot.description = { ...UNDESCRIBED, ...description };
    robot.changed();
  }

  /** An id from a socket that has closed may be another subscription's on the next. */
  function forget() {
    clearTimeout(retry);
    unsubscribe = undefined;
    attempt += 1;
  }

  async function subscribe() {
    forget();
    const mine = attempt;
    try {
      const end = await connection.subscribeMessage(
        /** @param {Partial<Description>} description */
        (description) => mine === attempt && describe(description),
        { type: `${DOMAIN}/watch`, device_id: robot.deviceId },
        { resubscribe: false },
      );
      if (mine === attempt) unsubscribe = end;
      else await end();
    } catch {
      if (mine !== attempt) return;
      if (connection.connected) describe({ status: "not_loaded" });
      retry = setTimeout(subscribe, RETRY_MS);
    }
  }

  connection.addEventListener("ready", subscribe);
  connection.addEventListener("disconnected", forget);
  subscribe();
  return () => {
    connection.removeEventListener("ready", subscribe);
    connection.removeEventListener("disconnected", forget);
    // It fails only if the socket has closed, which ends the subscription too.
    unsubscribe?.().catch(() => undefined);
    forget();
  };
}
