// The table of networks. It holds one page of rows, however many networks there are.

import { Component, createRef, h } from "preact";
import { bandName } from "./channels.js";
import { counted, digits, isUnprotected, nameOf, percent, securityOf } from "./format.js";
import { toneOf } from "./marks.js";
import { grouped } from "./numbers.js";
import { inOldOrder, isAimedAt } from "./steady.js";
import { changeView, openNetwork } from "./view.js";
import {
  card,
  isolated,
  networkLink,
  networkName,
  remark,
  signalBar,
  tag,
  tagsOf,
  viewMenu,
} from "./widgets.js";

const PAGE_ROWS = 50;
const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * @typedef {object} Column
 * @property {string} heading
 * @property {(network: Network) => Children} cell
 * @property {(a: Network, b: Network) => number} compare
 * @property {boolean} [descends] Whether `compare` puts the greatest first.
 */

/** @type {Record<string, Column>} */
const COLUMNS = {
  name: {
    heading: "Name",
    cell: nameCell,
    compare: (a, b) => collator.compare(nameOf(a), nameOf(b)),
  },
  channel: {
    heading: "Channel",
    cell: channelCell,
    compare: (a, b) => (a.freq_mhz ?? 0) - (b.freq_mhz ?? 0),
  },
  security: {
    heading: "Security",
    cell: (network) =>
      network.security && tag(securityOf(network), isUnprotected(network) ? "warning" : "unknown"),
    compare: (a, b) => collator.compare(securityOf(a), securityOf(b)),
  },
  signal: {
    heading: "Signal",
    cell: ({ signal_dbm: dbm, lost }) =>
      dbm === null || lost ? "–" : [h("span", {}, dbm, h("small", {}, " dBm")), signalBar(dbm)],
    compare: (a, b) => presentSignal(b) - presentSignal(a),
    descends: true,
  },
  reception: {
    heading: "Reception",
    cell: ({ reception }) => (reception === null ? "–" : percent(reception)),
    compare: (a, b) => (b.reception ?? -1) - (a.reception ?? -1),
    descends: true,
  },
  sensor: {
    heading: "Nearest",
    cell: ({ sensor }) => isolated(sensor ?? "–"),
    compare: (a, b) => collator.compare(a.sensor ?? "", b.sensor ?? ""),
  },
};

/** The title of a network's group, for each way of grouping. @type {Record<string, (network: Network) => string>} */
const GROUPS = {
  "access-point": (network) => network.access_point ?? network.bssid,
  name: nameOf,
  sensor: (network) => network.sensor ?? "No sensor",
};

/** @typedef {{overview: Overview, view: View, isWanted: (network: Network) => boolean}} TableProps */
/** @typedef {{pages: number, refreshes: number}} ButtonPresses */

/** @extends {Component<TableProps, ButtonPresses>} */
export class NetworkTable extends Component {
  state = { pages: 1, refreshes: 0 };
  body = createRef();
  /** @type {Network[]} */
  shown = [];
  /** The user's choices when `shown` was last sorted. */
  sortedFor = "";

  render() {
    const { overview, view, isWanted } = this.props;
    const listed = overview.networks.filter(
      (network) => view.lost || network.role === "ours" || !network.lost,
    );
    const wanted = sorted(listed.filter(isWanted), view);
    const room = this.state.pages * PAGE_ROWS;
    const shown = this.chooseRows(wanted, room);
    const isInOrder = shown.every((network, index) => network === wanted[index]);

    const isSite = overview.source === "site";
    const columns = Object.keys(COLUMNS).filter((key) => key !== (isSite ? "reception" : "sensor"));
    const count = wanted.length < listed.length ? `${digits(wanted.length)} of ` : "";
    const showMore = () => this.setState({ pages: this.state.pages + 1 });
    const refresh = () => this.setState({ refreshes: this.state.refreshes + 1 });
    return card(
      "networks",
      ["Networks ", h("span", { class: "count" }, count, digits(listed.length))],
      [
        h(
          "button",
          { type: "button", class: "refresh", disabled: isInOrder, onClick: refresh },
          "Update the order",
        ),
        filters(view, isSite),
      ],
      h(
        "table",
        {},
        h(
          "thead",
          {},
          h(
            "tr",
            {},
            columns.map((key) => headingCell(key, view)),
          ),
        ),
        h("tbody", { ref: this.body }, bodyRows(shown, wanted, columns, GROUPS[view.group])),
      ),
      shown.length === 0 && remark(view.search ? "No network matches." : "No network is heard."),
      wanted.length > room &&
        h("button", { type: "button", class: "more", onClick: showMore }, "Show more"),
      overview.omitted_networks > 0 &&
        remark(`The weakest ${counted(overview.omitted_networks, "network")} are left out.`),
    );
  }

  /** @param {Network[]} wanted @param {number} room */
  chooseRows(wanted, room) {
    const { overview, view } = this.props;
    const choices = [view.search, view.sort, view.reverse, view.group, view.lost];
    const sortedFor = JSON.stringify([choices, this.state.refreshes]);
    // While a network is open, the row to which the focus will return must stay too.
    const isHeld = sortedFor === this.sortedFor && (view.network || isAimedAt(this.body.current));
    this.sortedFor = sortedFor;
    this.shown = inOldOrder(isHeld ? this.shown : [], wanted, overview.networks, room);
    return this.shown;
  }
}

/** @param {Network} network */
function presentSignal({ signal_dbm, lost }) {
  return lost ? -200 : (signal_dbm ?? -199);
}

/** A group stands where its first network would. @param {Network[]} networks @param {View} view */
function sorted(networks, view) {
  const { compare } = COLUMNS[view.sort];
  networks.sort(view.reverse ? (a, b) => compare(b, a) : compare);
  return view.group ? [...grouped(networks, GROUPS[view.group]).values()].flat() : networks;
}

/** @param {View} view @param {boolean} isSite */
function filters(view, isSite) {
  /** @typedef {{currentTarget: HTMLInputElement}} InputEvent */
  const groups = [
    ["", "No grouping"],
    ["access-point", "By access point"],
    ["name", "By name"],
    ...(isSite ? [["sensor", "By nearest sensor"]] : []),
  ];
  return h(
    "div",
    { class: "controls filters" },
    h("input", {
      id: "search",
      type: "search",
      placeholder: "Search",
      "aria-label": "Search the networks",
      "aria-keyshortcuts": "/",
      autocomplete: "off",
      value: view.search,
      onInput: (/** @type {InputEvent} */ event) =>
        changeView({ search: event.currentTarget.value }),
    }),
    viewMenu("group", "Grouping", groups),
    h(
      "label",
      {},
      h("input", {
        type: "checkbox",
        checked: Boolean(view.lost),
        onChange: () => changeView({ lost: view.lost ? "" : "yes" }),
      }),
      " Lost too",
    ),
  );
}

/** @param {string} key @param {View} view */
function headingCell(key, view) {
  const { heading, descends } = COLUMNS[key];
  const isSorted = key === view.sort;
  const order = Boolean(view.reverse) === Boolean(descends) ? "ascending" : "descending";
  const onClick = () => changeView({ sort: key, reverse: isSorted && !view.reverse ? "yes" : "" });
  return h(
    "th",
    { scope: "col", class: key, "aria-sort": isSorted ? order : undefined },
    h("button", { type: "button", onClick }, heading),
  );
}

/**
 * @param {Network[]} shown @param {Network[]} wanted @param {string[]} columns
 * @param {((network: Network) => string) | undefined} groupOf
 */
function bodyRows(shown, wanted, columns, groupOf) {
  if (!groupOf) return shown.map((network) => networkRow(network, columns));
  const groups = grouped(wanted, groupOf);
  return shown.flatMap((network, index) => {
    const title = groupOf(network);
    if (index > 0 && groupOf(shown[index - 1]) === title) return networkRow(network, columns);
    const count = h("span", { class: "count" }, counted(groups.get(title)?.length ?? 0, "network"));
    const heading = h("th", { colSpan: columns.length }, isolated(title), " ", count);
    const key = `group of ${network.bssid}`;
    return [h("tr", { key, class: "group" }, heading), networkRow(network, columns)];
  });
}

/** @param {Network} network @param {string[]} columns */
function networkRow(network, columns) {
  const onClick = (/** @type {MouseEvent} */ { target }) => {
    const isOnLink = target instanceof Element && target.closest("a");
    if (!isOnLink) openNetwork(network.bssid);
  };
  const classes = ["target", toneOf(network), network.alarm && "flagged", network.lost && "lost"];
  return h(
    "tr",
    { key: network.bssid, class: classes.filter(Boolean).join(" "), onClick },
    columns.map((key) => h("td", { class: key }, COLUMNS[key].cell(network))),
  );
}

/** @param {Network} network */
function nameCell(network) {
  const { bssid, alias, vendor } = network;
  return [
    networkLink(bssid, {}, networkName(network)),
    h(
      "small",
      {},
      tagsOf(network),
      alias && isolated(alias),
      h("code", {}, bssid),
      !alias && vendor,
    ),
  ];
}

/** @param {Network} network */
function channelCell({ channel, band, width_mhz }) {
  const width = width_mhz && h("span", { class: "width" }, `, ${width_mhz} MHz`);
  return [h("span", {}, channel ?? "–"), h("small", {}, band && bandName(band), width)];
}
