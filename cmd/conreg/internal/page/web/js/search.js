// The search view: one box, and below it the hits.

import { all, isInputFault, one } from "./api.js";
import { cards, grid } from "./cards.js";
import { h } from "./dom.js";
import { hitList } from "./hits.js";
import { interpret, isID, isKey, modes } from "./interpret.js";
import { later, Region } from "./region.js";
import { go, link, remember } from "./router.js";
import { formatTorsion, parseTorsion, shapePanel } from "./shape.js";
import { sketchButton } from "./sketcher.js";
import { button, code, compoundLink, count, empty, form, formula, hint, joined, labelled, menu, notice, submit, textField } from "./widgets.js";

const examples = [["a name", "butan*"], ["SMILES", "C(=O)O"], ["SMARTS", "[OX2H][CX4]"], ["a property", "mass<150"]];

function address({ text, mode, stereo, torsions }) {
  return link("search", { q: text, as: mode !== "auto" && mode, stereo: stereo && "1", t: torsions.map(formatTorsion) });
}

export function searchView({ parameters }, signal) {
  const search = {
    text: parameters.get("q")?.trim() ?? "",
    mode: Object.hasOwn(modes, parameters.get("as")) ? parameters.get("as") : "auto",
    stereo: parameters.has("stereo"),
    torsions: parameters.getAll("t").map(parseTorsion),
  };
  return [h("h1", { class: "unseen" }, "Search"), searchForm(search), later(signal, () => (search.text ? results(search, signal) : welcome(signal)))];
}

function searchForm(search) {
  const box = textField("input", {
    id: "query", type: "search", "data-first": true, "aria-label": "Id, name, SMILES or SMARTS", placeholder: "Id, name, SMILES or SMARTS",
  }, search.text);
  const mode = menu({ id: "mode", "aria-label": "Search as" }, modes, search.mode);
  const stereo = h("input", { id: "stereo", type: "checkbox", checked: search.stereo });
  const send = () => {
    const text = box.value.trim();
    // Torsions name the atoms of one query only.
    const torsions = text === search.text ? search.torsions.filter(Boolean) : [];
    go(address({ text, mode: mode.value, stereo: stereo.checked, torsions }));
  };
  const drawn = ({ line }) => {
    box.value = line;
    if (mode.value !== "similar") mode.value = "auto";
    send();
  };
  return form({ class: "bar search", role: "search" }, send, box, sketchButton(box, drawn), mode, labelled("Match stereo", stereo), submit("Search"));
}

async function welcome(signal) {
  const stats = await one("stats", {}, signal);
  if (stats.compounds === 0) {
    return empty("This registry is empty", h("a", { href: link("register") }, "Register"), " a structure or a file of them, and search for it here.");
  }
  const first = await all("find", { where: "mass>0", limit: 12 }, signal);
  return [
    hint("Try ", joined(examples.map(([kind, q]) => [kind, " ", h("a", { href: link("search", { q }) }, code(q))])), ". A substructure can then be given a shape."),
    h("h2", { class: "summary" }, `${count(stats.compounds - stats.retired, "compound")} and ${count(stats.conformers, "conformer")}`),
    grid(await cards(first, (hit) => formula(hit.formula), signal)),
  ];
}

async function results(search, signal) {
  if (search.mode !== "text" && (isID(search.text) || isKey(search.text))) {
    location.replace(link(`compound/${search.text}`));
    return null;
  }
  document.title = `${search.text} · conreg`;
  const { mode, skeleton, fault } = await interpret(search.text, search.mode, signal);
  if (mode === "text") return textResults(search, fault, signal);
  if (mode === "similar") return similarResults(search, signal);
  return substructureResults(search, mode === "smarts", skeleton, signal);
}

async function textResults({ text }, fault, signal) {
  // A systematic name has brackets and signs that the query language would read.
  const literal = /[(),:=]/.test(text) && !fault ? [`"${text.replaceAll('"', " ")}"`] : [];
  for (const where of [text, ...literal]) {
    const page = async (shown, limit) => (await all("find", { where, limit: shown.length + limit }, signal)).slice(shown.length);
    try {
      const list = await hitList({ page, noun: "compound", readAs: "by name or property", detail: (hit) => formula(hit.formula) }, signal);
      if (list) return list;
    } catch (error) {
      if (!isInputFault(error)) throw error;
      fault ||= error;
    }
  }
  if (fault) throw fault;
  return empty("No name or property matches", "Whole words are matched: end one with * to match its beginning, as in ", code("chloro*"), ". Or search by structure.");
}

function similarResults({ text }, signal) {
  return hitList({
    page: (shown, limit) => all("similar", { query: text, threshold: 0.2, after: shown.at(-1)?.id, limit }, signal),
    noun: "compound",
    readAs: "with a similarity of 0.2 or more",
    detail: (hit) => `similarity ${hit.similarity.toFixed(2)}`,
    none: empty("Nothing is similar", "No compound reaches a similarity of 0.2. Try a part of the structure as a substructure."),
  }, signal);
}

function substructureResults(search, smarts, skeleton, signal) {
  if (search.torsions.includes(null)) {
    return empty("This link has a torsion that cannot be read", h("a", { href: address({ ...search, torsions: [] }) }, "Search without torsions"), ".");
  }
  const matching = { smarts, stereo: search.stereo };
  const hits = new Region(signal, { id: "hits" });
  const refresh = () => hits.load((signal) => substructureHits(search, matching, signal));
  const changed = () => {
    remember(address(search));
    refresh();
  };
  const asText = search.mode === "auto" && /^\w+$/.test(search.text) &&
    hint("Read as a structure. ", button("Search for it as a name", () => go(address({ ...search, mode: "text" })), { class: "quiet" }));
  const unmatched = !search.stereo && /[@/\\]/.test(search.text) && !smarts && notice("The query's stereo marks are ignored unless you tick Match stereo.");
  return h("div", { class: "beside" },
    shapePanel(skeleton, { query: search.text, ...matching }, search.torsions, changed, signal),
    h("div", null, unmatched, !smarts && later(signal, () => exactMatch(search.text, signal)), refresh(), asText));
}

async function exactMatch(text, signal) {
  const [entry] = await all("lookup", { inputs: [text] }, signal).catch(() => []);
  return entry?.id && notice("This very structure is registered as ", compoundLink(entry.id), entry.retired && " (retired)", ".");
}

function substructureHits({ text, torsions }, matching, signal) {
  const ranges = torsions.filter((torsion) => torsion.min != null);
  const request = { ...matching, torsions: ranges };
  const last = (shown) => shown.at(-1)?.conformer ?? shown.at(-1)?.id;
  return hitList({
    page: (shown, limit) => all("search", { query: text, ...request, after: last(shown), limit }, signal),
    total: () => one("search/count", { queries: text, ...request }, signal).then((row) => (row.error ? null : row.hits)),
    noun: ranges.length > 0 ? "conformer" : "compound",
    readAs: ranges.length > 0 ? "in this shape" : `with this ${matching.smarts ? "SMARTS pattern" : "substructure"}`,
    detail: (hit) => hit.torsions?.map((angle) => `${Math.round(angle)}°`.replace("-180", "180").replace("-", "−")).join(", "),
    none: ranges.length > 0
      ? empty("No conformer has this shape", "Widen a range, or remove a torsion.")
      : empty("No compound contains this", "Try a smaller part of it", matching.stereo && ", or leave stereo unmatched", ". If it is new, ",
        h("a", { href: link("register", { smiles: !matching.smarts && text }) }, "register it"), "."),
  }, signal);
}
