// Gets the data, from the server or from within a saved page, and has each part draw it.

import { drawDetail } from "./detail.js";
import { bssidOf, byId, control, focusNetwork, update } from "./dom.js";
import { dateAndTime } from "./format.js";
import { drawMap, setUpMap } from "./map.js";
import { drawSpectrum } from "./spectrum.js";
import { drawAdvice, drawCoverage, drawFigures, drawWarnings } from "./summary.js";
import { drawTable, searchFilter, setUpTable } from "./table.js";

const STATE_EVERY_MS = 1000;
/** Each question to the history makes the daemon write to its disk. */
const HISTORY_EVERY_MS = 30_000;
const TIMEOUT_MS = 15_000;

/** @type {Saved | null} */
const saved = JSON.parse(byId("saved").textContent ?? "null");
const dialog = /** @type {HTMLDialogElement} */ (byId("detail"));

/** @type {State | undefined} */
let state = saved?.state;
/** @type {{bssid: string, detail?: Detail} | undefined} */
let selected;

function draw() {
  if (!state) return;
  const { sensor, simulated } = state.status;
  document.title = `${sensor} · beaconwatch`;
  update(byId("sensor"), sensor);
  byId("simulated").hidden = !simulated;
  document.querySelector("main")?.removeAttribute("hidden");
  const isWanted = searchFilter();
  drawSpectrum(state, isWanted);
  drawFigures(state);
  drawWarnings(state);
  drawTable(state, isWanted);
  drawAdvice(state);
  drawCoverage(state);
  if (selected) drawDetail(state, selected.bssid, selected.detail);
}

/** @param {string} text @param {string} kind */
function showConnection(text, kind, outage = "") {
  update(byId("connection"), text);
  byId("connection").className = `tag ${kind}`;
  update(byId("outage"), outage);
  byId("outage").hidden = outage === "";
  document.body.classList.toggle("stale", outage !== "");
}

/** @param {string} path */
async function fetchJson(path) {
  const response = await fetch(path, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {
    throw new Error("The sensor does not answer.");
  });
  if (response.status === 401) throw new Error("The token has changed. Load the page again.");
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @param {unknown} error */
function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

async function loadState() {
  const hadPositions = Boolean(state?.status.position);
  try {
    state = /** @type {State} */ (await fetchJson("state.json"));
  } catch (error) {
    const age = state ? `\nWhat is shown is from ${dateAndTime(state.time)}.` : "";
    showConnection("disconnected", "bad", messageOf(error).trim() + age);
    return;
  }
  const isScanning = state.status.state === "scanning";
  showConnection(isScanning ? "live" : state.status.state, isScanning ? "good" : "warn");
  draw();
  if (!hadPositions) void loadPlot();
}

async function loadDetail() {
  const asked = selected;
  if (!asked) return;
  const hours = control("period").value;
  /** @type {(reason: string) => Detail} */
  const missing = (reason) => ({ fields: [], signal: [], spans: [], no_history: reason });
  const detail = saved
    ? (saved.details[asked.bssid] ?? missing("it was not saved for this network"))
    : await fetchJson(`networks/${asked.bssid}?hours=${hours}`).catch((it) =>
        missing(messageOf(it)),
      );
  if (hours === control("period").value) asked.detail = detail;
  draw();
}

/** @param {Plot | null} plot */
function showPlot(plot) {
  if (!plot) return;
  byId("map-card").hidden = false;
  drawMap(plot);
}

async function loadPlot() {
  if (!state?.status.position) return;
  const hours = control("map-period").value;
  await fetchJson(`track.json?hours=${hours}`).then(showPlot, (error) => {
    update(byId("map-caption"), messageOf(error));
  });
}

/** Runs `load` for ever, but not while the page is hidden. @param {() => Promise<void>} load @param {number} pause */
async function repeat(load, pause) {
  for (;;) {
    if (!document.hidden) await load().catch(reportError);
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

document.addEventListener("click", ({ target }) => {
  if (target === dialog) dialog.close();
  const bssid = bssidOf(target);
  if (!bssid || dialog.open) return;
  selected = { bssid };
  dialog.showModal();
  draw();
  void loadDetail();
});
dialog.addEventListener("close", () => {
  if (dialog.open) return;
  // The rows may have changed places meanwhile.
  if (selected && byId("networks").contains(document.activeElement)) {
    focusNetwork(byId("networks"), selected.bssid);
  }
  selected = undefined;
});
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === byId("search") || dialog.open) return;
  event.preventDefault();
  byId("search").focus();
});
window.addEventListener("resize", () => {
  draw();
  drawMap();
});
byId("width").addEventListener("change", draw);
byId("period").addEventListener("change", loadDetail);
byId("map-period").addEventListener("change", loadPlot);
setUpTable(draw);
setUpMap();

if (saved) {
  showConnection(`saved ${dateAndTime(saved.state.time)}`, "");
  byId("save").hidden = true;
  byId("map-period").hidden = true;
  byId("period").querySelector("option:last-child")?.remove();
  draw();
  showPlot(saved.plot);
} else {
  void repeat(loadState, STATE_EVERY_MS);
  void repeat(loadDetail, HISTORY_EVERY_MS);
  void repeat(loadPlot, HISTORY_EVERY_MS);
}
