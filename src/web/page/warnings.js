// What is wrong now, the worst first, and the warnings that ended in the last day.

import { h } from "preact";
import { dateAndTime, digits, timeBetween } from "./format.js";
import { badge, card, message, networkLink, remark, ShortList, tag } from "./widgets.js";

const FIRST_ACTIVE = 5;
const FIRST_PAST = 2;

/** @type {Record<string, string>} */
const LEVEL_NAMES = { critical: "Critical", warning: "Warning", unknown: "Not known" };

/** @param {Overview} overview */
export function warnings({ findings, counts, past, time }) {
  if (findings.length === 0 && past.length === 0) return null;
  const total = counts.critical + counts.warning + counts.unknown;
  const unlisted = findings.reduce((left, { count }) => left - count, total);
  const active = findings.map((finding) => activeItem(finding, time));
  return card(
    "warnings",
    total > 0 ? ["Needs attention ", h("span", { class: "count" }, digits(total))] : "Warnings",
    null,
    total > 0
      ? h(ShortList, { class: "findings active", items: active, first: FIRST_ACTIVE })
      : h("p", {}, "None is active."),
    unlisted > 0 && remark(`${digits(unlisted)} more are not listed.`),
    past.length > 0 && [
      h("h3", {}, "Earlier, in the last 24 hours"),
      h(ShortList, { class: "findings past", items: past.map(pastItem), first: FIRST_PAST }),
    ],
  );
}

/** @param {Finding} finding @param {string} now */
function activeItem({ level, text, bssid, since }, now) {
  const age = since && h("span", { title: dateAndTime(since) }, `, for ${timeBetween(since, now)}`);
  const content = [
    badge(level),
    h(
      "span",
      {},
      message(text),
      h("small", {}, level === "unknown" && !bssid ? "Sensor trouble" : LEVEL_NAMES[level], age),
    ),
  ];
  const attributes = { class: `finding target ${level}` };
  return h(
    "li",
    { key: bssid ? `${bssid} ${since}` : text },
    bssid ? networkLink(bssid, attributes, content) : h("div", attributes, content),
  );
}

/** @param {PastWarning} past */
function pastItem({ bssid, warning, text, since, time }) {
  const when = since
    ? `Ended ${dateAndTime(time)}, after ${timeBetween(since, time)}`
    : dateAndTime(time);
  return h(
    "li",
    { key: `${bssid} ${warning} ${time}` },
    networkLink(
      bssid,
      { class: "finding target" },
      tag(since ? "over" : "event"),
      h("span", {}, message(text), h("small", {}, when)),
    ),
  );
}
