package parent

import (
	"cmp"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// findIons sets f.ionic to each atom's charge, less what only draws a polar
// bond (nitro, N-oxide, azide, ylide) or a complex. It reports whether any is left.
func (f *Finder) findIons(m *mol.Molecule) bool {
	f.ionic = buf.Sized(f.ionic, len(m.Atoms))
	for i := range m.Atoms {
		a := &m.Atoms[i]
		f.ionic[i] = a.Charge
		if a.Charge != 0 && coordinated(m, int32(i)) {
			f.ionic[i] = 0
		}
	}
	for i := range f.ionic {
		if f.ionic[i] <= 0 {
			continue
		}
		for _, e := range m.Edges(int32(i)) {
			if paired := min(f.ionic[i], -f.ionic[e.Atom]); paired > 0 {
				f.ionic[i] -= paired
				f.ionic[e.Atom] += paired
			}
		}
	}
	return slices.ContainsFunc(f.ionic, func(q int8) bool { return q != 0 })
}

// neutralise takes a proton from every cation that has one to give, and gives
// one to every anion that can take it. What is left of f.work's charges is
// balanced by its acids, so that a betaine and its salts have one parent.
func (f *Finder) neutralise() error {
	m := &f.work
	if len(f.changes) > 0 { // else it is a standard form still
		if err := f.standardise(); err != nil {
			return err
		}
	}
	f.spare.Set(m)
	f.findIons(m)
	f.resonance.reset(m, &f.watch)
	removed, added := f.discharge(+1), f.discharge(-1)
	mendMarks(m)
	balanced, err := f.balance()
	if err != nil {
		return err
	}
	if removed == 0 && added > 0 && f.spare.Charge() == 0 {
		if err := f.standardise(); err != nil {
			return err
		}
		// An inner salt stays as it is if it came back, or has no acid to come back by.
		f.pieces.split(m)
		if sameProtons(m, &f.spare) || m.Charge() != 0 && f.pieces.count == 1 {
			m.Set(&f.spare)
			return nil
		}
	}
	// A proton that was added and taken back is no change, unless no other would be reported.
	if returned := min(added, balanced); removed > 0 || added != balanced {
		added, balanced = added-returned, balanced-returned
	}
	f.report(deprotonated, "", removed+balanced)
	f.report(protonated, "", added)
	return nil
}

// discharge neutralises the ions of one sign, and returns how many it could.
func (f *Finder) discharge(sign int8) (count int) {
	for i := range f.ionic {
		for f.ionic[i]*sign > 0 && f.resonance.discharge(int32(i), sign) {
			f.ionic[i] -= sign
			count++
		}
	}
	return count
}

// sameProtons reports whether two standard forms have one constitution.
func sameProtons(a, b *mol.Molecule) bool {
	return slices.Equal(a.Atoms, b.Atoms) && slices.Equal(a.Bonds, b.Bonds)
}

// acid is an atom that can give up a proton.
type acid struct {
	rank acidRank
	atom int32
}

// acidRank ranks OH and SH groups by the atom that bears them, the strongest first.
type acidRank int

const (
	protonatedOxide acidRank = iota // of an amine or a pyridine
	sulfonicAcid
	phosphonicAcid
	carboxylicAcid
	mesoionicEnol // as in a protonated sydnone
	notAcidic
)

// balance takes protons from the strongest acids of each component that is
// still a cation, and returns how many.
func (f *Finder) balance() (count int, err error) {
	m := &f.work
	if !f.findIons(m) || len(f.findAcids(m)) == 0 {
		return 0, nil
	}
	if err := f.standardise(); err != nil { // equal acids are told apart by canonical number
		return 0, err
	}
	f.findIons(m)
	f.pieces.split(m)
	f.excess = buf.Zeroed(f.excess, f.pieces.count)
	for i, q := range f.ionic {
		f.excess[f.pieces.component[i]] += int32(q)
	}
	for _, a := range f.findAcids(m) {
		if excess := &f.excess[f.pieces.component[a.atom]]; *excess > 0 {
			m.Atoms[a.atom].Hydrogens--
			m.Atoms[a.atom].Charge--
			*excess--
			count++
		}
	}
	return count, nil
}

// findAcids lists the OH and SH groups that may balance a cation, strongest first.
func (f *Finder) findAcids(m *mol.Molecule) []acid {
	f.acids = f.acids[:0]
	for i := range m.Atoms {
		a := &m.Atoms[i]
		if atom := int32(i); a.Hydrogens == 1 && a.Charge == 0 && terminalChalcogen(m, atom) {
			if rank := f.rankAcid(m, m.Edges(atom)[0].Atom); rank != notAcidic {
				f.acids = append(f.acids, acid{rank, atom})
			}
		}
	}
	slices.SortStableFunc(f.acids, func(a, b acid) int { return cmp.Compare(a.rank, b.rank) })
	return f.acids
}

// rankAcid ranks a hydroxyl group on an atom.
func (f *Finder) rankAcid(m *mol.Molecule, center int32) acidRank {
	element, oxygens := m.Atoms[center].Element, 0
	for _, e := range m.Edges(center) {
		if terminalChalcogen(m, e.Atom) && m.Atoms[e.Atom].Hydrogens == 0 {
			oxygens++
		}
	}
	switch {
	case f.ionic[center] > 0:
		return protonatedOxide
	case element.Metal():
		return notAcidic
	case oxygens > 1:
		return sulfonicAcid
	case oxygens == 1 && element != mol.C:
		return phosphonicAcid
	case oxygens == 1:
		return carboxylicAcid
	case m.Connections(center) < 4 && element == mol.C && f.nearCation(m, center):
		return mesoionicEnol
	}
	return notAcidic
}

// nearCation reports whether a cation is one or two bonds from atom.
func (f *Finder) nearCation(m *mol.Molecule, atom int32) bool {
	cation := func(e mol.Edge) bool { return f.ionic[e.Atom] > 0 && m.Connections(e.Atom) < 4 }
	return slices.ContainsFunc(m.Edges(atom), func(e mol.Edge) bool {
		return cation(e) || slices.ContainsFunc(m.Edges(e.Atom), cation)
	})
}

func terminalChalcogen(m *mol.Molecule, atom int32) bool {
	return m.Atoms[atom].Element.ValenceElectrons() == 6 && m.Degree(atom) == 1
}

// mendMarks lets a lone pair and a proton take each other's place in the
// stereo marks, and drops the marks whose unit is gone.
func mendMarks(m *mol.Molecule) {
	kept := m.Marks[:0]
	for _, k := range m.Marks {
		var ok bool
		if k.Kind == mol.Tetrahedral {
			ok = mendLigands(m, k.A, k.Ligands[:], 4)
		} else {
			bond := m.BondBetween(k.A, k.B)
			ok = (bond < 0 || m.Bonds[bond].Order == 2) &&
				mendLigands(m, k.A, k.Ligands[:2], 3) && mendLigands(m, k.B, k.Ligands[2:], 3)
		}
		if ok {
			kept = append(kept, k)
		}
	}
	m.Marks = kept
}

// mendLigands updates the ligands of an atom with so many places round it, and
// reports whether they still fill those places and differ.
func mendLigands(m *mol.Molecule, atom int32, ligands []int32, places int) bool {
	hydrogens, open := m.Atoms[atom].Hydrogens, places-m.Degree(atom)
	if open != 1 {
		return open == 0 && hydrogens == 0 || open == 2 && hydrogens == 1
	}
	for i, l := range ligands {
		switch {
		case l >= 0:
		case hydrogens == 0:
			ligands[i] = mol.LonePair
		default:
			ligands[i] = mol.Hydrogen
		}
	}
	return hydrogens <= 1
}
