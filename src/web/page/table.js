// The table of networks. It holds one page of rows, however many networks there are.

import { bar, byId, control, html, tag, update } from "./dom.js";
import { bandName, colourOf, counted, grouped, isUnprotected, nameOf, percent } from "./format.js";

const PAGE_ROWS = 50;
const ADDRESS = /^([0-9a-f]{2}:){5}[0-9a-f]{2}$/;
/** The signals that rows are sorted by. @type {Map<string, number | null>} */
let sortedSignals = new Map();
const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * @typedef {object} Column
 * @property {string} heading
 * @property {string} [kind] The class of its cells.
 * @property {(network: Network) => Child | Child[]} cell
 * @property {(a: Network, b: Network) => number} compare
 * @property {boolean} [descends] Whether `compare` puts the greatest first.
 */

/** @type {Column[]} */
const COLUMNS = [
  {
    heading: "Name",
    kind: "name",
    cell: nameCell,
    compare: (a, b) => collator.compare(nameOf(a), nameOf(b)),
  },
  {
    heading: "Channel",
    kind: "channel",
    cell: ({ channel, band, width_mhz }) => [
      channel ?? "–",
      html(
        "small",
        {},
        band && bandName(band),
        html("span", { class: "wide" }, width_mhz && `, ${width_mhz} MHz`),
      ),
    ],
    compare: (a, b) => (a.freq_mhz ?? 0) - (b.freq_mhz ?? 0),
  },
  {
    heading: "Security",
    kind: "security",
    cell: (it) =>
      it.security ? tag(it.security.join("+").toUpperCase(), isUnprotected(it) ? "warn" : "") : "–",
    compare: (a, b) => collator.compare(String(a.security), String(b.security)),
  },
  {
    heading: "Signal",
    kind: "signal",
    cell: ({ signal_dbm: dbm }) =>
      dbm === null ? "–" : [html("span", { class: "number" }, dbm), bar((dbm + 100) / 70, "wide")],
    compare: (a, b) => (sortedSignals.get(b.bssid) ?? -200) - (sortedSignals.get(a.bssid) ?? -200),
    descends: true,
  },
  {
    heading: "Reception",
    kind: "reception number",
    cell: (it) => (it.reception === null ? "–" : percent(it.reception)),
    compare: (a, b) => (b.reception ?? -1) - (a.reception ?? -1),
    descends: true,
  },
];

const view = { sortedBy: COLUMNS[3], isReversed: false, rows: PAGE_ROWS };

/** @param {() => void} redraw */
export function setUpTable(redraw) {
  byId("filters").addEventListener("submit", (event) => event.preventDefault());
  byId("filters").addEventListener("input", () => {
    view.rows = PAGE_ROWS;
    redraw();
  });
  byId("more").addEventListener("click", () => {
    view.rows += PAGE_ROWS;
    redraw();
  });
  byId("networks").addEventListener("click", ({ target }) => {
    const heading = target instanceof Element && target.closest("thead th");
    if (!(heading instanceof HTMLTableCellElement)) return;
    const column = COLUMNS[heading.cellIndex];
    view.isReversed = column === view.sortedBy && !view.isReversed;
    view.sortedBy = column;
    redraw();
  });
}

/** Whether a network has every word of the search. @returns {(network: Network) => boolean} */
export function searchFilter() {
  const words = control("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return () => true;
  return (it) => {
    const text = [nameOf(it), it.access_point, it.bssid, it.vendor, it.band, it.security]
      .join(" ")
      .toLowerCase();
    return words.every((word) => text.includes(word));
  };
}

/** @param {State} state @param {(network: Network) => boolean} isWanted */
export function drawTable(state, isWanted) {
  const withLost = control("lost").checked;
  const listed = state.networks.filter((it) => withLost || it.own || !it.lost);
  const networks = listed.filter(isWanted);
  // Rows must not move away from under the pointer or the keyboard's focus.
  const inUse = matchMedia("(hover)").matches ? ":hover, :focus-visible" : ":focus-visible";
  if (!byId("networks").querySelector(`tbody :is(${inUse})`)) {
    sortedSignals = new Map(state.networks.map((it) => [it.bssid, it.signal_dbm]));
  }
  networks.sort((a, b) => (view.isReversed ? -1 : 1) * view.sortedBy.compare(a, b));

  const rows = bodyRows(networks);
  const empty = html(
    "tr",
    {},
    html("td", { colspan: COLUMNS.length, class: "muted" }, "No networks."),
  );
  update(
    byId("networks"),
    html("thead", {}, html("tr", {}, COLUMNS.map(headingCell))),
    html("tbody", {}, rows.length > 0 ? rows : empty),
  );
  update(byId("count"), networks.length < listed.length && `${networks.length} of `, listed.length);
  byId("more").hidden = networks.length <= view.rows;
}

/** A group stands where its first network would. @param {Network[]} networks */
function bodyRows(networks) {
  const grouping = control("grouping").value;
  if (grouping === "none") return networks.slice(0, view.rows).map(networkRow);
  const groups = grouped(
    networks,
    (it) => (grouping === "name" ? it.name : it.access_point) ?? it.bssid,
  );
  const rows = [];
  let room = view.rows;
  for (const [key, members] of groups) {
    if (room <= 0) break;
    const title = grouping === "name" ? nameOf(members[0]) : key;
    const count = html("span", { class: "muted" }, counted(members.length, "network"));
    const heading = html("th", { colspan: COLUMNS.length }, html("bdi", {}, title), " ", count);
    rows.push(html("tr", { class: "group" }, heading), ...members.slice(0, room).map(networkRow));
    room -= members.length;
  }
  return rows;
}

/** @param {Column} column */
function headingCell(column) {
  const order = view.isReversed === Boolean(column.descends) ? "ascending" : "descending";
  const attributes = {
    scope: "col",
    class: column.kind,
    "aria-sort": column === view.sortedBy && order,
  };
  return html("th", attributes, html("button", { type: "button", class: "link" }, column.heading));
}

/** @param {Network} network */
function networkRow(network) {
  const cells = COLUMNS.map(({ kind, cell }) => html("td", { class: kind }, cell(network)));
  return html("tr", { class: colourOf(network), "data-bssid": network.bssid }, cells);
}

/** @param {Network} network */
function nameCell(network) {
  const { name, bssid, access_point, vendor, own, lost, unconfirmed } = network;
  const kind = name === null ? "link muted" : "link";
  const hasAlias = access_point !== null && !ADDRESS.test(access_point);
  const device = hasAlias ? access_point : vendor;
  return [
    html("button", { type: "button", class: kind }, html("bdi", {}, nameOf(network))),
    own && tag("yours", "good"),
    lost && tag("lost", "bad"),
    unconfirmed && tag("silent", "warn"),
    html("small", {}, html("code", {}, bssid), device && html("bdi", { class: "wide" }, device)),
  ];
}
