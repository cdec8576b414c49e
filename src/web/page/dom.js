// Builds and updates elements. Text only ever becomes a text node, and never markup.

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** @param {string} id */
export function control(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/** @param {string} tag @param {Attributes} attributes @param {...(Child | Child[])} children */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {...(Child | Child[])} children */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {Element} element @param {Attributes} attributes @param {(Child | Child[])[]} children */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (isShown(value)) element.setAttribute(name, String(value));
  }
  element.append(...nodes(children));
  return element;
}

/** @param {unknown} value */
function isShown(value) {
  return value !== false && value !== null && value !== undefined;
}

/** @param {(Child | Child[])[]} children */
function nodes(children) {
  const shown = children.flat().filter(isShown);
  return shown.map((child) => (child instanceof Node ? child : new Text(String(child))));
}

/**
 * Gives `parent` these children by changing only what differs, so that a refresh keeps the
 * selected text and the focus.
 * @param {Element} parent @param {...(Child | Child[])} children
 */
export function update(parent, ...children) {
  const focused = parent.contains(document.activeElement) && bssidOf(document.activeElement);
  patchChildren(parent, nodes(children));
  if (focused && bssidOf(document.activeElement) !== focused) focusNetwork(parent, focused);
}

/** @param {Element} parent @param {string} bssid */
export function focusNetwork(parent, bssid) {
  const button = parent.querySelector(`[data-bssid="${CSS.escape(bssid)}"] button`);
  if (button instanceof HTMLElement) button.focus({ preventScroll: true });
}

/** The network that an element stands for. @param {EventTarget | null} target */
export function bssidOf(target) {
  if (!(target instanceof Element)) return undefined;
  return target.closest("[data-bssid]")?.getAttribute("data-bssid") ?? undefined;
}

/** @param {Element} parent @param {Node[]} wanted */
function patchChildren(parent, wanted) {
  const present = [...parent.childNodes];
  wanted.forEach((node, index) => {
    const old = present[index];
    if (!old) parent.append(node);
    else if (old.nodeName !== node.nodeName) old.replaceWith(node);
    else if (old instanceof Element && node instanceof Element) patchElement(old, node);
    else if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
  });
  for (const surplus of present.slice(wanted.length)) surplus.remove();
}

/** @param {Element} old @param {Element} wanted */
function patchElement(old, wanted) {
  for (const name of old.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, [...wanted.childNodes]);
}

/** A horizontal bar. @param {number} share From 0 to 1. */
export function bar(share, kind = "") {
  const width = `${(100 * clamp(share, 0, 1)).toFixed(1)}%`;
  const rectangle = svg("rect", { width, height: "100%" });
  return svg("svg", { class: `bar ${kind}`, "aria-hidden": "true" }, rectangle);
}

/** @param {string} text */
export function tag(text, kind = "") {
  return html("span", { class: `tag ${kind}` }, text);
}

/** @param {number} value @param {number} low @param {number} high */
export function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}
