// What waits to be sent, and a unit's runs on other stations. Neither holds up the rest of a page.
import { getOutbox, getPlantHistory, listRuns, messageOf } from "./api.js";
import { badge, card, element, link, part, simulatedMark, table } from "./dom.js";
import { moment } from "./format.js";
import { t } from "./strings.js";

/** @import {Backlog, PlantRun, Station} from "./api.js" */

const LOOK_MS = 2000;

let hasDatabase = false;
let timer = 0;
/** Counts up with each connection, so that an earlier one's answer is dropped. */
let turn = 0;
let shown = "";

/** @param {Backlog} backlog */
function chip({ name, waiting, refused, problem }) {
  const state = waiting ? t("unsent", { count: waiting }) : t("allSent");
  const className = problem || refused ? "troubled" : "";
  return link("#/history", className, `${t(`destination.${name}`)}: ${state}`);
}

/** @param {Backlog} backlog */
function troubles({ name, waiting, oldest, problem, refusals }) {
  if (!oldest || !(problem || refusals.length)) return [];
  const lines = refusals.map(({ run, serial, reason }) =>
    element("li", "", link(`#/runs/${run}`, "", serial), ` ${t("refused", { reason })}`),
  );
  const summary = t("unsentSince", { count: waiting, when: moment(oldest) });
  const list = element("ul", "", problem ? element("li", "", problem) : "", ...lines);
  return [card(t(`destination.${name}`), "remarks", element("p", "", summary), list)];
}

/** @param {Backlog[]} backlogs */
function showOutbox(backlogs) {
  if (JSON.stringify(backlogs) === shown) return;
  shown = JSON.stringify(backlogs);
  part("#outbox").replaceChildren(...backlogs.map(chip));
  part("#outbox-troubles").replaceChildren(...backlogs.flatMap(troubles));
}

/** @param {number} ours */
async function lookAtOutbox(ours) {
  const { destinations } = await getOutbox().catch(() => ({ destinations: [] }));
  if (ours !== turn) return;
  showOutbox(destinations.filter((one) => one.in_use || one.waiting));
  timer = setTimeout(() => lookAtOutbox(ours), LOOK_MS);
}

/** @param {Station | null} station Null while it is not heard. */
export function followPlant(station) {
  clearTimeout(timer);
  turn++;
  showOutbox([]);
  if (station) hasDatabase = station.destinations.includes("database");
  if (station?.destinations.length) lookAtOutbox(turn);
}

/** @param {PlantRun[]} runs */
function plantTable(runs) {
  return table(
    [
      ["verdict", ""],
      ["station", "serial"],
      ["panel", ""],
      ["slot", "roomy"],
      ["started", "when"],
      ["reason", "roomy why"],
    ],
    runs.map((run) => [
      badge(run.verdict),
      element("span", "", `${run.station ?? ""} `, run.simulated ? simulatedMark() : ""),
      `${run.panel} · ${run.plan}`,
      run.slot ?? "",
      moment(run.started_at),
      run.reason ?? "",
    ]),
  );
}

/**
 * A card that fills itself in when the plant has answered, or "" where there is no plant.
 * @param {string} serial
 */
export function otherStations(serial) {
  if (!hasDatabase) return "";
  /** @param {string} text */
  const note = (text) => element("p", "reason", text);
  const content = element("div", "", note(t("askingPlant")));

  Promise.all([getPlantHistory(serial), listRuns({ serial, limit: "1000" })]).then(
    ([plant, own]) => {
      const others = plant.runs.filter(({ uuid }) => !own.runs.some((run) => run.uuid === uuid));
      content.replaceChildren(others.length ? plantTable(others) : note(t("nothing")));
    },
    (error) => content.replaceChildren(note(messageOf(error))),
  );
  return card(t("otherStations"), "other-stations", content);
}
