// Figures for people. The station sends SI base units.
import { language, t } from "./strings.js";

const SCALED_UNITS = ["s", "V", "A", "W", "C", "Hz"];
const PREFIXES = [
  { symbol: "M", factor: 1e6 },
  { symbol: "k", factor: 1e3 },
  { symbol: "", factor: 1 },
  { symbol: "m", factor: 1e-3 },
  { symbol: "µ", factor: 1e-6 },
];
/** @type {Record<string, string>} */
const SIGNS = { degC: "°C", A2s: "A²s", "cd/m2": "cd/m²" };

/**
 * As 4:05 or 1:04:05.
 * @param {number} seconds
 */
export function clock(seconds) {
  const whole = Math.floor(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const [mm, ss] = [minutes, whole % 60].map((count) => String(count).padStart(2, "0"));
  return hours ? `${hours}:${mm}:${ss}` : `${minutes}:${ss}`;
}

/**
 * As "12 s", "65 min" or "301 h".
 * @param {number} seconds
 */
export function roughly(seconds) {
  if (seconds < 120) return `${Math.ceil(seconds)} s`;
  return seconds < 36000 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

/**
 * The prefixed unit that suits a figure of this size.
 * @param {number} size
 * @param {string} unit
 */
export function scaleFor(size, unit) {
  const prefix = SCALED_UNITS.includes(unit)
    ? PREFIXES.find(({ factor }) => Math.abs(size) >= factor)
    : undefined;
  return { factor: prefix?.factor ?? 1, sign: (prefix?.symbol ?? "") + (SIGNS[unit] ?? unit) };
}

/**
 * As "412 mA", to four digits.
 * @param {number | null} value
 * @param {string} unit
 * @param {boolean} [steady] Keeps trailing zeros, so that a live figure does not jump about.
 */
export function quantity(value, unit, steady = false) {
  if (value === null) return "–";
  if (unit === "s" && value >= 120) return clock(value);
  if (unit === "" && Number.isInteger(value)) return String(value);
  // A decimal half may be stored a hair too low, and would then round down.
  const rounded = Number((value * (1 + 1e-12)).toPrecision(4));
  const { factor, sign } = scaleFor(rounded, unit);
  const digits = (rounded / factor).toPrecision(4);
  const figure = steady && !digits.includes("e") ? digits : Number(digits);
  return sign ? `${figure}\u00a0${sign}` : String(figure);
}

/**
 * By how much a measurement misses its limit, or "" if it misses none.
 * @param {import("./api.js").Measurement} measurement
 */
export function shortfall({ value, unit, min, max }) {
  if (value === null) return "";
  const limit = max !== null && value > max ? max : min !== null && value < min ? min : null;
  if (limit === null) return "";
  return t(value > limit ? "over" : "under", {
    value: quantity(value, unit),
    excess: quantity(Math.abs(value - limit), unit),
    limit: quantity(limit, unit),
  });
}

/**
 * In local time, with the date unless it is today.
 * @param {string} timestamp
 */
export function moment(timestamp) {
  const date = new Date(timestamp);
  const today = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(language, {
    dateStyle: today ? undefined : "medium",
    timeStyle: today ? "medium" : "short",
    hourCycle: "h23",
  });
}
