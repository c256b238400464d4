// A compound's conformers: one in 3D, and how close each of the others is to it.

import { all, ApiError, one } from "./api.js";
import { fill, h } from "./dom.js";
import { failure, Region } from "./region.js";
import { link, remember } from "./router.js";
import { model } from "./viewer.js";
import { button, code, hint, notice, numberCell, panel, row, table } from "./widgets.js";

const shellCount = 4;

/** Makes the panel, showing at first the conformer whose id is wanted. */
export function conformersPanel(compound, wanted, signal) {
  const stage = new Region(signal, { class: "stage" });
  const { conformers } = compound;
  if (!conformers) {
    const build = () => stage.load((signal) => builtModel(compound, signal));
    return panel("conformers", "Conformers", hint("None is stored. Register a 3D file to add one, or ", button("build a model to look at", build, { class: "quiet" })), stage.element);
  }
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
      return [fault, await torsionTable(chosen, signal)];
    });
  };
  const first = conformers.find(({ id }) => id === wanted);
  select(first ?? conformers[0]);
  return panel("conformers", "Conformers",
    wanted && !first && notice(`There is no conformer ${wanted}. The first is shown.`),
    h("div", { class: "halves" }, stage.element, h("div", null,
      h("div", { class: "limited" }, table(["Conformer", "Code", "Shared shells", "Deviation#"], lines.map((line) => line.element))),
      lines.length > 1 && hint("Each shell that a conformer shares with the one shown halves the grid on which their torsions agree. Deviation is the largest difference in a torsion."),
      torsions.element)));
}

async function compare(chosen, lines, signal) {
  const neighbours = new Map((await all("near", { conformer: chosen.id, retired: true }, signal)).map((near) => [near.conformer, near]));
  for (const { conformer, shells, deviation } of lines) {
    const near = neighbours.get(conformer.id);
    if (!near || conformer === chosen) continue;
    const dots = "●".repeat(near.shells).padEnd(shellCount, "○");
    fill(shells, h("span", { class: "shells", "aria-hidden": "true" }, dots), ` ${near.shells} of ${shellCount}`);
    fill(deviation, `${near.deviation.toFixed(0)}°`);
  }
}

async function torsionTable({ id }, signal) {
  const [{ bonds }] = (await one("show", { id }, signal)).conformers;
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
