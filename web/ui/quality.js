// Yield, failures, and how one measurement is spread. The station computes every figure.
import { getStats, messageOf } from "./api.js";
import {
  histogramChart,
  individualsChart,
  loadCharts,
  paretoChart,
  releaseCharts,
} from "./charts.js";
import {
  card,
  element,
  facts,
  find,
  part,
  setOptions,
  setText,
  simulatedBanner,
  table,
} from "./dom.js";
import { Filters, oneAtATime } from "./filters.js";
import { quantity } from "./format.js";
import { t } from "./strings.js";

/**
 * @import {Panel, Station} from "./api.js"
 * @typedef {number | null} Figure
 * @typedef {{name: string, count: number, cumulative: number}} Cause
 * @typedef {{runs: {total: number, error: number, aborted: number}, first_pass_yield: Figure,
 *   final_yield: Figure, units: {total: number, first_pass: number, final_pass: number}}} Yield
 * @typedef {{run: number, serial: string, slot: string, value: number,
 *   signals: ("beyond" | "shift" | "trend")[]}} Point
 * @typedef {{slot: string, count: number, mean: number, stdev: Figure, offset: Figure,
 *   differs: boolean}} SlotSpread
 * @typedef {{name: string, panel: string | null, unit: string, min: Figure, max: Figure,
 *   count: number, mean: number, lowest: number, highest: number, stdev: Figure, sigma: Figure,
 *   cp: Figure, cpk: Figure, pp: Figure, ppk: Figure, truncated: boolean, limits_changed: boolean,
 *   histogram: {from: number, to: number, count: number}[], slots: SlotSpread[],
 *   steps: string[],
 *   chart: {center: Figure, lcl: Figure, ucl: Figure, out_of_control: number, points: Point[]}
 *   }} Analysis
 * @typedef {Yield & {units_per_hour: Figure, pareto: Cause[], errors: Cause[],
 *   slots: (Yield & {slot: string})[], measurements: {name: string}[],
 *   measurement: Analysis | null}} Stats
 */

const USUAL_MEASUREMENT = "vdd.inrush";

/** @param {string} name */
const menu = (name) => find(`#quality [name=${name}]`, HTMLSelectElement);
/** @type {boolean | undefined} Not known until the station has been heard. */
let onBench;

/** Rounded down, so that only a yield without a failure reads 100 %. @param {Figure} share */
const percent = (share) =>
  share === null ? "–" : `${(Math.floor(1000 * share + 1e-9) / 10).toFixed(1)} %`;

/** @param {Stats} stats @param {boolean} simulated */
function headlines({ units, runs, first_pass_yield, final_yield, units_per_hour }, simulated) {
  const { total } = units;
  const perHour = units_per_hour?.toFixed(units_per_hour < 100 ? 1 : 0);
  const items = [
    [t("firstPass"), percent(first_pass_yield), t("ofUnits", { count: units.first_pass, total })],
    [t("finalYield"), percent(final_yield), t("ofUnits", { count: units.final_pass, total })],
    [t("units"), String(total), t("runCount", { count: runs.total })],
    [t("perHour"), perHour ?? "–", t(simulated ? "benchPace" : "firstToLast")],
    [t("errors"), String(runs.error), t("apart")],
    [t("aborts"), String(runs.aborted), t("apart")],
  ];
  return items.map(([title, figure, detail]) =>
    card(title, "figure", element("b", "", figure), element("small", "", detail)),
  );
}

/**
 * A measurement's figures are of one panel, even where the yield is of all.
 * @param {Analysis} analysis
 */
const subject = ({ name, panel }) => element("span", "subject", `${name} · ${panel}`);

/** @param {Analysis} analysis */
function capability(analysis) {
  const { unit, min, max, count } = analysis;
  const limits = [min, max].filter((limit) => limit !== null).length;
  const indices = facts([
    ["Cp", analysis.cp?.toFixed(2) ?? "–"],
    ["Cpk", analysis.cpk?.toFixed(2) ?? "–"],
    ["Pp", analysis.pp?.toFixed(2) ?? "–"],
    ["Ppk", analysis.ppk?.toFixed(2) ?? "–"],
  ]);
  const notes = [
    limits < 2 && t(limits ? "oneSided" : "noLimits"),
    analysis.limits_changed && t("limitsChanged"),
    analysis.truncated && t("truncated", { count }),
  ];
  indices.classList.add("indices");
  return card(
    t("capability"),
    "capability",
    indices,
    facts([
      [t("count"), String(count)],
      [t("mean"), quantity(analysis.mean, unit)],
      [t("sigmaWithin"), quantity(analysis.sigma, unit)],
      [t("sigmaOverall"), quantity(analysis.stdev, unit)],
      [t("lowerLimit"), quantity(min, unit)],
      [t("upperLimit"), quantity(max, unit)],
    ]),
    element("small", "", notes.filter(Boolean).join(" ")),
  );
}

/**
 * A bar from the middle, to the left for a low slot.
 * @param {SlotSpread} slot
 * @param {Analysis} analysis
 */
function offsetBar({ offset, differs }, { slots, stdev, unit }) {
  const reach = Math.max(stdev ?? 0, ...slots.map((one) => Math.abs(one.offset ?? 0)));
  const bar = element("span", differs ? "offset differs" : "offset", element("i", ""));
  const words = differs ? element("b", "differs", t("differs")) : "";
  bar.style.setProperty("--offset", String((offset ?? 0) / reach || 0));
  return element("span", "offset-cell", bar, element("span", "", quantity(offset, unit)), words);
}

/** @param {Stats} stats */
function slotComparison({ slots, measurement }) {
  const rows = slots.map(({ slot, units, runs, first_pass_yield }) => {
    const spread = measurement?.slots.find((one) => one.slot === slot);
    const unit = measurement?.unit ?? "";
    return [
      slot,
      String(units.total),
      percent(first_pass_yield),
      String(runs.error),
      quantity(spread?.mean ?? null, unit),
      quantity(spread?.stdev ?? null, unit),
      spread && measurement ? offsetBar(spread, measurement) : "",
    ];
  });
  const made = table(
    [
      ["slot", ""],
      ["units", "number roomy"],
      ["firstPass", "number"],
      ["errors", "number roomy"],
      ["mean", "number roomy"],
      ["sigmaOverall", "number roomy"],
      ["offset", ""],
    ],
    rows,
  );
  const whole = card(t("bySlot"), "by-slot", made, element("small", "", t("slotsHelp")));
  if (measurement?.count) part("h2", whole).append(subject(measurement));
  return whole;
}

/** @param {Analysis | null | undefined} analysis */
function spread(analysis) {
  if (!analysis?.count)
    return [card(t("measurement"), "no-values", element("p", "note", t("noValues")))];
  const count = analysis.chart.out_of_control;
  const histogram = card(t("histogram"), "histogram", histogramChart(analysis));
  const individuals = card(t("individuals"), "individuals", individualsChart(analysis));

  part("h2", histogram).append(subject(analysis));
  part("h2", individuals).append(
    subject(analysis),
    element("span", count ? "signals" : "", t("outOfControl", { count })),
  );
  return [histogram, capability(analysis), individuals];
}

/** @param {Stats} stats @param {boolean} simulated */
function page(stats, simulated) {
  /** @param {string} title @param {Cause[]} causes @param {string} tone */
  const pareto = (title, causes, tone) =>
    card(
      title,
      "pareto",
      causes.length ? paretoChart(title, causes, tone) : element("p", "note", t("nothing")),
    );
  return [
    simulated ? simulatedBanner(t("simulatedFigures")) : "",
    ...headlines(stats, simulated),
    pareto(t("pareto"), stats.pareto, "red"),
    ...spread(stats.measurement),
    pareto(t("errorPareto"), stats.errors, "amber"),
    slotComparison(stats),
  ];
}

const load = oneAtATime(async () => {
  const query = { measurement: USUAL_MEASUREMENT, ...filters.query() };
  const simulated = menu("simulated").value === "true";
  let stats, note;

  try {
    [stats] = await Promise.all([getStats(query), loadCharts()]);
    note = stats.runs.total ? "" : t("noMatch");
    const names = new Set(stats.measurements.map(({ name }) => name));
    names.add(menu("measurement").value || query.measurement);
    setOptions(
      menu("measurement"),
      [...names].map((name) => [name, name]),
      query.measurement,
    );
    const steps = new Set([...(stats.measurement?.steps ?? []), menu("step").value]);
    steps.delete("");
    setOptions(menu("step"), [["", t("lastStep")], ...[...steps].map((name) => [name, name])]);
  } catch (error) {
    note = messageOf(error);
  }
  releaseCharts();
  part("#figures").replaceChildren(...(stats && !note ? page(stats, simulated) : []));
  setText(part("#quality-note"), note);
});

// Another measurement is made in other steps.
menu("measurement").addEventListener("change", () => (menu("step").value = ""));
const filters = new Filters(find("#quality form", HTMLFormElement), "/quality", load);

/** @param {URLSearchParams} query */
export function showQuality(query) {
  if (onBench === undefined) return;
  if (!query.has("simulated")) query.set("simulated", String(onBench));
  filters.fill(query);
  load();
}

/** @param {Station} station @param {Panel[]} panels */
export function offerQualityFilters(station, panels) {
  /** @param {string} name @param {string[]} values */
  const offer = (name, values) =>
    setOptions(menu(name), [["", t("all")], ...[...new Set(values)].map((one) => [one, one])]);
  onBench = station.simulated;
  setOptions(menu("simulated"), [
    ["false", t("production")],
    ["true", t("simulated")],
  ]);
  offer(
    "panel",
    panels.map(({ model }) => model),
  );
  offer(
    "plan",
    panels.flatMap(({ plans }) => plans.map(({ name }) => name)),
  );
  offer(
    "slot",
    station.slots.map(({ name }) => name),
  );
}
