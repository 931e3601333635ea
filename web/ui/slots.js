// The slots: a tile each while they fit, and otherwise a cell each beside the tile of one of them.
import { badge, element, part, setText } from "./dom.js";
import { clock } from "./format.js";
import { t } from "./strings.js";
import { powerOf, progressOf, recordFollower, stateOf, Tile } from "./tile.js";

/** @import {LiveRun, Slot, Station} from "./api.js" */

const MOST_TILES = 4;

/** @type {Tile[]} */
let tiles = [];
/** @type {Cell[]} */
let cells = [];
/** @type {Station | null} */
let heard = null;
/** Only the operator changes it, so that Stop cannot turn into another slot's under a finger. */
let forward = sessionStorage.getItem("slot") ?? "";
/** @type {((name: string) => void) | null} */
let onSlotTouched = null;

/** @param {LiveRun} run */
function figuresOf(run) {
  const { current } = run;
  return clock(Math.ceil(run.remaining)) + (current === null ? "" : ` · ${current.toFixed(2)} A`);
}

class Cell {
  /** @param {string} name */
  constructor(name) {
    this.name = name;
    this.state = element("span", "");
    this.serial = element("span", "serial");
    this.detail = element("small", "");
    this.warnings = element("small", "warned");
    this.followRecord = recordFollower((record) => {
      const count = record?.warnings.length;
      setText(this.warnings, count ? t("warningCount", { count }) : "");
    });
    this.progress = Object.assign(element("progress", ""), { ariaHidden: "true" });
    this.root = element("button", "cell", element("b", "", name), this.state, this.serial);
    this.root.append(this.detail, this.warnings, this.progress);
    this.root.addEventListener("click", () => {
      bringForward(name);
      touch(name);
    });
  }

  /** @param {Slot | null} slot */
  show(slot) {
    const state = stateOf(slot);
    const live = slot?.state === "running" ? slot.run : null;

    if (this.root.dataset.state !== state) this.state.replaceChildren(badge(state));
    this.root.dataset.state = state;
    this.root.ariaPressed = String(this.name === forward);
    setText(this.serial, slot?.run?.serial ?? "");
    setText(this.detail, live ? figuresOf(live) : powerOf(slot) === "on" ? t("power.on") : "");
    this.progress.hidden = !live;
    this.progress.value = live ? progressOf(live) : 0;
    this.followRecord(state === "pass" ? slot?.run : null);
  }
}

/** @param {string} name */
function touch(name) {
  const chosen = onSlotTouched;
  if (heard?.slots.find((slot) => slot.name === name)?.state !== "idle") return;
  askForSlot(null);
  chosen?.(name);
}

/**
 * @param {((name: string) => void) | null} onTouch Called once, with the next idle slot touched.
 */
export function askForSlot(onTouch) {
  onSlotTouched = onTouch;
  document.body.toggleAttribute("data-choosing", onTouch !== null);
}

/** @param {string} name */
export function bringForward(name) {
  forward = name;
  sessionStorage.setItem("slot", name);
  draw();
}

function draw() {
  tiles.forEach((tile, index) => {
    const slot = heard?.slots[index] ?? null;
    cells[index]?.show(slot);
    tile.root.hidden = cells.length > 0 && tile.name !== forward;
    if (!tile.root.hidden) tile.show(slot);
  });
}

/** @param {Station} station */
export function setUpSlots({ slots, simulated }) {
  const overview = part("#overview");
  tiles = slots.map(({ name }) => new Tile(name, simulated, () => touch(name)));
  cells = slots.length > MOST_TILES ? slots.map(({ name }) => new Cell(name)) : [];
  if (!slots.some(({ name }) => name === forward)) forward = slots[0].name;
  part("#slots").replaceChildren(...tiles.map(({ root }) => root));
  overview.replaceChildren(...cells.map(({ root }) => root));
  overview.hidden = cells.length === 0;
  overview.style.setProperty("--columns", String(Math.ceil(Math.sqrt(cells.length))));
}

/** @param {Station} station */
export function showSlots(station) {
  heard = station;
  draw();
}

export function showSlotsUnknown() {
  heard = null;
  // A scan that waited for its slot may be of a panel that has since been taken away.
  if (onSlotTouched) setText(part("#notice"), "");
  askForSlot(null);
  draw();
}
