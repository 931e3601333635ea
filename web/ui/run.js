// One run: its verdict, plots and measurements, and the unit's other runs.
import { getReport, getRun, listRuns, messageOf, reportUrl, startRun } from "./api.js";
import {
  badge,
  card,
  element,
  facts,
  link,
  part,
  simulatedBanner,
  simulatedMark,
  table,
} from "./dom.js";
import { oneAtATime } from "./filters.js";
import { clock, moment, quantity } from "./format.js";
import { runTable } from "./history.js";
import { otherStations } from "./plant.js";
import { operatorName } from "./start.js";
import { isKey, t } from "./strings.js";
import { findingItems } from "./tile.js";

/** @import {Measurement, Remark, RunRecord, StoredRun, StoredStep} from "./api.js" */

const DOWNLOADS = { csv: "CSV", json: "JSON", junit: "JUnit", openhtf: "OpenHTF" };
const RESUMABLE = ["aging.duration", "onoff.cycles"];

let wanted = 0;
let ended = false;
/** @type {Element | string} Asked for once, since a live run's page is drawn at every step. */
let elsewhere = "";

/** For a run that was cut off in a long step. @param {RunRecord} run */
function resumeOffer({ id, serial, panel, plan, slot, lot, verdict, steps }) {
  const long = steps.some(({ measurements }) =>
    measurements.some((one) => one.verdict === "aborted" && RESUMABLE.includes(one.name)),
  );
  if (verdict !== "aborted" || !long) return "";

  const button = element("button", "resume", t("resume"));
  const note = element("span", "", t("resumeNote", { slot: slot ?? "" }));
  button.addEventListener("click", async () => {
    const unit = { serial, panel, plan, slot, lot, operator: operatorName(), resume: true };
    try {
      await startRun(unit, `resume-${id}-${Date.now()}`);
      location.hash = "#/";
    } catch (error) {
      note.textContent = messageOf(error);
    }
  });
  return element("p", "aside", button, " ", note);
}

/** @param {RunRecord} run */
function summary(run) {
  const findings = findingItems(run);
  const report = link(reportUrl(run.id, "html"), "button primary", t("report"));
  const downloads = Object.entries(DOWNLOADS).map(([format, name]) =>
    Object.assign(link(reportUrl(run.id, format), "button", name), { download: "" }),
  );
  report.target = "_blank";
  return card(
    t("runNumbered", { id: run.id }),
    "summary",
    element(
      "div",
      "headline",
      element("b", "serial", run.serial),
      badge(run.verdict ?? "running"),
      element("p", "downloads", report, ...downloads),
    ),
    findings.length
      ? element("ul", "findings", ...findings)
      : element("p", "reason", run.reason ?? ""),
    resumeOffer(run),
    facts([
      [t("panel"), run.panel],
      [t("plan"), run.plan],
      [t("lot"), run.lot],
      [t("station"), run.station],
      [t("slot"), run.slot],
      [t("operator"), run.operator],
      [t("started"), moment(run.started_at)],
      [t("duration"), run.duration === null ? null : clock(run.duration)],
    ]),
  );
}

/**
 * The report's own figures, with their captions in this language. Its head is left unparsed, since
 * this page's policy forbids the style in it.
 * @param {string} report
 */
function plots(report) {
  const body = report.slice(report.indexOf("<body>"));
  const found = new DOMParser().parseFromString(body, "text/html").querySelector(".plots");

  for (const figure of found?.querySelectorAll("figure") ?? []) {
    const [title, legend] = [`plot.${figure.className}`, `legend.${figure.className}`];
    if (isKey(title)) part("b", figure).textContent = t(title);
    if (isKey(legend)) part("small", figure).textContent = t(legend);
    figure.querySelector("em")?.replaceWith(simulatedMark());
    figure.classList.add("card");
  }
  return found ?? "";
}

/**
 * Where a value stands between its limits. With one limit, the scale starts at zero.
 * @param {Measurement} one
 */
function gauge({ value, min, max, verdict }) {
  if (value === null || (min === null && max === null)) return "";
  const low = min ?? Math.min(0, 2 * value, 2 * (max ?? 0));
  const high = max ?? Math.max(2 * Math.abs(low), value * 1.1);
  const place = high > low ? (value - low) / (high - low) : 0.5 + Math.sign(value - low);
  const made = element("span", "gauge", element("i", ""));

  made.style.setProperty("--place", String(place < 0 ? -0.08 : place > 1 ? 1.08 : place));
  made.classList.toggle("has-min", min !== null);
  made.classList.toggle("has-max", max !== null);
  made.dataset.state = verdict;
  return made;
}

/** @param {Measurement} one @param {StoredStep} step @param {RunRecord} run */
function measurementRow(one, step, run) {
  const query = {
    simulated: String(run.simulated),
    panel: run.panel,
    measurement: one.name,
    step: step.name,
  };
  const words = one.name.split(/(?=\.)/).flatMap((word) => [word, element("wbr", "")]);
  const name = link(`#/quality?${new URLSearchParams(query)}`, "", ...words);
  // A narrow column may break before the unit, and nowhere else.
  const figure = (/** @type {number | null} */ size) =>
    quantity(size, one.unit).replace("\u00a0", " ");
  const spread = one.uncertainty ? `±\u00a0${figure(one.uncertainty)}` : "";
  return [
    element("span", "", name, element("small", "", one.note ?? "")),
    one.min === null ? "" : figure(one.min),
    element("b", "", figure(one.value), element("small", "", spread)),
    one.max === null ? "" : figure(one.max),
    gauge(one),
    one.section ?? "",
    // A figure without limits is a note, and passes nothing.
    one.min === null && one.max === null && one.verdict === "pass" ? "" : badge(one.verdict),
  ];
}

/** @param {StoredStep} step */
function stepRow({ name, duration, reason, verdict }) {
  const took = element("span", "", duration ? quantity(duration, "s") : "");
  const heading = element("th", "", name, took, element("small", "", reason ?? ""));
  const gaps = ["", "roomy", "roomy"].map((className) => element("td", className));
  heading.colSpan = 3;
  return element("tr", "step", heading, ...gaps, element("td", "", badge(verdict ?? "running")));
}

/** @param {RunRecord} run */
function measurements(run) {
  const made = table(
    [
      ["measurement", "name"],
      ["min", "number"],
      ["value", "number"],
      ["max", "number"],
      ["withinLimits", "roomy"],
      ["datasheet", "roomy"],
      ["verdict", "judged"],
    ],
    run.steps.flatMap((step) => step.measurements.map((one) => measurementRow(one, step, run))),
  );
  const rows = [...made.tBodies[0].rows];
  made.tBodies[0].replaceChildren(
    ...run.steps.flatMap((step) => [stepRow(step), ...rows.splice(0, step.measurements.length)]),
  );
  return card(t("measurements"), "measurements", made);
}

/** @param {string} title @param {(string | Remark)[] | undefined} items */
function remarks(title, items) {
  const lines = (items ?? []).map((item) =>
    typeof item === "string"
      ? element("li", "", item)
      : element("li", "", element("b", "", item.name), `: ${item.reason}`),
  );
  return lines.length ? card(title, "remarks", element("ul", "", ...lines)) : "";
}

/** @param {RunRecord} run @param {string} report @param {StoredRun[]} unitRuns */
function page(run, report, unitRuns) {
  const others = runTable(unitRuns);
  others.tBodies[0].rows[unitRuns.findIndex(({ id }) => id === run.id)]?.classList.add("present");
  return [
    run.simulated ? simulatedBanner(t("simulatedRun")) : "",
    summary(run),
    unitRuns.length > 1 ? card(t("unitRuns"), "unit-runs", others) : "",
    elsewhere,
    remarks(t("warnings"), run.warnings),
    plots(report),
    measurements(run),
    remarks(t("injections"), run.simulation?.injections),
    remarks(t("notMeasured"), run.not_measured),
    remarks(t("assumptions"), run.assumptions),
  ];
}

const load = oneAtATime(async () => {
  const id = wanted;
  let parts;
  try {
    const run = await getRun(id);
    const [report, unit] = await Promise.all([
      getReport(id),
      listRuns({ serial: run.serial, limit: "1000" }),
    ]);
    if (id === wanted) elsewhere ||= otherStations(run.serial);
    parts = page(run, report, unit.runs);
    if (id === wanted) ended = run.verdict !== null;
  } catch (error) {
    parts = [element("p", "card note", messageOf(error))];
  }
  if (id === wanted) part("#run").replaceChildren(...parts);
});

/** @param {number} id */
export function showRun(id) {
  [wanted, ended, elsewhere] = [id, false, ""];
  part("#run").replaceChildren();
  load();
}

export function refreshRun() {
  if (!ended) load();
}
