// Shows a 3D model: one that can be turned if there are 3Dmol.js and WebGL, and
// otherwise conreg's own drawing of it.

import { h } from "./dom.js";
import { extras } from "./extras.js";
import { drawing } from "./picture.js";
import { hint } from "./widgets.js";

const turns = { ArrowLeft: [-15, "vy"], ArrowRight: [15, "vy"], ArrowUp: [-15, "vx"], ArrowDown: [15, "vx"] };
const zooms = { "+": 1.2, "=": 1.2, "-": 1 / 1.2 };

// Browsers allow few WebGL contexts, so the page makes one viewer and moves it.
let shared;

async function createViewer() {
  if (!extras.viewer || !h("canvas").getContext("webgl")) return null;
  await new Promise((onload, onerror) => document.head.append(h("script", { src: "npm/3Dmol-min.js", onload, onerror })));
  const element = h("div", { class: "viewer", tabindex: 0, role: "application", "aria-label": "3D model; arrow keys turn it" });
  const viewer = window.$3Dmol.createViewer(element, { backgroundColor: "white", antialias: true });
  element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !(turns[event.key] || zooms[event.key])) return;
    event.preventDefault();
    if (turns[event.key]) viewer.rotate(...turns[event.key]);
    if (zooms[event.key]) viewer.zoom(zooms[event.key]);
  });
  return { element, viewer };
}

/** Returns a view of the model in an SD record. */
export async function model(record, label, signal) {
  const live = await (shared ??= createViewer().catch(() => null));
  if (!live) {
    const still = await drawing({ inputs: [{ name: "model.sdf", text: record }], "3d": true }, label, 1.3, signal);
    return h("div", { class: "frame still" }, still);
  }
  signal.throwIfAborted();
  const { element, viewer } = live;
  viewer.clear();
  viewer.addModel(record, "sdf", { keepH: true });
  viewer.setStyle({}, { stick: { radius: 0.13, colorscheme: "Jmol" }, sphere: { scale: 0.22, colorscheme: "Jmol" } });
  // It has a size only once the caller has put it in the page.
  requestAnimationFrame(() => viewer.resize().zoomTo().render());
  return [element, hint("Drag or use the arrow keys to turn it; scroll or press + and − to zoom.")];
}
