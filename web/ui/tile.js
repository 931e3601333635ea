// One slot's tile. It is changed in place, so that an update cannot swallow a press of Stop.
import { abortRun, getRun, listRuns, messageOf, restoreSlot } from "./api.js";
import { applyLabels, element, find, link, part, setText } from "./dom.js";
import { clock, moment, quantity, shortfall } from "./format.js";
import { PromptPanel } from "./prompt.js";
import { isKey, t } from "./strings.js";

/** @import {LiveRun, RunRecord, Slot, State, StoredStep} from "./api.js" */

const MOST_FINDINGS = 1;
const RETRY_MS = 2000;
const GRAVEST_WARNING = "must not be shipped";

/** @param {Slot | null} slot Null while the station is not heard. @returns {State} */
export function stateOf(slot) {
  if (!slot) return "unknown";
  if (slot.state === "out-of-service") return slot.state;
  if (!slot.run) return "ready";
  return slot.run.verdict ?? (slot.run.prompt ? "asking" : "running");
}

/** @param {Slot | null} slot @returns {"unknown" | "on" | "busy" | "safe"} */
export function powerOf(slot) {
  if (!slot) return "unknown";
  if (slot.powered) return "on";
  // Between two steps of a run the rails may be down, but they are about to come up again.
  return slot.state === "running" ? "busy" : "safe";
}

/** Of the whole run, by time. @param {LiveRun} run */
export function progressOf({ elapsed, remaining }) {
  return elapsed / (elapsed + remaining) || 0;
}

/** @param {LiveRun} run */
function stepItems(run) {
  return run.steps.map(({ name, verdict }, index) => {
    const state = verdict ?? (index === run.step ? "running" : "waiting");
    const shape = element("i", "shape");
    const item = element("li", "", shape, element("span", "", name));
    item.title = name;
    shape.setAttribute("role", "img");
    shape.setAttribute("aria-label", t(`state.${state}`));
    item.dataset.state = state;
    return item;
  });
}

/**
 * What failed, and by how much. Empty unless the reason itself is a figure out of limits: after a
 * dropout, say, the aging is too short, but that is not what is wrong with the panel.
 * @param {{reason: string | null, steps: StoredStep[]}} record
 */
export function findingItems({ reason, steps }) {
  const failed = steps
    .flatMap(({ measurements }) => measurements)
    .filter((one) => one.verdict === "fail" && !one.name.startsWith("attempt.") && shortfall(one));
  if (!failed.length || !reason?.startsWith(`${failed[0].name} `)) return [];
  return failed.map((one) => element("li", "", element("b", "", one.name), " ", shortfall(one)));
}

/**
 * Gives a function that is told a slot's run at each update, and fetches its record once it ends.
 * @param {(record: RunRecord | null) => void} show Gets null while there is no such record.
 */
export function recordFollower(show) {
  /** @type {number | undefined} */
  let followed;
  return async (/** @type {LiveRun | null | undefined} */ run) => {
    const id = run?.verdict ? run.id : undefined;
    if (id === followed) return;
    followed = id;
    show(null);
    while (id !== undefined && id === followed) {
      const record = await getRun(id).catch(() => null);
      if (record && id === followed) return show(record);
      await new Promise((retry) => setTimeout(retry, RETRY_MS));
    }
  };
}

export class Tile {
  /** @param {string} name @param {boolean} simulated @param {() => void} onStartHere */
  constructor(name, simulated, onStartHere) {
    const copy = document.importNode(find("#tile", HTMLTemplateElement).content, true);
    applyLabels(copy);
    this.root = part(".tile", copy);
    this.name = name;
    this.simulated = simulated;
    /** @type {number | undefined} The run that was last seen under way. */
    this.running = undefined;
    /** @type {number | undefined} The run whose earlier result is shown or on its way. */
    this.compared = undefined;
    this.followRecord = recordFollower((record) => this.showRecord(record));
    this.prompt = new PromptPanel(this.part(".prompt-place"), (action) => this.attempt(action));

    this.write(".slot-name", t("slotNamed", { name }));
    this.part(".here").addEventListener("click", onStartHere);
    this.part(".restore").addEventListener("click", () => this.attempt(restoreSlot(name)));
    this.part(".stop").addEventListener("click", () => {
      if (this.running !== undefined) this.attempt(abortRun(this.running));
    });
  }

  /** @param {string} selector */
  part(selector) {
    return part(selector, this.root);
  }

  /** @param {string} selector @param {string | null | undefined} content */
  write(selector, content) {
    setText(this.part(selector), content ?? "");
  }

  /** @param {Promise<unknown>} action */
  async attempt(action) {
    const run = this.running;
    this.write(".complaint", "");
    try {
      await action;
    } catch (error) {
      if (run === this.running) this.write(".complaint", t("notDone", { cause: messageOf(error) }));
    }
  }

  /** @param {LiveRun | null} run */
  async showEarlier(run) {
    if (run?.id === this.compared) return;
    this.compared = run?.id;
    this.write(".earlier", "");
    if (!run) return;
    const { runs } = await listRuns({ serial: run.serial }).catch(() => ({ runs: [] }));
    const before = runs.find(({ id, simulated }) => id < run.id && simulated === this.simulated);
    if (!before?.verdict || run.id !== this.compared) return;
    const words = { verdict: t(`state.${before.verdict}`), when: moment(before.started_at) };
    const line = link(`#/runs/${before.id}`, "", element("i", "shape"), t("retest", words));
    line.dataset.state = before.verdict;
    line.append(element("span", "why", before.reason ?? ""));
    this.part(".earlier").replaceChildren(line);
  }

  /**
   * Findings replace the station's reason, which stays if no figure is to blame.
   * @param {RunRecord | null} record
   */
  showRecord(record) {
    const items = record?.verdict === "fail" ? findingItems(record) : [];
    const rest = items.splice(MOST_FINDINGS);
    const warnings = record?.warnings ?? [];
    const gravest = warnings.filter((text) => text.includes(GRAVEST_WARNING));
    const lines = [...new Set([...gravest, ...warnings])].map((text) => element("li", "", text));

    if (rest.length) items.push(element("li", "", t("andMore", { count: rest.length })));
    this.part(".findings").replaceChildren(...items);
    this.part(".warnings").replaceChildren(...lines);
  }

  /** @param {LiveRun | null} live */
  showProgress(live) {
    const readings = (live?.readings ?? [])
      .filter(({ name }) => name !== "vdd.current")
      .map(({ name, value, unit }) =>
        element("span", "", `${name} ${quantity(value, unit, true)}`),
      );
    const progress = find("progress", HTMLProgressElement, this.root);
    progress.hidden = this.part(".gauges").hidden = !live;
    progress.value = live ? progressOf(live) : 0;
    this.write(".left", live && clock(Math.ceil(live.remaining)));
    this.write(".current", live && quantity(live.current, "A", true));
    this.part(".readings").replaceChildren(...readings);
  }

  /**
   * While the station is not heard, Stop stays, since it may still get through.
   * @param {Slot | null} slot
   */
  show(slot) {
    const [state, power] = [stateOf(slot), powerOf(slot)];
    const run = slot?.run ?? null;
    const live = slot?.state === "running" ? run : null;
    const advice = `advice.${state}`;
    const reason = state === "out-of-service" ? slot?.reason : run?.reason;

    if (slot && live?.id !== this.running) this.write(".complaint", "");
    if (slot) this.running = live?.id;
    this.root.dataset.state = this.part(".verdict").dataset.state = state;
    this.write(".verdict strong", t(`state.${state}`));
    this.write(".serial", run?.serial);
    this.write(".recipe", run && `${run.panel} · ${run.plan}`);
    this.write(".reason", live ? live.steps[live.step ?? -1]?.name : reason);
    this.write(".advice", isKey(advice) ? t(advice) : "");
    this.write(".activity", live?.activity);
    this.write(".power", t(`power.${power}`));
    this.part(".power").dataset.power = power;
    this.part(".steps").replaceChildren(...(run ? stepItems(run) : []));
    this.part(".simulated").hidden = !(run && this.simulated);
    this.part(".stop").hidden = this.running === undefined;
    this.part(".restore").hidden = state !== "out-of-service";
    this.part(".here").hidden = slot?.state !== "idle";
    this.part(".details").hidden = !run?.verdict || state === "out-of-service";
    if (run) this.part(".details").setAttribute("href", `#/runs/${run.id}`);

    this.showProgress(live);
    this.prompt.show(live);
    this.showEarlier(run);
    this.followRecord(state === "out-of-service" ? null : run);
  }
}
