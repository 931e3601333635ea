// The dashboard. It shows what the station last said, and only while the station is heard.
import { getPanels, messageOf, watchStation } from "./api.js";
import { applyLabels, find, part, setOptions, setText } from "./dom.js";
import { offerHistoryFilters, refreshHistory, showHistory } from "./history.js";
import { followPlant } from "./plant.js";
import { offerQualityFilters, showQuality } from "./quality.js";
import { refreshRun, showRun } from "./run.js";
import { listenForScans } from "./scanner.js";
import { checkSession, setUpSession } from "./session.js";
import { setUpSlots, showSlots, showSlotsUnknown } from "./slots.js";
import { offerChoices, scan, setUpStart, showRefusal } from "./start.js";
import { language, languages, switchLanguage, t } from "./strings.js";

/** @import {Panel, Station} from "./api.js" */

/** @type {(() => void) | undefined} Set while the station is followed. */
let stopWatching;
/** @type {string | undefined} The slots' runs and verdicts when the lists were last fetched. */
let runsSeen;
let view = "";
/** @type {Panel[]} Kept when asking fails: empty menus would lose the operator's choices. */
let panels = [];

/** @param {string} name */
function showView(name) {
  view = name;
  for (const one of document.querySelectorAll(".view"))
    one.toggleAttribute("hidden", one.id !== name);
  const tab = { operate: "#/", history: "#/history", run: "#/history", quality: "#/quality" }[name];
  for (const one of document.querySelectorAll("nav a"))
    one.ariaCurrent = one.getAttribute("href") === tab ? "page" : null;
}

function route() {
  if (!stopWatching) return;
  const [path, search] = location.hash.slice(1).split("?");
  const query = new URLSearchParams(search);
  const id = /^\/runs\/(\d+)$/.exec(path)?.[1];

  showView(id ? "run" : path === "/history" || path === "/quality" ? path.slice(1) : "operate");
  if (id) showRun(Number(id));
  else if (view === "history") showHistory(query);
  else if (view === "quality") showQuality(query);
  else part("#serial").focus();
}

/** @param {"connecting" | "live" | "lost"} link */
function showLink(link) {
  document.body.dataset.link = link;
  setText(part("#link"), t(`link.${link}`));
  part("#lost").hidden = link !== "lost";
}

/**
 * The station may have been restarted with other settings.
 * @param {Station} station
 */
async function onConnect(station) {
  showLink("live");
  document.title = `${station.name} · lcmstation`;
  setText(part("#station-name"), station.name);
  setText(part("#bench-note"), t(`time.${station.time}`));
  part("#bench").hidden = !station.simulated;
  setUpSlots(station);
  followPlant(station);
  runsSeen = undefined;

  try {
    ({ panels } = await getPanels());
  } catch (error) {
    showRefusal(messageOf(error));
  }
  offerChoices(station, panels);
  offerHistoryFilters(panels);
  offerQualityFilters(station, panels);
  if (view !== "operate") route();
}

/** @param {Station} station */
function onStation(station) {
  if (document.body.dataset.link !== "live") onConnect(station);
  showSlots(station);

  const runs = JSON.stringify(station.slots.map(({ run }) => [run?.id, run?.verdict, run?.step]));
  if (runs !== runsSeen && view === "history") refreshHistory();
  if (runs !== runsSeen && view === "run") refreshRun();
  runsSeen = runs;
}

/** @param {"connecting" | "lost"} link */
function onUnknown(link) {
  showLink(link);
  showSlotsUnknown();
  followPlant(null);
  // An event stream does not say why it was refused.
  if (link === "lost") checkSession();
}

/** @param {boolean} admitted */
function onSession(admitted) {
  part("nav").hidden = part("#link").hidden = !admitted;
  if (admitted && !stopWatching) {
    stopWatching = watchStation(onStation, onUnknown);
    route();
  } else if (!admitted) {
    stopWatching?.();
    stopWatching = undefined;
    onUnknown("connecting");
    showView("sign-in");
    part("#token").focus();
  }
}

function setUpLanguage() {
  const menu = find("#language", HTMLSelectElement);
  const names = Object.entries(languages).map(([code, words]) => [code, words.languageName]);
  document.documentElement.lang = language;
  setOptions(menu, names, language);
  menu.addEventListener("change", () => switchLanguage(menu.value));
  applyLabels(document);
}

setUpLanguage();
setUpStart();
listenForScans(find("#serial", HTMLInputElement), (text, time) => {
  location.hash = "#/";
  scan(text, time);
});
addEventListener("hashchange", route);
setUpSession(onSession);
