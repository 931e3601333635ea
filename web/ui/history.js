// The list of earlier runs.
import { listRuns, messageOf } from "./api.js";
import {
  badge,
  element,
  find,
  link,
  part,
  setOptions,
  setText,
  simulatedMark,
  table,
} from "./dom.js";
import { Filters, oneAtATime } from "./filters.js";
import { clock, moment } from "./format.js";
import { otherStations } from "./plant.js";
import { t } from "./strings.js";

/** @import {Panel, StoredRun} from "./api.js" */

const PAGE = "50";
const VERDICTS = /** @type {const} */ (["pass", "fail", "error", "aborted", "running"]);

/** @type {StoredRun[]} */
let shown = [];
/** @type {string | null} */
let next = null;
/** Older pages are wanted or shown, so new runs must not reset the list. */
let browsing = false;

/** @param {StoredRun[]} runs */
export function runTable(runs) {
  return table(
    [
      ["verdict", ""],
      ["serial", "serial"],
      ["panel", "roomy"],
      ["lot", "roomy"],
      ["slot", "roomy"],
      ["started", "when"],
      ["duration", "roomy number"],
      ["reason", "roomy why"],
    ],
    runs.map((run) => [
      badge(run.verdict ?? "running"),
      element(
        "span",
        "",
        link(`#/runs/${run.id}`, "", run.serial),
        run.simulated ? simulatedMark() : "",
      ),
      `${run.panel} · ${run.plan}`,
      run.lot ?? "",
      run.slot ?? "",
      moment(run.started_at),
      run.duration === null ? "" : clock(run.duration),
      run.reason ?? "",
    ]),
  );
}

const load = oneAtATime(async () => {
  const query = filters.query();
  const cursor = browsing ? next : "";
  const before = JSON.stringify(shown);
  let note;

  if (cursor === null) return;
  try {
    const page = await listRuns({ ...query, limit: PAGE, cursor });
    shown = cursor ? [...shown, ...page.runs] : page.runs;
    next = page.next;
    note = shown.length ? "" : t(Object.keys(query).length ? "noMatch" : "noRuns");
  } catch (error) {
    [shown, next, browsing, note] = [[], null, false, messageOf(error)];
  }
  // Rows that have not changed stay, so that a touch on one is not lost.
  if (JSON.stringify(shown) !== before)
    part("#runs").replaceChildren(shown.length ? runTable(shown) : "");
  part("#more").hidden = next === null;
  setText(part("#history-note"), note);
});

function reload() {
  const { serial } = filters.values();
  part("#elsewhere").replaceChildren(serial ? otherStations(serial) : "");
  browsing = false;
  load();
}

const filters = new Filters(find("#history form", HTMLFormElement), "/history", reload);

part("#more").addEventListener("click", () => {
  browsing = true;
  load();
});

export function refreshHistory() {
  if (!browsing) load();
}

/** @param {URLSearchParams} query */
export function showHistory(query) {
  filters.fill(query);
  reload();
}

/** @param {Panel[]} panels */
export function offerHistoryFilters(panels) {
  /** @param {string} name @param {string[][]} options */
  const offer = (name, options) =>
    setOptions(find(`#history [name=${name}]`, HTMLSelectElement), [["", t("all")], ...options]);
  offer(
    "panel",
    panels.map(({ model }) => [model, model]),
  );
  offer(
    "verdict",
    VERDICTS.map((one) => [one, t(`state.${one}`)]),
  );
}
