/** Saves, renames and deletes, by the actions. Nothing else in the editor stores. */

import { button, html, icon, write } from "../dom.js";
import { Question } from "./question.js";
import { secondsText } from "./wording.js";

/** @import { Robot } from "../robot.js" */
/** @import { Part } from "../types.js" */
/** @import { Draft } from "./draft.js" */

/** @param {string} name Reduced as the actions do it. */
const plain = (name) =>
  name
    .normalize("NFC")
    .replace(/[\s_-]+/g, " ")
    .trim()
    .toLowerCase();

/**
 * @param {Robot} robot
 * @param {Draft} draft
 * @returns {Part}
 */
export function saving(robot, draft) {
  const question = new Question();
  const isOwn = () => robot.description.routines.includes(draft.source);
  let busy = false;

  /** @param {() => Promise<unknown>} work */
  async function alone(work) {
    if (busy) return;
    busy = true;
    robot.changed();
    await work();
    busy = false;
    robot.changed();
  }

  /**
   * @param {string} name
   * @param {boolean} overwrite
   */
  async function store(name, overwrite) {
    const { frames, units, opened } = draft;
    /** @type {{ name: string } | undefined} */
    const kept = await robot.ask("save_routine", { name, frames, units, overwrite });
    if (kept && opened === draft.opened) draft.noteSaved(kept.name, frames);
    return kept;
  }

  async function saveNew() {
    const { name, opened } = draft;
    const taken = robot.description.routines.find((own) => plain(own) === plain(name));
    const text = `There is already a routine “${taken}”.`;
    if (taken && !(await question.ask(text, "Replace it"))) return;
    if (opened === draft.opened) await store(name, Boolean(taken));
  }

  /** It keeps its button, under whatever name. */
  async function saveOwn() {
    const { source, frames, framesChanged, opened } = draft;
    const name = draft.name.normalize("NFC").trim().replace(/\s+/g, " ");
    if (name !== source) {
      if (!(await robot.act("rename_routine", { routine: source, name }))) return;
      if (opened !== draft.opened) return;
    }
    draft.name = draft.source = name;
    if (framesChanged || frames !== draft.frames) await store(name, true);
  }

  async function remove() {
    const { source, opened } = draft;
    if (!(await question.ask(`Delete “${source}” and its button?`, "Delete it")))
      return;
    const deleted = await robot.act("delete_routine", { routine: source });
    if (deleted && opened === draft.opened) draft.open();
  }

  const name = html("input", {
    type: "text",
    required: true,
    maxlength: 60,
    autocomplete: "off",
    placeholder: "Routine name",
    "aria-label": "Routine name",
  });
  name.addEventListener("input", () => {
    draft.name = name.value;
    question.withdraw();
    robot.changed();
  });
  const save = html("button", { class: "chip main" }, icon("content-save"), "Save");
  const copy = button({ class: "chip" }, () => alone(saveNew), "Save as a copy");
  const discard = button({ class: "chip" }, () => alone(remove), "Delete routine");
  const status = html("p", { role: "status" });
  const element = html(
    "form",
    {},
    html("div", { class: "row" }, name, save),
    question.element,
    html("div", { class: "row" }, status, copy, discard),
  );
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    alone(isOwn() ? saveOwn : saveNew);
  });

  function summary() {
    const { frames, unsaved } = draft;
    const seconds = frames.reduce((sum, { duration }) => sum + duration, 0);
    const count = `${frames.length} frame${frames.length === 1 ? "" : "s"}`;
    const state = unsaved ? " · Not saved" : isOwn() ? " · Saved" : "";
    return frames.length ? `${count}, ${secondsText(seconds)}${state}` : "";
  }

  let asking = draft.opened;
  return {
    element,
    update() {
      if (asking !== draft.opened) question.withdraw();
      asking = draft.opened;
      if (name.value !== draft.name) name.value = draft.name;
      const renamed = plain(draft.name) !== plain(draft.source) && plain(draft.name);
      save.disabled = busy || !draft.frames.length || (isOwn() && !draft.unsaved);
      copy.disabled = discard.disabled = busy;
      copy.hidden = !(isOwn() && renamed);
      discard.hidden = !isOwn() || !copy.hidden;
      write(status, summary());
    },
    dispose: () => question.withdraw(),
  };
}
