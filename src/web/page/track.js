// The track, and where each network was strongest. There is no base map, so nothing is fetched.

import { Component, h } from "preact";
import { counted, isUnprotected } from "./format.js";
import { clamp } from "./numbers.js";
import { distance, flatten, viewport } from "./projection.js";
import { openNetwork } from "./view.js";
import { card, Measured, networkLink, networkName, remark, viewMenu } from "./widgets.js";

const MAX_ZOOM = 4096;
const PICK_PIXELS = 14;
/** A press that moves further than this is a drag, and not a click. */
const DRAG_PIXELS = 5;
const PAN_PIXELS = 60;
const LISTED_NETWORKS = 12;
const PERIODS = [
  ["24", "Last 24 hours"],
  ["168", "Last 7 days"],
  ["8760", "Last year"],
];

/** @typedef {{plot: Plot, isSaved: boolean, address: string}} TrackProps */
/** @typedef {{zoom: number, centre?: Point}} Camera */

/** @extends {Component<TrackProps, Camera>} */
export class Track extends Component {
  /** @type {Camera} */
  state = { zoom: 1 };
  plane = flatten(this.props.plot);
  /** As it was last drawn. @type {ReturnType<typeof viewport> | undefined} */
  viewport;
  /** @type {Point} */
  pointer = [0, 0];
  draggedPixels = 0;

  /** Thousands of points are not drawn again each second. @param {TrackProps} props @param {object} state */
  shouldComponentUpdate({ plot, address }, state) {
    if (plot !== this.props.plot) this.plane = flatten(plot);
    return plot !== this.props.plot || address !== this.props.address || state !== this.state;
  }

  /** Zooming in centres on the nearest point, since the middle of a round trip is empty. @param {number} factor */
  zoomBy(factor) {
    if (!this.viewport) return;
    const zoom = clamp(this.state.zoom * factor, 1, MAX_ZOOM);
    const old = this.viewport.centre;
    const nearest = this.plane.points.reduce((best, point) =>
      distance(point, old) < distance(best, old) ? point : best,
    );
    this.setState({ zoom, centre: zoom === 1 ? undefined : factor > 1 ? nearest : old });
  }

  /** @param {number} right @param {number} down In pixels. */
  panBy(right, down) {
    if (!this.viewport) return;
    const { centre, metresPerPixel } = this.viewport;
    this.setState({
      centre: [centre[0] + right * metresPerPixel, centre[1] + down * metresPerPixel],
    });
  }

  /** @param {KeyboardEvent} event */
  onKeyDown = (event) => {
    /** @type {Record<string, () => void>} */
    const actions = {
      "+": () => this.zoomBy(2),
      "-": () => this.zoomBy(0.5),
      ArrowLeft: () => this.panBy(-PAN_PIXELS, 0),
      ArrowRight: () => this.panBy(PAN_PIXELS, 0),
      ArrowUp: () => this.panBy(0, -PAN_PIXELS),
      ArrowDown: () => this.panBy(0, PAN_PIXELS),
    };
    if (!Object.hasOwn(actions, event.key) || event.ctrlKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  };

  /** @param {PointerEvent} event */
  onPointerDown = ({ clientX, clientY }) => {
    this.pointer = [clientX, clientY];
    this.draggedPixels = 0;
  };

  /** @param {PointerEvent} event */
  onPointerMove = ({ clientX, clientY, buttons }) => {
    if (!buttons) return;
    this.draggedPixels += distance(this.pointer, [clientX, clientY]);
    this.panBy(this.pointer[0] - clientX, this.pointer[1] - clientY);
    this.pointer = [clientX, clientY];
  };

  /** @param {MouseEvent & {currentTarget: Element}} event */
  onClick = ({ clientX, clientY, currentTarget }) => {
    const toPixels = this.viewport?.toPixels;
    if (!toPixels || this.draggedPixels > DRAG_PIXELS) return;
    const { left, top } = currentTarget.getBoundingClientRect();
    const pixelsAway = (/** @type {Point} */ at) =>
      distance(toPixels(at), [clientX - left, clientY - top]);
    const [nearest] = this.dotsBy(pixelsAway);
    if (nearest && pixelsAway(nearest.at) <= PICK_PIXELS) openNetwork(nearest.network.bssid);
  };

  /** The nearest first. Of those in one place, the strongest. @param {(at: Point) => number} away */
  dotsBy(away) {
    return this.plane.dots
      .map((dot) => ({ ...dot, away: away(dot.at) }))
      .sort((a, b) => a.away - b.away || b.network.signal_dbm - a.network.signal_dbm);
  }

  render() {
    const { plot, isSaved } = this.props;
    /** @param {string} text @param {string} label @param {number} factor */
    const zoomButton = (text, label, factor) =>
      h(
        "button",
        { type: "button", "aria-label": label, onClick: () => this.zoomBy(factor) },
        text,
      );
    const controls = h(
      "div",
      { class: "controls" },
      !isSaved && viewMenu("track", "Period of the track", PERIODS),
      zoomButton("+", "Zoom in", 2),
      zoomButton("−", "Zoom out", 0.5),
      zoomButton("Fit", "Fit the whole track", 0),
    );
    if (this.plane.points.length === 0) {
      this.viewport = undefined;
      return card("track", "Track", controls, remark("No position was recorded in this period."));
    }
    return card(
      "track",
      "Track",
      controls,
      h(
        "div",
        {
          id: "map",
          // A finger scrolls the page until there is something to pan.
          class: this.state.zoom > 1 ? "zoomed" : undefined,
          tabIndex: 0,
          role: "application",
          "aria-label": "Plot of the track. Arrow keys move it; plus and minus zoom.",
          onKeyDown: this.onKeyDown,
          onPointerDown: this.onPointerDown,
          onPointerMove: this.onPointerMove,
          onClick: this.onClick,
        },
        h(Measured, { class: "plot", draw: (size) => this.draw(size) }),
      ),
      h(
        "p",
        { class: "remark legend" },
        `${plot.is_thinned ? "The strongest " : ""}${counted(plot.networks.length, "network")}, `,
        "each where the sensor heard it best. North is up.",
        h("span", { class: "key protected" }, "encrypted"),
        h("span", { class: "key unprotected" }, "open or WEP"),
      ),
      this.nearbyList(),
    );
  }

  /** @param {Size} size */
  draw(size) {
    const { points, segments, dots } = this.plane;
    this.viewport = viewport(points, size, this.state.zoom, this.state.centre);
    const { toPixels, metresPerPixel } = this.viewport;
    // A line of no length with round ends is a dot, so thousands of them are one element.
    const dotPath = (/** @type {boolean} */ unprotected) =>
      dots
        .filter((dot) => isUnprotected(dot.network) === unprotected)
        .map((dot) => `M${toPixels(dot.at)}h0`)
        .join("");
    const route = segments.map((segment) => `M${segment.map(toPixels).join("L")}h0`).join("");
    return h(
      "svg",
      { "aria-hidden": true },
      h("path", { class: "route", d: route }),
      h("path", { class: "dots protected", d: dotPath(false) }),
      h("path", { class: "dots unprotected", d: dotPath(true) }),
      scaleBar(metresPerPixel, size.height),
    );
  }

  /** Lets the keyboard reach the dots, and tells apart dots that lie on one another. */
  nearbyList() {
    const { centre } = this.state;
    const dots = this.dotsBy((at) => (centre ? distance(at, centre) : 0));
    if (dots.length === 0) return null;
    const links = dots
      .slice(0, LISTED_NETWORKS)
      .map(({ network }) =>
        networkLink(network.bssid, { key: network.bssid, class: "button" }, networkName(network)),
      );
    return [
      h("h3", {}, centre ? "Nearest to the middle of the plot" : "The strongest"),
      h("div", { class: "controls nearby" }, links),
    ];
  }
}

/** @param {number} metresPerPixel @param {number} height */
function scaleBar(metresPerPixel, height) {
  const longest = 120 * metresPerPixel;
  const power = 10 ** Math.floor(Math.log10(longest));
  const metres = power * ([5, 2].find((step) => step * power <= longest) ?? 1);
  const label = metres >= 1000 ? `${metres / 1000} km` : `${Number(metres.toPrecision(1))} m`;
  return [
    h("path", { class: "scale", d: `M12 ${height - 18}v6h${metres / metresPerPixel}v-6` }),
    h("text", { class: "axis", x: 17, y: height - 17 }, label),
  ];
}
