// The dialog for one network: its warnings, its signal, its history, and all that it announces.

import { Component, createRef, h } from "preact";
import { dateAndTime, percent, signalText } from "./format.js";
import { toneOf } from "./marks.js";
import { timeline } from "./timeline.js";
import { closeNetwork } from "./view.js";
import {
  badge,
  icon,
  isolated,
  message,
  networkName,
  remark,
  signalBar,
  tagsOf,
  viewMenu,
} from "./widgets.js";

const PERIODS = [
  ["1", "Last hour"],
  ["24", "Last 24 hours"],
  ["168", "Last 7 days"],
];

/** @typedef {{data: PageData, overview: Overview, view: View}} DialogProps */

/**
 * It is open for as long as it is drawn. The address decides that.
 * @extends {Component<DialogProps>}
 */
export class NetworkDialog extends Component {
  dialog = createRef();
  isClosing = false;
  // These two stay when the network leaves the table, as it may when the daemon restarts.
  /** @type {Detail | undefined} */
  lastDetail;
  /** @type {{name: string | null} | undefined} */
  named;

  componentDidMount() {
    this.dialog.current.showModal();
  }

  componentWillUnmount() {
    this.isClosing = true;
    // This returns the focus to where it was.
    this.dialog.current.close();
  }

  close = () => {
    if (!this.isClosing) closeNetwork();
    this.isClosing = true;
  };

  /** @param {MouseEvent} event */
  onClick = ({ target, detail: clicks }) => {
    // The second half of a double click on a row lands here, and must not close the dialog.
    const isClosingClick = target === this.dialog.current || isInCloseButton(target);
    if (isClosingClick && clicks < 2) this.close();
  };

  render() {
    const { data, overview, view } = this.props;
    this.lastDetail = data.detail ?? this.lastDetail;
    const bssid = view.network;
    const network = overview.networks.find((listed) => listed.bssid === bssid);
    this.named = network ?? this.named ?? findElsewhere(bssid, overview, data.plot);
    const findings = overview.findings.filter((finding) => finding.bssid === bssid);
    const periods = data.isSaved ? PERIODS.slice(0, 2) : PERIODS;
    const isStale = data.outage !== "";
    return h(
      "dialog",
      {
        id: "detail",
        ref: this.dialog,
        class: network ? toneOf(network) : "unknown",
        "aria-labelledby": "detail-title",
        onClose: this.close,
        onClick: this.onClick,
      },
      h(
        "div",
        { class: "sheet" },
        h(
          "div",
          { class: "heading" },
          h("h2", { id: "detail-title" }, this.named ? networkName(this.named) : bssid),
          h("button", { type: "button", class: "close", "aria-label": "Close" }, icon("close")),
        ),
        isStale &&
          h("p", { class: "notice" }, `No contact. This is from ${dateAndTime(overview.time)}.`),
        h(
          "div",
          { class: isStale ? "stale" : undefined },
          reading(network, !isStale && !data.isSaved && overview.source !== "capture"),
          findings.map(({ level, text }) =>
            h("p", { class: `finding ${level}` }, badge(level), h("span", {}, message(text))),
          ),
          data.detail && network && sensorList(data.detail.sensors),
          h(
            "div",
            { class: "heading" },
            h("h3", {}, "History"),
            viewMenu("hours", "Period", periods),
          ),
          data.history
            ? timeline(data.history, Number(view.hours), Date.parse(overview.time))
            : h("div", { class: "timeline" }, remark("Loading…")),
          fieldList(bssid, this.lastDetail),
        ),
      ),
    );
  }
}

/** @param {EventTarget | null} target */
function isInCloseButton(target) {
  return target instanceof Element && target.closest(".close") !== null;
}

/**
 * A network that is not in the table may still have a name in the inventory or on the track.
 * @param {string} bssid @param {Overview} overview @param {Plot | undefined} plot
 */
function findElsewhere(bssid, overview, plot) {
  const ours = overview.access_points.flatMap((accessPoint) => accessPoint.networks);
  return [...ours, ...(plot?.networks ?? [])].find((network) => network.bssid === bssid);
}

/** @param {Network | undefined} network @param {boolean} isLive */
function reading(network, isLive) {
  if (!network || network.lost) {
    const value = h("b", {}, "Not heard");
    return h("p", { class: "reading" }, value, network && tagsOf(network));
  }
  const { signal_dbm, reception, unconfirmed } = network;
  const when = isLive && !unconfirmed ? "now" : "when last heard";
  const received = reception === null ? "" : `; ${percent(reception)} of its beacons are received`;
  return h(
    "p",
    { class: "reading" },
    h("b", {}, signalText(signal_dbm)),
    tagsOf(network),
    h("small", {}, `Signal ${when}${received}`),
  );
}

/** @param {SensorSignal[]} sensors */
function sensorList(sensors) {
  if (sensors.length === 0) return null;
  const items = sensors.map(({ sensor, signal_dbm }) =>
    h(
      "li",
      { key: sensor },
      isolated(sensor),
      signalBar(signal_dbm ?? -100),
      h("span", {}, signalText(signal_dbm)),
    ),
  );
  return [h("h3", {}, "Heard by, the nearest first"), h("ol", { class: "heard-by" }, items)];
}

/** @param {string} bssid @param {Detail | undefined} detail */
function fieldList(bssid, detail) {
  const fields = detail
    ? [
        ...detail.fields,
        ["First seen", dateAndTime(detail.first_seen)],
        ["Last seen", dateAndTime(detail.last_seen)],
      ]
    : [["BSSID", bssid]];
  return [
    h("h3", {}, "Details"),
    h(
      "dl",
      { class: "fields" },
      fields.map(([label, text]) => [h("dt", {}, label), h("dd", {}, isolated(text))]),
    ),
  ];
}
