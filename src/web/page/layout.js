// The whole page, as a function of the data and of the view in the address.

import { h } from "preact";
import { channelAdvice, channelPlan } from "./advice.js";
import { isReplay } from "./channels.js";
import { coverage } from "./coverage.js";
import { NetworkDialog } from "./detail.js";
import { accessPoints, sensors } from "./equipment.js";
import { searchFilter } from "./search.js";
import { spectrum } from "./spectrum.js";
import { NetworkTable } from "./table.js";
import { Track } from "./track.js";
import { verdictBanner } from "./verdict.js";
import { warnings } from "./warnings.js";
import { icon, isolated, tag } from "./widgets.js";

/** @typedef {import("./verdict.js").Verdict} Verdict */

/** @param {PageData} data @param {View} view @param {Verdict} verdict */
export function layout(data, view, verdict) {
  const { overview } = data;
  return [
    header(data, verdict),
    links(data),
    h("main", {}, verdictBanner(verdict, data), overview && sections(data, overview, view)),
    overview && view.network && h(NetworkDialog, { key: view.network, data, overview, view }),
  ];
}

/** It stays on the screen, so the state can be seen from anywhere on the page. @param {PageData} data @param {Verdict} verdict */
function header(data, verdict) {
  const { overview } = data;
  return h(
    "header",
    {},
    h("h1", {}, icon("logo"), h("span", {}, "beaconwatch"), isolated(overview?.status.sensor)),
    h("span", { id: "state", class: `tag ${verdict.level}` }, verdict.word),
    overview?.status.simulated && tag("simulated"),
    overview && isReplay(overview.status) && tag("replay"),
    h("span", { id: "connection" }, connection(data)),
  );
}

/** @param {PageData} data */
function connection({ overview, outage, isSaved }) {
  if (isSaved) return "saved";
  if (outage || !overview) return "not live";
  return overview.source === "capture" ? "not live" : h("span", { class: "key ok" }, "live");
}

/** @param {PageData} data */
function links({ isSaved }) {
  const showPlan = () => {
    const title = document.querySelector("#plan-title, #advice-title");
    if (!(title instanceof HTMLElement)) return;
    title.closest("section")?.scrollIntoView();
    title.focus({ preventScroll: true });
  };
  return h(
    "nav",
    { class: "controls", "aria-label": "More" },
    !isSaved && h("a", { id: "report", class: "button", href: "report" }, "Report"),
    h("button", { type: "button", onClick: showPlan }, "Channel plan"),
    !isSaved && h("a", { id: "save", class: "button", href: "save", download: "" }, "Save page"),
  );
}

/** @param {PageData} data @param {Overview} overview @param {View} view */
function sections({ outage, plan, plot, isSaved }, overview, view) {
  const isWanted = searchFilter(view.search);
  return h(
    "div",
    { class: outage ? "stack stale" : "stack" },
    h(
      "div",
      { class: "first" },
      warnings(overview),
      h("div", { key: "equipment", class: "stack" }, accessPoints(overview), sensors(overview)),
    ),
    spectrum(overview, isWanted),
    h(
      "div",
      { key: "columns", class: "columns" },
      h(NetworkTable, { overview, view, isWanted }),
      h(
        "div",
        { class: "stack" },
        channelPlan(plan),
        channelAdvice(overview, view),
        coverage(overview),
      ),
    ),
    plot && h(Track, { key: "track", plot, isSaved, address: location.hash }),
  );
}
