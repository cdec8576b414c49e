// The small parts that the sections share. Text only ever becomes a text node, and never markup.

import { Component, createRef, h } from "preact";
import { digits, isBlank, nameOf } from "./format.js";
import { marksOf } from "./marks.js";
import { clamp } from "./numbers.js";
import { addressWith, changeView, currentView, openNetwork } from "./view.js";

/** Each level has a shape as well as a colour. @type {Record<string, string>} */
export const ICONS = {
  logo: "M2 9a14 14 0 0 1 20 0M6.5 14a8 8 0 0 1 11 0M12 19h.01",
  ok: "M5 12.5l4.5 4.5L19 7.5",
  unknown: "M8.5 9a3.5 3.5 0 1 1 5.2 3c-1.1 .7-1.7 1.3-1.7 2.5M12 19h.01",
  warning: "M12 5.5v8M12 18.5h.01",
  critical: "M7 7l10 10M17 7L7 17",
  close: "M6 6l12 12M18 6L6 18",
};

/** @param {string} name */
export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 24 24", "aria-hidden": true };
  return h("svg", attributes, h("path", { d: ICONS[name] }));
}

/** A level's icon in a coloured disc. @param {Level} level */
export function badge(level) {
  return h("span", { class: `badge ${level}` }, icon(level));
}

/** @param {string} text */
export function tag(text, tone = "unknown") {
  return h("span", { class: `tag ${tone}` }, text);
}

/** @param {Network} network */
export function tagsOf(network) {
  return marksOf(network).map(({ text, tone }) => tag(text, tone));
}

/** A horizontal bar. @param {number} share From 0 to 1. */
export function bar(share) {
  const width = `${Math.round(100 * clamp(share, 0, 1))}%`;
  return h("span", { class: "bar" }, h("span", { style: { width } }));
}

/** @param {number} dbm */
export function signalBar(dbm) {
  return bar((dbm + 100) / 70);
}

/** Isolated, so that a right-to-left name cannot reorder the text around it. @param {Children} text */
export function isolated(text) {
  return h("bdi", {}, text);
}

/** @param {{name: string | null}} network */
export function networkName(network) {
  const isPlaceholder = nameOf(network) !== network.name;
  return h("bdi", { class: isPlaceholder ? "placeholder" : undefined }, nameOf(network));
}

/** A sentence from the daemon, which has names in quotes and commands in backticks. @param {string} text */
export function message(text) {
  return text.split(/("[^"]*"|`[^`]*`)/).map((part, index) => {
    if (index % 2 === 0) return part;
    const inside = part.slice(1, -1);
    if (part.startsWith("`")) return h("code", {}, inside);
    return isBlank(inside) ? nameOf({ name: inside }) : ["“", isolated(inside), "”"];
  });
}

/**
 * A link that opens a network.
 * @param {string} bssid @param {Record<string, unknown>} attributes @param {...Children} children
 */
export function networkLink(bssid, attributes, ...children) {
  const onClick = (/** @type {MouseEvent} */ event) => {
    // With one of these keys the browser opens the link in another tab or window.
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    openNetwork(bssid);
  };
  const href = addressWith({ network: bssid });
  return h("a", { href, onClick, "data-bssid": bssid, ...attributes }, ...children);
}

/** A menu that sets one part of the view. @param {keyof View} key @param {string} label @param {string[][]} options */
export function viewMenu(key, label, options) {
  const onChange = (/** @type {{currentTarget: HTMLSelectElement}} */ event) =>
    changeView({ [key]: event.currentTarget.value });
  return h(
    "select",
    { name: key, "aria-label": label, value: currentView()[key], onChange },
    options.map(([value, text]) => h("option", { value }, text)),
  );
}

/** @param {string} id @param {Children} title @param {Children} controls @param {...Children} children */
export function card(id, title, controls, ...children) {
  return h(
    "section",
    { id, key: id, class: "card", "aria-labelledby": `${id}-title` },
    h("div", { class: "heading" }, h("h2", { id: `${id}-title`, tabIndex: -1 }, title), controls),
    ...children,
  );
}

/** @param {...Children} children */
export function remark(...children) {
  return h("p", { class: "remark" }, ...children);
}

/** @typedef {{items: Children[], first: number, class: string}} ListProps */
/** @typedef {{isOpen: boolean}} Expansion */

/**
 * A list that shows its first items, and all of them on request.
 * @extends {Component<ListProps, Expansion>}
 */
export class ShortList extends Component {
  render() {
    const { items, first } = this.props;
    const isOpen = Boolean(this.state.isOpen);
    const onClick = () => this.setState({ isOpen: !isOpen });
    const label = isOpen ? "Show fewer" : `Show ${digits(items.length - first)} more`;
    return [
      h("ul", { class: this.props.class }, isOpen ? items : items.slice(0, first)),
      items.length > first &&
        h("button", { type: "button", class: "more", "aria-expanded": isOpen, onClick }, label),
    ];
  }
}

/** @typedef {{class: string, draw: (size: Size) => Children}} MeasuredProps */

/**
 * A box whose content is drawn for its size in pixels.
 * @extends {Component<MeasuredProps, Size>}
 */
export class Measured extends Component {
  box = createRef();
  observer = new ResizeObserver(([{ contentRect }]) => {
    // Drawing within the observer's callback could resize the box again in the same frame.
    requestAnimationFrame(() => {
      this.setState({ width: contentRect.width, height: contentRect.height });
    });
  });

  componentDidMount() {
    this.observer.observe(this.box.current);
  }

  componentWillUnmount() {
    this.observer.disconnect();
  }

  render() {
    const content = this.state.width > 0 && this.props.draw(this.state);
    return h("div", { class: this.props.class, ref: this.box }, content);
  }
}

/** A chart's horizontal line and its label. @param {Children} label @param {number} y @param {number} left @param {number} right */
export function gridLine(label, y, left, right) {
  return [
    h("path", { class: "grid", d: `M${left} ${Math.round(y) + 0.5}H${right}` }),
    h("text", { class: "axis", x: left - 5, y: y + 4, "text-anchor": "end" }, label),
  ];
}
