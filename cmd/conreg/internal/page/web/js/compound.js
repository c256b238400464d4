// The compound view: all that is known of one compound.

import { one } from "./api.js";
import { cards, grid } from "./cards.js";
import { conformersPanel, listLimit } from "./conformers.js";
import { h } from "./dom.js";
import { downloads } from "./download.js";
import { historyPanel } from "./history.js";
import { drawing } from "./picture.js";
import { later, Region } from "./region.js";
import { link } from "./router.js";
import { assignedSpectrum, formatShift, nucleusName, siteName } from "./spectrum.js";
import { relation } from "./verdicts.js";
import { code, compoundLink, count, facts, formula, hint, joined, labelled, notice, panel } from "./widgets.js";

export function compoundView({ argument }, signal) {
  const [id, conformer] = argument.split(".");
  return later(signal, async () => {
    const compound = await one("show", { id, limit: listLimit }, signal);
    document.title = `${compound.id} ${compound.name ?? ""} · conreg`;
    return [
      h("div", { class: "spread" },
        h("h1", null, h("span", { class: "id" }, compound.id), " ", compound.name),
        downloads(compound.id, () => [compound.id], signal)),
      compound.retired && retirement(compound.retired),
      h("section", { id: "identity", class: "panel halves" }, structure(compound, signal), description(compound)),
      compound.omitted && omissions(compound),
      conformersPanel(compound, conformer && `${compound.id}.${conformer}`, signal),
      spectraPanel(compound, signal),
      relativesPanel(compound, signal),
      compound.properties && panel("properties", "Properties", facts(compound.properties.map(({ name, value }) => [name, value]))),
      historyPanel(compound.history),
    ];
  });
}

function omissions({ id, omitted }) {
  const nouns = { synonyms: ["synonym"], properties: ["property value"], conformers: ["conformer"], spectra: ["spectrum", "spectra"], history: ["event"] };
  const lists = Object.entries(omitted).map(([list, n]) => count(n, ...nouns[list]));
  return notice(`Long lists are cut, which leaves out ${lists.join(", ")}. For all, run `, code(`conreg show ${id} --limit 0`), ".");
}

function retirement({ reason, replaced_by }) {
  return notice(h("strong", null, "Retired: "), reason, replaced_by && [". Use ", compoundLink(replaced_by), " instead."]);
}

function structure({ id, smiles }, signal) {
  const frame = new Region(signal, { class: "frame large" });
  const draw = () => frame.load((signal) => drawing({ compounds: [{ id }], cip: true, numbers: numbers.checked }, smiles, 1.6, signal));
  const numbers = h("input", { type: "checkbox", onchange: draw });
  return h("div", null, draw(), labelled("Atom numbers", numbers));
}

function description(compound) {
  return h("div", null,
    facts([
      ["Also named", compound.synonyms?.join("; ")],
      ["Formula", formula(compound.formula)],
      ["Mass", `${compound.mass.toFixed(2)} (exact ${compound.exact_mass.toFixed(4)})`],
      ["SMILES", code(compound.smiles)],
      ["Stereo", compound.cip?.join(", ")],
      ["Constitution key", code(compound.constitution)],
      ["Configuration key", code(compound.configuration)],
      ["Parent key", code(compound.parent)],
      ["Tautomer key", code(compound.tautomer)],
    ]),
    h("p", { class: "bar links" },
      h("a", { href: link("search", { q: compound.smiles, as: "similar" }) }, "Similar compounds"),
      h("a", { href: link("search", { q: compound.smiles, as: "smiles" }) }, "Use as a substructure"),
      h("a", { href: link("predict", { q: compound.id }) }, "Predict its spectrum")));
}

function relativesPanel({ relatives, more_relatives }, signal) {
  return panel("relatives", "Relatives",
    relatives ? later(signal, async () => grid(await cards(relatives, relation, signal))) : hint("No stereoisomer, salt or tautomer of it is registered."),
    more_relatives && hint("There are more. Search for it as a substructure to find them all."));
}

function spectraPanel({ id, smiles, spectra }, signal) {
  if (!spectra) {
    return panel("spectra", "Spectra", hint("None is stored. ", h("a", { href: link("predict", { q: id }) }, "Predict one"), ", or add yours with ", code("conreg nmr add"), "."));
  }
  return panel("spectra", "Spectra", later(signal, async () => {
    const drawn = await drawing({ compounds: [{ id }], numbers: true }, smiles, 1.4, signal);
    return spectra.map((spectrum) => {
      const peaks = (spectrum.peaks ?? []).map(({ shift, multiplicity, sites = [] }) => ({
        shift, multiplicity, atoms: sites.map((site) => site.atom), label: sites.map(siteName).join(", "), height: Math.max(sites.length, 1),
      }));
      const shifts = peaks.map((peak) => formatShift(peak.shift, spectrum.nucleus)).join(", ");
      return [h("h3", null, conditions(spectrum)), hint(`δ ${shifts}`), assignedSpectrum(drawn.cloneNode(true), spectrum.nucleus, peaks).element];
    });
  }));
}

function conditions({ nucleus, solvent, frequency, temperature, calculated, method }) {
  return joined([nucleusName(nucleus), solvent, frequency && `${frequency} MHz`, temperature && `${temperature} K`, calculated && "calculated", method], " · ");
}
