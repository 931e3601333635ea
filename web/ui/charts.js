// The quality page's charts, drawn by Chart.js.
import { element } from "./dom.js";
import { quantity, scaleFor } from "./format.js";
import { t } from "./strings.js";

/**
 * @import {Analysis, Cause} from "./quality.js"
 * @typedef {{axis: "x" | "y", value: number | null, label: string, colour: string}} Rule
 */

const MOST_CAUSES = 8;

/** @type {any} Debian's package has no type declarations. */
let Chart;
/** @type {{destroy: () => void}[]} */
let drawn = [];

/** @param {string} name */
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();

/** The operator's page does without the library, so it is fetched on first use. */
export async function loadCharts() {
  if (Chart) return;
  await new Promise((onload, fail) => {
    const onerror = () => fail(new Error(t("noAnswer")));
    document.head.append(
      Object.assign(element("script", ""), { src: "/ui/chart.min.js", onload, onerror }),
    );
  });
  Chart = Reflect.get(window, "Chart");
  Object.assign(Chart.defaults, { color: colour("dim"), borderColor: colour("line") });
  Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false });
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Chart.defaults.plugins.legend.display = false;
}

export function releaseCharts() {
  drawn.forEach((chart) => chart.destroy());
  drawn = [];
}

/** A plugin that draws labelled, dashed lines across the chart. @param {Rule[]} rules */
function rulePlugin(rules) {
  /** @param {any} chart */
  function afterDatasetsDraw({ ctx, scales, chartArea: { left, right, top, bottom } }) {
    for (const { axis, value, label, colour: name } of rules) {
      if (value === null || value < scales[axis].min || value > scales[axis].max) continue;
      const at = scales[axis].getPixelForValue(value);
      ctx.save();
      ctx.strokeStyle = ctx.fillStyle = colour(name);
      ctx.font = `11px ${Chart.defaults.font.family}`;
      ctx.setLineDash([5, 4]);
      ctx.stroke(new Path2D(axis === "x" ? `M${at} ${top}V${bottom}` : `M${left} ${at}H${right}`));
      ctx.textAlign = axis === "x" ? "center" : "left";
      if (axis === "x") ctx.fillText(label, at, top - 5);
      else ctx.fillText(label, right + 5, at + 4);
      ctx.restore();
    }
  }
  return { id: "rules", afterDatasetsDraw };
}

/** @param {string} description For a screen reader. @param {object} config */
function draw(description, config) {
  const canvas = Object.assign(element("canvas", ""), { role: "img", ariaLabel: description });
  const frame = element("div", "chart", canvas);
  // Chart.js takes its size from a frame that is in the page.
  queueMicrotask(() => drawn.push(new Chart(canvas, config)));
  return frame;
}

/** Ticks in one unit, with as many digits as tell them apart. @param {Analysis} analysis */
function valueAxis({ highest, lowest, unit }) {
  const { factor, sign } = scaleFor(Math.max(Math.abs(highest), Math.abs(lowest)), unit);
  /** @param {number} value */
  const callback = (value) => `${Number((value / factor).toPrecision(8))} ${sign}`;
  return { type: "linear", ticks: { callback, maxTicksLimit: 7, maxRotation: 0 } };
}

/** @param {string} title @param {Cause[]} causes @param {string} tone */
export function paretoChart(title, causes, tone) {
  const rest = causes.slice(MOST_CAUSES);
  const bars = causes.slice(0, MOST_CAUSES);
  if (rest.length) {
    const count = rest.reduce((sum, one) => sum + one.count, 0);
    bars.push({ name: t("andMore", { count: rest.length }), count, cumulative: 1 });
  }
  const shares = bars.map(({ cumulative }) => Math.round(100 * cumulative));
  const line = {
    type: "line",
    label: t("cumulative"),
    data: shares,
    xAxisID: "share",
    clip: false,
  };
  const total = bars.reduce((sum, one) => sum + one.count, 0);

  return draw(`${title}: ${bars.map(({ name, count }) => `${name} ${count}`).join(", ")}`, {
    type: "bar",
    data: {
      labels: bars.map(({ name }) => name),
      datasets: [
        { ...line, borderColor: colour("ink"), backgroundColor: colour("ink"), borderWidth: 1.5 },
        {
          label: t("count"),
          data: bars.map(({ count }) => count),
          backgroundColor: colour(tone),
          maxBarThickness: 26,
        },
      ],
    },
    options: {
      indexAxis: "y",
      scales: {
        x: { max: total, ticks: { precision: 0, maxTicksLimit: 6, includeBounds: false } },
        y: { grid: { display: false }, ticks: { color: colour("ink"), autoSkip: false } },
        share: {
          axis: "x",
          position: "top",
          min: 0,
          max: 100,
          grid: { display: false },
          ticks: { stepSize: 50, callback: (/** @type {number} */ value) => `${value} %` },
        },
      },
    },
  });
}

/** @param {Analysis} analysis */
export function histogramChart(analysis) {
  const { histogram, unit, min, max, mean } = analysis;
  const bars = histogram.map(({ from, to, count }) => ({ x: (from + to) / 2, y: count, from, to }));
  const ends = [...histogram.flatMap(({ from, to }) => [from, to]), min ?? mean, max ?? mean];
  const margin = 0.04 * (Math.max(...ends) - Math.min(...ends));
  const range = {
    suggestedMin: Math.min(...ends) - margin,
    suggestedMax: Math.max(...ends) + margin,
  };
  /** @param {{raw: {from: number, to: number}}[]} items */
  const title = ([{ raw }]) => `${quantity(raw.from, unit)} – ${quantity(raw.to, unit)}`;
  const look = {
    backgroundColor: colour("blue"),
    barPercentage: 0.95,
    categoryPercentage: 1,
    minBarLength: 2,
  };

  return draw(`${t("histogram")}: ${analysis.name}`, {
    type: "bar",
    data: { datasets: [{ ...look, data: bars.map((bar) => ({ ...bar, y: bar.y || null })) }] },
    options: {
      layout: { padding: { top: 16 } },
      scales: {
        x: { ...valueAxis(analysis), ...range, offset: false, grid: { offset: false } },
        y: { ticks: { precision: 0, maxTicksLimit: 6 } },
      },
      plugins: { tooltip: { callbacks: { title } } },
    },
    plugins: [
      rulePlugin([
        { axis: "x", value: min, label: t("lowerLimit"), colour: "red" },
        { axis: "x", value: max, label: t("upperLimit"), colour: "red" },
      ]),
    ],
  });
}

/**
 * A point out of control is marked by shape and colour; any point leads to its run.
 * @param {Analysis} analysis
 */
export function individualsChart(analysis) {
  const { points, center, lcl, ucl } = analysis.chart;
  /** @template T @param {T} marked @param {T} plain */
  const each = (marked, plain) => points.map(({ signals }) => (signals.length ? marked : plain));
  const callbacks = {
    /** @param {{dataIndex: number}[]} items */
    title: ([{ dataIndex }]) => points[dataIndex].serial,
    /** @param {{dataIndex: number}} item */
    label: ({ dataIndex }) => [
      quantity(points[dataIndex].value, analysis.unit),
      t("slotNamed", { name: points[dataIndex].slot }),
      ...points[dataIndex].signals.map((signal) => t(`signal.${signal}`)),
    ],
  };
  const line = {
    data: points.map(({ value }, index) => ({ x: index + 1, y: value })),
    borderColor: colour("blue"),
    borderWidth: 1,
    clip: false,
    pointBorderWidth: 0,
    pointStyle: each("triangle", "circle"),
    pointRadius: each(7, 2),
    pointBackgroundColor: each(colour("amber"), colour("blue")),
  };

  return draw(`${t("individuals")}: ${analysis.name}`, {
    type: "line",
    data: { datasets: [line] },
    options: {
      layout: { padding: { right: 34, top: 8 } },
      interaction: { mode: "nearest", intersect: false },
      /** @param {unknown} _ @param {{index: number}[]} items */
      onClick: (_, [item]) => item && (location.hash = `#/runs/${points[item.index].run}`),
      scales: {
        x: {
          type: "linear",
          min: 0,
          max: points.length + 1,
          title: { display: true, text: t("unitOrder"), padding: 0 },
          ticks: { precision: 0, includeBounds: false, maxRotation: 0 },
        },
        y: {
          ...valueAxis(analysis),
          suggestedMin: lcl ?? undefined,
          suggestedMax: ucl ?? undefined,
        },
      },
      plugins: { tooltip: { displayColors: false, callbacks } },
    },
    plugins: [
      rulePlugin([
        { axis: "y", value: ucl, label: "UCL", colour: "amber" },
        { axis: "y", value: center, label: "CL", colour: "ink" },
        { axis: "y", value: lcl, label: "LCL", colour: "amber" },
      ]),
    ],
  });
}
