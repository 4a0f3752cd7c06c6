/** The routine that is being edited. It is only in this browser until it is saved. */

/** @import { Frame } from "../types.js" */

const MOST_UNDONE = 200;

/** @type {Map<string, Draft>} A dashboard rebuilds its cards, and the work stays. */
const drafts = new Map();

/** @param {string} deviceId */
export function draftOf(deviceId) {
  const draft = drafts.get(deviceId) ?? new Draft();
  drafts.set(deviceId, draft);
  return draft;
}

export class Draft {
  name = "";
  /** The name that it was opened or last saved under; empty if it is new. */
  source = "";
  /** @type {string | undefined} */
  units;
  /** @type {Frame[]} Replaced by each change, and never changed in place. */
  frames = [];
  selected = -1;
  /** Counts changes of `source`, so that a late answer is not taken for another's. */
  opened = 0;
  /** The frames as they are stored. */
  #stored = this.frames;
  /** @type {{ frames: Frame[], selected: number }[]} */
  #history = [];
  #typing = "";

  get frame() {
    return this.frames[this.selected];
  }

  get framesChanged() {
    return this.frames !== this.#stored;
  }

  get unsaved() {
    return this.framesChanged || (this.source !== "" && this.name !== this.source);
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  /** @param {{ name?: string, units?: string, frames?: Frame[] }} routine */
  open({ name = "", units, frames = [] } = {}) {
    this.name = this.source = name;
    this.units = units;
    this.frames = this.#stored = frames;
    this.#history = [];
    this.opened += 1;
    this.select(frames.length ? 0 : -1);
  }

  /**
   * @param {string} name
   * @param {Frame[]} frames What was sent, which may have been edited since.
   */
  noteSaved(name, frames) {
    this.name = this.source = name;
    this.#stored = frames;
  }

  /** @param {number} index */
  select(index) {
    this.selected = index;
    this.#typing = "";
  }

  /** @param {Frame[]} frames They go after the selected one. */
  insert(...frames) {
    const at = this.selected + 1;
    this.#change(this.#spliced(at, 0, frames), at + frames.length - 1);
  }

  /**
   * Change the selected frame.
   * @param {Partial<Frame>} parts One that is undefined is never sent.
   * @param {string} typing The field that is typed in, whose keystrokes undo as one.
   */
  edit(parts, typing = "") {
    if (!this.frame) return;
    const frames = this.#spliced(this.selected, 1, [{ ...this.frame, ...parts }]);
    if (typing && typing === this.#typing) this.frames = frames;
    else this.#change(frames, this.selected);
    this.#typing = typing;
  }

  remove() {
    const frames = this.#spliced(this.selected, 1, []);
    this.#change(frames, Math.min(this.selected, frames.length - 1));
  }

  /** @param {-1 | 1} way */
  move(way) {
    const { frame, selected } = this;
    const other = this.frames[selected + way];
    if (!frame || !other) return;
    const pair = way < 0 ? [frame, other] : [other, frame];
    const frames = this.#spliced(Math.min(selected, selected + way), 2, pair);
    this.#change(frames, selected + way);
  }

  undo() {
    const before = this.#history.pop();
    if (!before) return;
    this.frames = before.frames;
    this.select(before.selected);
  }

  /**
   * @param {number} at
   * @param {number} count
   * @param {Frame[]} frames They take the place of so many.
   */
  #spliced(at, count, frames) {
    return [...this.frames.slice(0, at), ...frames, ...this.frames.slice(at + count)];
  }

  /**
   * @param {Frame[]} frames
   * @param {number} selected
   */
  #change(frames, selected) {
    this.#history.push({ frames: this.frames, selected: this.selected });
    this.#history.splice(0, this.#history.length - MOST_UNDONE);
    this.frames = frames;
    this.select(selected);
  }
}
