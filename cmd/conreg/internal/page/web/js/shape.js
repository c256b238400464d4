// The panel in which a substructure is given a shape: pick four atoms, then a
// range on the histogram of their torsion.

import { one } from "./api.js";
import { fill, h, pressable } from "./dom.js";
import { histogram } from "./histogram.js";
import { atomsOf, light, picture } from "./picture.js";
import { later } from "./region.js";
import { button, count, hint, labelled, panel } from "./widgets.js";

/** Reads 1-2-3-4, 1-2-3-4=45..75, or that with ~ for either sign. It returns null for anything else. */
export function parseTorsion(text) {
  const match = text.match(/^(\d+-\d+-\d+-\d+)(?:=(-?\d+(?:\.\d+)?)\.\.(-?\d+(?:\.\d+)?)(~)?)?$/);
  if (!match) return null;
  const [, atoms, min, max, either] = match;
  return { atoms: atoms.split("-").map(Number), ...(min && { min: Number(min), max: Number(max), either_sign: Boolean(either) }) };
}

export function formatTorsion({ atoms, min, max, either_sign }) {
  return atoms.join("-") + (min == null ? "" : `=${min}..${max}${either_sign ? "~" : ""}`);
}

/** Makes the panel. It edits the list of torsions in place, and calls changed after each edit. */
export function shapePanel(skeleton, request, torsions, changed, signal) {
  const drawn = picture(skeleton.svg, "The query", 1.7);
  const prompt = h("p", { class: "hint", role: "status" });
  const editors = h("div");
  const bonded = (a, b) => skeleton.bonds?.some((bond) => bond.includes(a) && bond.includes(b));
  let picked = [];

  const editor = (torsion) => {
    const remove = () => {
      torsions.splice(torsions.indexOf(torsion), 1);
      element.remove();
      changed();
    };
    const element = torsionEditor(torsion, request, changed, remove, signal);
    for (const type of ["pointerenter", "focusin"]) element.addEventListener(type, () => light(drawn, torsion.atoms));
    element.addEventListener("pointerleave", () => light(drawn, picked));
    return element;
  };
  const pick = (atom) => {
    const stray = picked.length > 0 && !picked.includes(atom) && !bonded(picked.at(-1), atom);
    if (picked.includes(atom)) {
      picked = picked.slice(0, picked.indexOf(atom));
    } else if (!stray) {
      picked.push(atom);
    }
    light(drawn, picked);
    if (picked.length === 4) {
      torsions.push({ atoms: picked });
      editors.append(editor(torsions.at(-1)));
      picked = [];
      changed();
    }
    fill(prompt, stray && `Atom ${atom} is not bonded to ${picked.at(-1)}. `, instruction(picked, torsions));
  };

  drawn.setAttribute("role", "group");
  for (const [number, circle] of atomsOf(drawn)) {
    circle.parentNode.append(pressable(circle, `Atom ${number}`, () => pick(number))); // in order, for the Tab key
  }
  fill(prompt, atomsOf(drawn).length < 4 ? "A query of four or more atoms can be searched by shape." : instruction(picked, torsions));
  return panel("shape", "Shape", h("div", { class: "frame pick" }, drawn), prompt, fill(editors, torsions.map(editor)));
}

function instruction(picked, torsions) {
  if (picked.length > 0) return `${picked.join("–")}: pick ${4 - picked.length} more along the chain, or pick one again to undo.`;
  return `Pick four atoms in a chain to ${torsions.length > 0 ? "add another" : "search by their"} torsion.`;
}

function torsionEditor(torsion, request, changed, remove, signal) {
  const name = torsion.atoms.join("–");
  const body = async () => {
    const found = await one("torsions", { ...request, atoms: torsion.atoms, width: 10 }, signal);
    if (found.count === 0) return hint("No stored conformer has this torsion. Register 3D structures to search by shape.");
    return [
      rangeEditor(found.bins, torsion, changed),
      hint(`${count(found.count, "torsion")} in ${count(found.conformers, "conformer")}. Drag a range, past the edge to go through 180°. `, found.error),
    ];
  };
  return h("div", { class: "torsion" },
    h("div", { class: "spread" }, h("h3", null, `Torsion ${name}`), button("Remove", remove, { class: "quiet", "aria-label": `Remove torsion ${name}` })),
    later(signal, body));
}

function rangeEditor(bins, torsion, changed) {
  const angleField = (name, value) => h("input", { name, type: "number", min: -180, max: 180, step: "any", value, onchange: typed });
  const [from, to] = [angleField("from", torsion.min), angleField("to", torsion.max)];
  const either = h("input", { name: "either", type: "checkbox", checked: torsion.either_sign, onchange: typed });
  const plot = histogram(bins, (min, max, done) => {
    [from.value, to.value] = [min, max];
    plot.select({ min, max, either_sign: either.checked });
    if (done) typed();
  });
  function typed() {
    if (!from.reportValidity() || !to.reportValidity()) return;
    const complete = from.value !== "" && to.value !== "";
    Object.assign(torsion, { min: complete ? from.valueAsNumber : null, max: complete ? to.valueAsNumber : null, either_sign: either.checked });
    plot.select(torsion);
    changed();
  }
  plot.select(torsion);
  return [plot.element, h("div", { class: "bar range" }, labelled("From", from), labelled("to", to), labelled("either sign", either))];
}
