/** Asks, in the card itself, before something is lost. */

import { button, html, write } from "../dom.js";

export class Question {
  #text = html("span", { role: "alert" });
  #yes = button({ class: "chip danger" }, () => this.#answer(true));
  #no = button({ class: "chip" }, () => this.withdraw(), "Cancel");
  element = html(
    "div",
    { class: "question", hidden: true },
    this.#text,
    html("div", { class: "tools" }, this.#no, this.#yes),
  );
  /** @type {((agreed: boolean) => void) | undefined} */
  #resolve;

  /**
   * @param {string} text
   * @param {string} yes
   * @returns {Promise<boolean>}
   */
  ask(text, yes) {
    this.withdraw();
    this.element.hidden = false;
    write(this.#text, text);
    write(this.#yes, yes);
    this.#no.focus();
    return new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  withdraw() {
    this.#answer(false);
  }

  /** @param {boolean} agreed */
  #answer(agreed) {
    this.element.hidden = true;
    this.#resolve?.(agreed);
    this.#resolve = undefined;
  }
}
