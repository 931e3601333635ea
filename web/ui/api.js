// The station's HTTP API, as docs/api.md describes it.
import { t } from "./strings.js";

/**
 * @typedef {"pass" | "fail" | "error" | "aborted"} Verdict
 * @typedef {Verdict | "skipped" | "running" | "asking" | "waiting" | "ready" | "out-of-service" |
 *   "unknown"} State
 * @typedef {{name: string, value: number | null, unit: string}} Reading
 * @typedef {Reading & {min: number | null, max: number | null, verdict: Verdict,
 *   uncertainty: number | null, section: string | null, note: string | null}} Measurement
 * @typedef {{name: string, verdict: Verdict | "skipped" | null}} Step
 * @typedef {Step & {reason: string | null, duration: number | null,
 *   measurements: Measurement[]}} StoredStep
 * @typedef {{id: number, text: string, choices: string[], defects: {code: string, text: string}[],
 *   remaining: number}} Prompt
 * @typedef {{id: number, serial: string, panel: string, plan: string, verdict: Verdict | null,
 *   reason: string | null}} Run
 * @typedef {Run & {elapsed: number, steps: Step[], step: number | null, progress: number | null,
 *   activity: string | null, readings: Reading[], remaining: number, current: number | null,
 *   prompt: Prompt | null}} LiveRun
 * @typedef {Run & {uuid: string, simulated: boolean, started_at: string, duration: number | null,
 *   station: string | null, slot: string | null, lot: string | null,
 *   operator: string | null}} StoredRun
 * @typedef {Omit<StoredRun, "id"> & {verdict: Verdict}} PlantRun
 * @typedef {"database" | "webhook"} Destination
 * @typedef {{name: Destination, in_use: boolean, waiting: number, refused: number,
 *   oldest: string | null, problem: string | null,
 *   refusals: {run: number, serial: string, reason: string}[]}} Backlog
 * @typedef {{name: string, reason: string}} Remark
 * @typedef {StoredRun & {steps: StoredStep[], warnings: string[], not_measured: Remark[],
 *   assumptions: Remark[], simulation: {injections: string[]} | null}} RunRecord
 * @typedef {{name: string, state: "idle" | "running" | "out-of-service", reason?: string | null,
 *   powered: boolean, run: LiveRun | null}} Slot
 * @typedef {{name: string, value: string | null, default: number | null, verdict: Verdict,
 *   description: string}} Injection
 * @typedef {{name: string, simulated: boolean, time: "real" | "virtual" | "time-lapse",
 *   reads_labels: boolean, destinations: Destination[], injections: Injection[],
 *   slots: Slot[]}} Station
 * @typedef {{name: string, steps: string[], duration: number | null}} Plan
 * @typedef {{model: string, description: string | null, plans: Plan[]}} Panel
 * @typedef {{required: boolean, name: string | null, role: string | null}} Session
 */

const ROOT = "/api/v1";
const REQUEST_TIMEOUT_MS = 15000;
const SILENCE_MS = 5000; // the station speaks at least every 2 s
const RETRY_MS = 1000;

/** Its message is for the operator. */
export class Refusal extends Error {
  /** @param {string} message @param {number} status 0 if no answer came. */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * Gives the answer's text, or rejects with a Refusal.
 * @param {string} path
 * @param {RequestInit} [options]
 */
async function request(path, options) {
  let response, body, detail;
  try {
    const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
    response = await fetch(ROOT + path, { ...options, signal });
    body = await response.text();
    if (!response.ok) ({ detail } = JSON.parse(body));
  } catch {
    throw new Refusal(t("noAnswer"), 0);
  }
  if (!response.ok) throw new Refusal(detail, response.status);
  return body;
}

/** @param {string} path @param {Record<string, string>} [query] */
async function get(path, query) {
  return JSON.parse(await request(query ? `${path}?${new URLSearchParams(query)}` : path));
}

/** @param {string} path @param {object} [body] @param {Record<string, string>} [headers] */
function post(path, body, headers) {
  return request(path, {
    method: "POST",
    headers: { "Content-Type": "application/json", ...headers },
    body: body && JSON.stringify(body),
  });
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @returns {Promise<Session>} */
export const getSession = () => get("/session");

/** @param {string} token */
export const signIn = (token) => post("/session", { token });

export const signOut = () => request("/session", { method: "DELETE" });

/** @returns {Promise<{panels: Panel[]}>} */
export const getPanels = () => get("/panels");

/**
 * @param {Record<string, string>} filter
 * @returns {Promise<{runs: StoredRun[], next: string | null}>}
 */
export const listRuns = (filter) => get("/runs", filter);

/** @returns {Promise<{destinations: Backlog[]}>} */
export const getOutbox = () => get("/outbox");

/** @param {string} serial @returns {Promise<{runs: PlantRun[]}>} */
export const getPlantHistory = (serial) => get("/plant/history", { serial });

/** @param {number} id @returns {Promise<RunRecord>} */
export const getRun = (id) => get(`/runs/${id}`);

/** @param {number} id */
export const getReport = (id) => request(`/runs/${id}/report?format=html`);

/** @param {Record<string, string>} filter @returns {Promise<import("./quality.js").Stats>} */
export const getStats = (filter) => get("/stats", filter);

/** @param {object} unit @param {string} key The same key never starts a second run. */
export const startRun = (unit, key) => post("/runs", unit, { "Idempotency-Key": key });

/** @param {number} id */
export const abortRun = (id) => post(`/runs/${id}/abort`);

/**
 * @param {number} id
 * @param {{prompt: number, choice: string, defects?: string[], note?: string}} answer
 */
export const answerPrompt = (id, answer) => post(`/runs/${id}/answer`, answer);

/** @param {string} name */
export const restoreSlot = (name) => post(`/slots/${encodeURIComponent(name)}/restore`);

/** @param {number} id @param {string} format */
export const reportUrl = (id, format) => `${ROOT}/runs/${id}/report?format=${format}`;

/**
 * Follows the station until the function that this returns is called.
 * @param {(station: Station) => void} onStation
 * @param {(link: "connecting" | "lost") => void} onUnknown What was last heard no longer holds.
 */
export function watchStation(onStation, onUnknown) {
  /** @type {EventSource | undefined} */
  let source;
  let timer = 0;

  /** @param {() => void} action @param {number} delay */
  function next(action, delay) {
    clearTimeout(timer);
    timer = setTimeout(action, delay);
  }

  function lose() {
    source?.close();
    onUnknown("lost");
    next(connect, RETRY_MS);
  }

  function connect() {
    source = new EventSource(`${ROOT}/events`);
    source.addEventListener("error", lose);
    source.addEventListener("alive", () => next(lose, SILENCE_MS));
    source.addEventListener("station", (event) => {
      next(lose, SILENCE_MS);
      onStation(JSON.parse(event.data));
    });
    next(lose, SILENCE_MS);
  }

  // A browser opens six connections to a host. Hidden tabs must not use up those that a stop needs.
  function restart() {
    source?.close();
    clearTimeout(timer);
    onUnknown("connecting");
    if (!document.hidden) connect();
  }

  document.addEventListener("visibilitychange", restart);
  restart();
  return () => {
    document.removeEventListener("visibilitychange", restart);
    source?.close();
    clearTimeout(timer);
  };
}
