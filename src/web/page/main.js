// Starts the page, and draws it again whenever the data or the view changes.

import { render } from "preact";
import { LiveFeed, SavedFeed } from "./feed.js";
import { layout } from "./layout.js";
import { withoutShifting } from "./steady.js";
import { verdictOf } from "./verdict.js";
import { currentView, onViewChange } from "./view.js";
import { ICONS } from "./widgets.js";

const TAB_COLOURS = { ok: "#0b7a62", unknown: "#566273", warning: "#b86e00", critical: "#c4233a" };

/** @type {Saved | null} */
const saved = JSON.parse(byId("saved").textContent ?? "null");
const feed = saved ? new SavedFeed(saved) : new LiveFeed(() => withoutShifting(draw));

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

function draw() {
  const data = feed.data();
  const verdict = verdictOf(data);
  render(layout(data, currentView(), verdict), byId("page"));
  const title = [verdict.word, data.overview?.status.sensor, "beaconwatch"];
  document.title = title.filter(Boolean).join(" · ");
  showInTab(verdict.level);
}

/** @param {Level} level */
function showInTab(level) {
  const image =
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">` +
    `<circle cx="12" cy="12" r="12" fill="${TAB_COLOURS[level]}"/>` +
    `<path d="${ICONS[level]}" fill="none" stroke="#fff" stroke-width="3" stroke-linecap="round"/>` +
    "</svg>";
  const address = `data:image/svg+xml,${encodeURIComponent(image)}`;
  if (byId("icon").getAttribute("href") !== address) byId("icon").setAttribute("href", address);
}

onViewChange(() => {
  feed.followView();
  draw();
});
document.addEventListener("keydown", (event) => {
  const search = document.getElementById("search");
  if (event.key !== "/" || event.target === search || currentView().network) return;
  event.preventDefault();
  search?.focus();
});
// On Back the browser would restore an old scroll position, although the page has not been left.
history.scrollRestoration = "manual";
draw();
