// A compound's conformers: one in 3D, and how close each of the others is to it.

import { all, ApiError, one } from "./api.js";
import { fill, h } from "./dom.js";
import { failure, Region } from "./region.js";
import { link, remember } from "./router.js";
import { model } from "./viewer.js";
import { button, code, count, hint, notice, numberCell, panel, row, table } from "./widgets.js";

const shellCount = 4;

/** The most entries in any list of a compound's page. */
export const listLimit = 100;

/** Makes the panel, showing at first the conformer whose id is wanted. */
export function conformersPanel(compound, wanted, signal) {
  const stage = new Region(signal, { class: "stage" });
  const { conformers } = compound;
  if (!conformers) {
    const build = () => stage.load((signal) => builtModel(compound, signal));
    return panel("conformers", "Conformers", hint("None is stored. Register a 3D file to add one, or ", button("build a model to look at", build, { class: "quiet" })), stage.element);
  }
  if (compound.omitted?.conformers) return ensemblePanel(compound, wanted, stage, signal);
  const torsions = new Region(signal);
  const lines = conformers.map((conformer) => {
    const choose = () => {
      remember(link(`compound/${conformer.id}`));
      select(conformer);
    };
    const [chooser, shells, deviation] = [button(conformer.id, choose, { class: "quiet id" }), h("td"), numberCell()];
    const name = conformer.name !== compound.name && h("div", { class: "hint" }, conformer.name);
    return { conformer, chooser, shells, deviation, element: row(null, [chooser, name], code(conformer.conformation), shells, deviation) };
  });
  const select = (chosen) => {
    for (const { conformer, chooser, element, shells, deviation } of lines) {
      element.classList.toggle("lit", conformer === chosen);
      chooser.setAttribute("aria-pressed", String(conformer === chosen));
      fill(shells, conformer === chosen && "shown");
      fill(deviation);
    }
    stage.load((signal) => storedModel(chosen, signal));
    torsions.load(async (signal) => {
      const fault = await compare(chosen, lines, signal).catch(failure);
      return [fault, torsionTable(await conformerOf(chosen.id, signal))];
    });
  };
  const first = conformers.find(({ id }) => id === wanted);
  select(first ?? conformers[0]);
  return panel("conformers", "Conformers",
    wanted && !first && notice(`There is no conformer ${wanted}. The first is shown.`),
    h("div", { class: "halves" }, stage.element, h("div", null,
      h("div", { class: "limited" }, table(["Conformer", "Code", "Shared shells", "Deviation#"], lines.map((line) => line.element))),
      lines.length > 1 && legend(),
      torsions.element)));
}

/** Of more conformers than can be listed, those closest to the one shown are. */
function ensemblePanel(compound, wanted, stage, signal) {
  const side = new Region(signal);
  const select = (id) => side.load(async (signal) => {
    const [chosen, closest] = await Promise.all([conformerOf(id, signal), all("near", { conformer: id, retired: true, limit: listLimit }, signal)]);
    stage.load((signal) => storedModel(chosen, signal));
    const rows = closest.map((near) => {
      const choose = () => {
        remember(link(`compound/${near.conformer}`));
        select(near.conformer);
      };
      const shown = near.conformer === chosen.id;
      const name = near.name !== compound.name && h("div", { class: "hint" }, near.name);
      return row({ class: shown && "lit" }, [button(near.conformer, choose, { class: "quiet id", "aria-pressed": String(shown) }), name],
        shown ? "shown" : sharedShells(near), numberCell(shown ? undefined : near.deviation, 0, "°"));
    });
    return [
      hint(`The ${closest.length} closest to ${chosen.id} of ${count(compound.conformers.length + compound.omitted.conformers, "conformer")}.`),
      h("div", { class: "limited" }, table(["Conformer", "Shared shells", "Deviation#"], rows)), legend(), torsionTable(chosen),
    ];
  });
  select(wanted ?? compound.conformers[0].id);
  return panel("conformers", "Conformers", h("div", { class: "halves" }, stage.element, side.element));
}

function legend() {
  return hint("Each shell that a conformer shares with the one shown halves the grid on which their torsions agree. Deviation is the largest difference in a torsion.");
}

function sharedShells({ shells }) {
  return [h("span", { class: "shells", "aria-hidden": "true" }, "●".repeat(shells).padEnd(shellCount, "○")), ` ${shells} of ${shellCount}`];
}

async function compare(chosen, lines, signal) {
  const neighbours = new Map((await all("near", { conformer: chosen.id, retired: true }, signal)).map((near) => [near.conformer, near]));
  for (const { conformer, shells, deviation } of lines) {
    const near = neighbours.get(conformer.id);
    if (!near || conformer === chosen) continue;
    fill(shells, sharedShells(near));
    fill(deviation, `${near.deviation.toFixed(0)}°`);
  }
}

async function conformerOf(id, signal) {
  return (await one("show", { id, limit: 1 }, signal)).conformers[0];
}

function torsionTable({ id, bonds }) {
  return bonds && h("details", null, h("summary", null, `Torsions of ${id}`),
    table(["Atoms", "Angle#", "Letter"], bonds.map((bond) => row(null, bond.atoms.join("–"), numberCell(bond.angle, 1, "°"), code(bond.letter)))));
}

async function storedModel({ id, coordinates }, signal) {
  if (!coordinates) return notice(`${id} was registered as torsions and has no coordinates. Make a model of its code with `, code("conreg build --code"), ".");
  const pieces = await all("export", { format: "sdf", ids: [id] }, signal);
  const fault = pieces.find((piece) => piece.error);
  if (fault) throw new ApiError("failed", fault.error);
  return model(pieces.map((piece) => piece.text).join(""), `Model of ${id}`, signal);
}

async function builtModel({ id, smiles }, signal) {
  const built = await one("build", { inputs: [smiles] }, signal);
  if (built.error) throw new ApiError("failed", built.error);
  return [await model(built.sdf, `Model of ${id}`, signal), hint("Built with a force field, and not stored. Where stereo is unspecified, one form was picked. Its code is ", code(built.conformation), ".")];
}
