// The first thing on the page: whether all is well.

import { h } from "preact";
import { unscannedSummary } from "./channels.js";
import { counted, dateAndTime, digits, sentence } from "./format.js";
import { badge, message } from "./widgets.js";

/** @typedef {{level: Level, word: string, headline: string, text: string}} Verdict */

/** The same level as `beaconwatch check` gives, unless the data is not live. @param {PageData} data @returns {Verdict} */
export function verdictOf({ overview, outage }) {
  if (outage) {
    const age = overview ? ` What is shown is from ${dateAndTime(overview.time)}.` : "";
    const text = sentence(outage.replace("\n", ". ").replaceAll("\n", " ")) + age;
    return { level: "unknown", word: "No contact", headline: "No contact with the sensor", text };
  }
  if (!overview) return { level: "unknown", word: "Connecting", headline: "Connecting…", text: "" };
  const { level, counts, findings, source, access_points } = overview;
  const worst = findings.length > 0 ? sentence(findings[0].text) : "";
  if (level === "critical" || level === "warning") {
    const word = level === "critical" ? "Critical" : "Warning";
    return { level, word, headline: warningCount(counts), text: worst };
  }
  if (source === "capture") {
    const text = "This is what a recording holds. It says nothing about the air now.";
    return { level: "unknown", word: "Capture", headline: "Networks from a capture", text };
  }
  if (level === "ok" && findings.length === 0) {
    const text = "All our access points are heard, and no warning is active.";
    return { level, word: "OK", headline: "All is well", text };
  }
  if (level === "ok") {
    const headline = "Our access points are up, but the scan has a problem";
    return { level: "warning", word: "Scan problem", headline, text: worst };
  }
  if (access_points.length === 0 && findings.length === 0) {
    const text = "Run `beaconwatch own --save NAME` to be warned of outages and imitations.";
    return { level, word: "Not watching", headline: "No network is marked as ours yet", text };
  }
  const text = worst || "Some of our access points have not been listened for long enough.";
  return { level, word: "Unknown", headline: "Cannot tell whether all is well", text };
}

/** Such as "3 warnings, 2 critical". @param {Overview["counts"]} counts */
function warningCount({ critical, warning }) {
  if (warning === 0) return counted(critical, "critical warning");
  const all = counted(critical + warning, "warning");
  return critical > 0 ? `${all}, ${digits(critical)} critical` : all;
}

/** @param {Verdict} verdict @param {PageData} data */
export function verdictBanner({ level, headline, text }, { overview, outage, isSaved }) {
  const unscanned = overview && overview.source === "sensor" && unscannedSummary(overview);
  return h(
    "section",
    { id: "verdict", class: `card ${level}`, "aria-labelledby": "verdict-title" },
    badge(level),
    h(
      "div",
      { class: "words" },
      h("h2", { id: "verdict-title", "aria-live": "polite" }, headline),
      h("p", {}, message(text)),
      isSaved &&
        overview &&
        h("p", { class: "remark" }, `As it was on ${dateAndTime(overview.time)}.`),
      unscanned && h("p", { class: "remark" }, `Not scanned: ${unscanned}.`),
    ),
    overview && h("dl", { class: outage ? "figures stale" : "figures" }, figures(overview)),
  );
}

/** @param {Overview} overview */
function figures({ access_points, status, source }) {
  const watched = access_points.filter(({ state }) => state !== "unwatched");
  const up = watched.filter(({ state }) => state === "up");
  const working = status.sensors?.filter((sensor) => sensor.scanning);
  return [
    watched.length > 0 && source !== "capture" && figure("Access points up", up.length, watched),
    working && figure("Sensors scanning", working.length, status.sensors),
    figure("Networks heard", status.networks),
  ];
}

/** @param {string} label @param {number} count @param {unknown[]} [all] */
function figure(label, count, all) {
  const total = all && h("small", {}, ` of ${digits(all.length)}`);
  return h("div", {}, h("dt", {}, label), h("dd", {}, digits(count), total));
}
