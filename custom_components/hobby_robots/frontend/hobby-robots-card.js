/** Registers the card. The server points these imports at the current version. */

import { HobbyRobotsCard } from "./card.js";
import { suggestFor, TAG } from "./config.js";

// The frontend replaces the element registry as it starts, and forgets what was in it.
if (document.querySelector("home-assistant")) {
  await customElements.whenDefined("home-assistant");
}

if (!customElements.get(TAG)) {
  customElements.define(TAG, HobbyRobotsCard);
  window.customCards ??= [];
  window.customCards.push({
    type: TAG,
    name: "Hobby robot",
    description: "Drive a robot, move its joints and play its animations.",
    preview: true,
    getEntitySuggestion: suggestFor,
  });
}
