// The form that starts a unit.
import { messageOf, Refusal, startRun } from "./api.js";
import { find, part, setOptions, setText } from "./dom.js";
import { roughly } from "./format.js";
import { askForSlot, bringForward } from "./slots.js";
import { isKey, t } from "./strings.js";

/** @import {Injection, Panel, Station} from "./api.js" */

const DOUBLE_SCAN_MS = 3000;
/** @type {Record<string, string>} For faults that have no default. */
const SUGGESTED_FAULT_VALUES = { SECONDS: "5", CODE: "40" };

const serial = find("#serial", HTMLInputElement);
const panel = find("#panel", HTMLSelectElement);
const plan = find("#plan", HTMLSelectElement);
const slot = find("#slot", HTMLSelectElement);
const lot = find("#lot", HTMLInputElement);
const operator = find("#operator", HTMLInputElement);
const fault = find("#fault", HTMLSelectElement);
const faultValue = find("#fault-value", HTMLInputElement);

/** @type {Panel[]} */
let panels = [];
/** @type {Injection[]} */
let injections = [];
/** @type {string[]} The first of these that is on offer; "" leaves the plan to the label. */
let usualPlans = [];
let readsLabels = false;
let needsSlot = false;
/** @type {{text: string, time: number} | null} The last scan, unless it was refused. */
let lastScan = null;
/** @type {{unit: string, key: string} | null} A start that may or may not have got through. */
let unanswered = null;

const chosenPanel = () => panels.find(({ model }) => model === panel.value);
const chosenFault = () => injections.find(({ name }) => name === fault.value);
const byLabel = () => readsLabels && !panel.value;
export const operatorName = () => operator.value.trim() || undefined;

/** @param {number} bytes */
function randomHex(bytes) {
  const values = [...crypto.getRandomValues(new Uint8Array(bytes))];
  return values.map((value) => value.toString(16).padStart(2, "0").toUpperCase()).join("");
}

/** @param {string} message */
export function showRefusal(message) {
  setText(part("#refusal"), message);
}

function describeChoice() {
  const chosen = chosenPanel()?.plans.find(({ name }) => name === plan.value);
  const injection = chosenFault();
  const parts = [
    byLabel() && t("labelHelp"),
    chosenPanel()?.description,
    chosen?.duration &&
      t("planLength", { steps: chosen.steps.length, duration: roughly(chosen.duration) }),
    injection &&
      t("faultEffect", {
        description: injection.description,
        verdict: t(`state.${injection.verdict}`),
      }),
  ];
  setText(part("#choice"), parts.filter(Boolean).join(" · "));
  setText(part("#scan-name"), t(byLabel() ? "label" : "serial"));
}

/** The operator's choice outlives a reload, which must not turn an hour's aging into `line`. */
function offerPlans() {
  const chosen = chosenPanel();
  const names = (chosen ? [chosen] : panels).flatMap(({ plans }) => plans.map(({ name }) => name));
  const offered = [...(byLabel() ? [""] : []), ...new Set(names)];
  const kept = sessionStorage.getItem("plan");
  const wanted = [kept, ...usualPlans].find((name) => name !== null && offered.includes(name));

  if (names.length && wanted !== kept) sessionStorage.removeItem("plan");
  setOptions(
    plan,
    offered.map((name) => [name, name || t("fromLabel")]),
  );
  plan.value = wanted ?? offered[0];
  describeChoice();
}

function offerFaultValue() {
  const kind = chosenFault()?.value ?? "";
  const key = `value.${kind}`;
  part("#fault-value-field").hidden = !kind;
  setText(part("#fault-value-name"), isKey(key) ? t(key) : kind);
  faultValue.value = String(chosenFault()?.default ?? SUGGESTED_FAULT_VALUES[kind] ?? "");
  describeChoice();
}

/** The panel with most to show a newcomer: VCOM tuning first, then the longest plan. */
function richestPanel() {
  /** @param {Panel} one */
  const steps = (one) => one.plans.find(({ name }) => name === "full")?.steps ?? [];
  const tuned = panels.filter((one) => steps(one).includes("vcom"));
  const candidates = tuned.length ? tuned : [...panels];
  return candidates.sort((a, b) => steps(b).length - steps(a).length)[0]?.model;
}

/** The virtual bench reads labels of serial, code, week and model. */
const sampleScan = () => randomHex(6) + (byLabel() ? `-ZA0101-2651-${richestPanel()}` : "");

function injectionList() {
  const value = chosenFault()?.value && faultValue.value.trim();
  return fault.value ? [value ? `${fault.value}=${value}` : fault.value] : undefined;
}

/** @param {string} text @param {string} slotName */
async function start(text, slotName) {
  const unit = {
    ...(byLabel() ? { label: text } : { serial: text, panel: panel.value }),
    plan: plan.value || undefined,
    slot: slotName || undefined,
    lot: lot.value.trim() || undefined,
    operator: operatorName(),
    inject: injectionList(),
  };
  const asText = JSON.stringify(unit);
  const key = unanswered?.unit === asText ? unanswered.key : randomHex(16);

  unanswered = null;
  try {
    bringForward(JSON.parse(await startRun(unit, key)).slot);
  } catch (error) {
    if (error instanceof Refusal && error.status === 0) unanswered = { unit: asText, key };
    if (lastScan?.text === text) lastScan = null;
    setText(part("#notice"), "");
    showRefusal(t("notStarted", { serial: text, cause: messageOf(error) }));
  }
}

/** @param {string} scanned @param {number} time Of the Enter key, in milliseconds. */
export async function scan(scanned, time) {
  const text = scanned.trim();
  // Emptied at once, so that a second Enter starts nothing and the next scan has room.
  serial.value = "";
  serial.focus();
  if (!text) return;
  if (lastScan?.text === text && time - lastScan.time < DOUBLE_SCAN_MS) {
    if (!("choosing" in document.body.dataset))
      setText(part("#notice"), t("scannedTwice", { serial: text }));
    return;
  }
  showRefusal("");
  setText(part("#notice"), "");
  askForSlot(null);

  const viewer = document.body.dataset.role === "viewer";
  if (viewer || (!panel.value && !readsLabels)) {
    showRefusal(t("notStarted", { serial: text, cause: t(viewer ? "viewerOnly" : "choosePanel") }));
    return;
  }
  lastScan = { text, time };
  // A real slot that is guessed, or left over from the last scan, may hold another panel.
  const chosen = slot.value;
  if (needsSlot) slot.value = "";
  if (chosen || !needsSlot) return start(text, chosen);
  setText(part("#notice"), t("chooseSlot", { serial: text }));
  askForSlot((touched) => {
    setText(part("#notice"), "");
    serial.focus();
    start(text, touched);
  });
}

export function setUpStart() {
  const form = part("#start");
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    scan(serial.value, event.timeStamp);
  });
  // Enter ends a lot or a name. It must not start whatever stands in the scan field.
  for (const field of [lot, operator, faultValue]) {
    field.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || event.isComposing) return;
      event.preventDefault();
      serial.focus();
    });
  }
  // With other settings, the same unit is meant to be tested again.
  for (const menu of [panel, plan, fault]) menu.addEventListener("change", () => (lastScan = null));
  panel.addEventListener("change", offerPlans);
  plan.addEventListener("change", () => {
    sessionStorage.setItem("plan", plan.value);
    describeChoice();
  });
  fault.addEventListener("change", offerFaultValue);
  part("#refusal").addEventListener("click", () => showRefusal(""));
  part("#sample").addEventListener("click", (event) => scan(sampleScan(), event.timeStamp));
  for (const field of [lot, operator]) {
    field.value = sessionStorage.getItem(field.id) ?? "";
    field.addEventListener("input", () => sessionStorage.setItem(field.id, field.value));
  }
  describeChoice();
}

/** @param {Station} station @param {Panel[]} offered */
export function offerChoices(station, offered) {
  const faultBefore = fault.value;
  panels = offered;
  injections = station.simulated ? station.injections : [];
  usualPlans = station.simulated ? ["full", "line"] : ["", "line"];
  readsLabels = station.reads_labels;
  needsSlot = !station.simulated && station.slots.length > 1;

  const noSlot = t(needsSlot ? "choose" : "anySlot");
  setOptions(slot, [["", noSlot], ...station.slots.map(({ name }) => [name, name])]);
  setOptions(fault, [["", t("noFault")], ...injections.map(({ name }) => [name, name])]);
  // No panel is assumed: another model's recipe could put the wrong voltage on it.
  const noPanel = t(readsLabels ? "fromLabel" : "choose");
  setOptions(panel, [["", noPanel], ...panels.map(({ model }) => [model, model])]);
  part("#slot-field").hidden = station.slots.length < 2;
  part("#bench-tools").hidden = !station.simulated;
  if (fault.value !== faultBefore) offerFaultValue();
  offerPlans();
  find("#go", HTMLButtonElement).disabled = panels.length === 0;
}
