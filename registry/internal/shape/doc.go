// Package shape judges stored conformers by their shape: whether some atoms have
// given torsions and distances, how like an example they are, how one torsion is
// distributed, and which conformers of a compound are near a given one.
//
// A model is measured from its coordinates and a typed conformer from its
// torsions, under every match of the query and every choice among like hydrogens.
// Likeness is the number of shared shells of the conformation code, and then the
// largest difference in any torsion; engine/conform defines both. Package search
// finds the compounds that are judged here.
package shape
