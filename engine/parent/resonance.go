package parent

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// maxHops is how many double bonds a charge is followed through.
const maxHops = 12

// resonance follows a delocalised charge to the atom where a chemist would
// add or remove the proton, so that a pyridone's salt gives the pyridone and
// a nitrophenolate the phenol, wherever the charge was drawn.
type resonance struct {
	m       *mol.Molecule
	watch   *halt.Watch
	rings   ring.Finder
	weights []int8 // by bond; empty until one is needed
	forms   []form
	seen    []bool
}

// form is a resonance form: its parent form with the charge moved two bonds on.
type form struct {
	parent      int32 // -1 for the form as drawn
	via, atom   int32 // the atom passed, and the one that now has the charge
	first, last int32 // the bonds to and from via
	hops        int32
	aromaticity int32 // the weight of its double bonds, beside the form as drawn
}

func (r *resonance) reset(m *mol.Molecule, watch *halt.Watch) {
	r.watch = watch
	r.rings.Watch = watch
	r.m = m
	r.weights = r.weights[:0]
	r.seen = buf.Zeroed(r.seen, len(m.Atoms))
}

// discharge removes one unit of charge of the given sign from an atom, by
// moving a proton in the best resonance form. It reports whether it could.
func (r *resonance) discharge(atom int32, sign int8) bool {
	m := r.m
	r.explore(atom, sign)
	r.watch.Step(maxHops * len(r.forms))
	most := int32(0)
	for _, f := range r.forms {
		r.seen[f.atom] = false
		most = max(most, f.aromaticity)
	}
	best, least := -1, [3]int32{}
	for i, f := range r.forms {
		if !r.exchanges(f, sign) || sign > 0 && r.quaternary(f, most) {
			continue
		}
		// An amide comes first, then the most aromatic rings, then the kind of atom.
		notAmide := int32(buf.Bit(!amideSite(m, f.atom, sign)))
		score := [3]int32{notAmide, -f.aromaticity, r.preference(f.atom, sign)}
		if best < 0 || slices.Compare(score[:], least[:]) < 0 {
			best, least = i, score
		}
	}
	if best < 0 {
		return false
	}
	m.Atoms[atom].Charge -= sign
	m.Atoms[r.forms[best].atom].Hydrogens -= uint8(sign)
	for f := r.forms[best]; f.parent >= 0; f = r.forms[f.parent] {
		m.Bonds[f.first].Order -= uint8(sign)
		m.Bonds[f.last].Order += uint8(sign)
	}
	return true
}

// explore lists, breadth first, a form for each atom that the charge reaches.
// A cation gives up a double bond and makes the next; an anion does the reverse.
func (r *resonance) explore(atom int32, sign int8) {
	m := r.m
	r.forms = append(r.forms[:0], form{parent: -1, via: -1, atom: atom})
	r.seen[atom] = true
	for i := int32(0); int(i) < len(r.forms) && r.forms[i].hops < maxHops; i++ {
		from := r.forms[i]
		for _, first := range m.Edges(from.atom) {
			if !r.shifts(first, -sign) || r.passed(i, first.Atom) {
				continue
			}
			for _, last := range m.Edges(first.Atom) {
				if r.seen[last.Atom] || !r.shifts(last, sign) || r.passed(i, last.Atom) {
					continue
				}
				r.seen[last.Atom] = true
				gain := int32(sign) * (r.weight(last) - r.weight(first))
				r.forms = append(r.forms, form{
					parent: i,
					via:    first.Atom, atom: last.Atom,
					first: first.Bond, last: last.Bond,
					hops:        from.hops + 1,
					aromaticity: from.aromaticity + gain,
				})
			}
		}
	}
}

// shifts reports whether the order of a bond may change by delta.
func (r *resonance) shifts(e mol.Edge, delta int8) bool {
	order := int8(r.m.Bonds[e.Bond].Order) + delta
	return 1 <= order && order <= 3 && !r.m.Atoms[e.Atom].Element.Metal()
}

// The weights of a double bond in a ring that has no saturated carbon.
const fiveRing, sixRing = 2, 3

// weight says how much it counts for an aromatic ring that a bond is double.
func (r *resonance) weight(e mol.Edge) int32 {
	r.findRings()
	return int32(r.weights[e.Bond])
}

func (r *resonance) inRing(atom int32) bool {
	r.findRings()
	return r.rings.Atom[atom]
}

// findRings is put off until it is needed: most ions are ammonium ions.
func (r *resonance) findRings() {
	m := r.m
	if len(r.weights) > 0 {
		return
	}
	r.weights = buf.Zeroed(r.weights, len(m.Bonds))
	r.rings.Find(m)
	saturated := func(atom int32) bool { return m.Connections(atom) > 3 }
	for _, cycle := range r.rings.Rings(m) {
		if len(cycle.Atoms) > 7 || slices.ContainsFunc(cycle.Atoms, saturated) {
			continue
		}
		weight := int8(fiveRing)
		if len(cycle.Atoms) >= 6 {
			weight = sixRing
		}
		for _, bond := range cycle.Bonds {
			r.weights[bond] = weight
		}
	}
}

func (r *resonance) inAromaticRing(atom int32) bool {
	return slices.ContainsFunc(r.m.Edges(atom), func(e mol.Edge) bool { return r.weight(e) > 0 })
}

// quaternary reports whether a cation would have to give up more to lose its
// proton in form f than a protonated pyridone or pyridone imine does. Pralidoxime
// and the hydroxystyryl dyes are quaternary salts, and no salts of quinoid bases.
func (r *resonance) quaternary(f form, most int32) bool {
	onRing := func(e mol.Edge) bool {
		return (e.Atom == f.via || f.via < 0 && r.m.Bonds[e.Bond].Order > 1) && r.inAromaticRing(e.Atom)
	}
	return f.aromaticity < most-sixRing || f.aromaticity < most && !slices.ContainsFunc(r.m.Edges(f.atom), onRing)
}

// passed reports whether atom is on the way to form i.
func (r *resonance) passed(i, atom int32) bool {
	for ; i >= 0; i = r.forms[i].parent {
		if r.forms[i].atom == atom || r.forms[i].via == atom {
			return true
		}
	}
	return false
}

// exchanges reports whether the charged atom of a form can lose or gain a
// proton and be left with its ordinary valence.
func (r *resonance) exchanges(f form, sign int8) bool {
	a := r.m.Atoms[f.atom]
	charge, valence := int(a.Charge), r.m.Valence(f.atom)
	if f.parent < 0 {
		charge, valence = charge-int(sign), valence-int(sign)
	}
	if f.parent >= 0 && charge != 0 || valence != mol.UsualValence(a.Element, charge, 0) {
		return false
	}
	heteroatom := a.Element.ValenceElectrons() >= 5
	if sign > 0 {
		return heteroatom && a.Hydrogens > 0 // an ammonium ion, but no carbocation
	}
	return heteroatom || a.Element == mol.C // an alkoxide or a carbanion, but no borate
}

// amideSite reports whether moving the proton at atom gives an amide, and not
// its imidic acid: an anion takes it on the nitrogen, a cation loses it from the oxygen.
func amideSite(m *mol.Molecule, atom int32, sign int8) bool {
	if sign < 0 {
		return m.Atoms[atom].Element == mol.N && twoBondsFrom(m, atom, func(via, far int32) bool {
			return m.Atoms[via].Element != mol.N && terminalChalcogen(m, far)
		})
	}
	toNitrogen := func(_, far int32) bool { return m.Atoms[far].Element == mol.N }
	return terminalChalcogen(m, atom) && twoBondsFrom(m, atom, toNitrogen)
}

// Where an anion takes its proton, if the rings are left equally aromatic; the best first.
const (
	activeCarbon     = iota // of an open-chain ketone, nitrile or nitroalkane
	nitrogenByCarbon        // which gives 1H-tetrazoles
	otherNitrogen
	enolOxygen
	esterOxygen // an ester or amide keeps its carbonyl group
	otherHeteroatom
	otherCarbon
)

// preference ranks the atoms that leave the rings equally aromatic, best lowest.
func (r *resonance) preference(atom int32, sign int8) int32 {
	m, a := r.m, r.m.Atoms[atom]
	if sign > 0 {
		if a.Element == mol.N {
			return -int32(a.Hydrogens) // amidines as C(=NH)NHR
		}
		return 0
	}
	toWithdrawingGroup := func(via, far int32) bool {
		nitroso := m.Atoms[via].Element == mol.N && m.Degree(via) != 3 // an oxime stays one
		return m.Degree(far) == 1 && m.Atoms[far].Element != mol.C && !nitroso
	}
	toInnerHeteroatom := func(_, far int32) bool { return m.Atoms[far].Element != mol.C && m.Degree(far) > 1 }
	toCarbon := func(e mol.Edge) bool { return m.Atoms[e.Atom].Element == mol.C }
	switch {
	case a.Element == mol.C && !r.inRing(atom) && twoBondsFrom(m, atom, toWithdrawingGroup):
		return activeCarbon
	case a.Element == mol.C:
		return otherCarbon
	case a.Element == mol.N && slices.ContainsFunc(m.Edges(atom), toCarbon):
		return nitrogenByCarbon
	case a.Element == mol.N:
		return otherNitrogen
	case a.Element == mol.O && twoBondsFrom(m, atom, toInnerHeteroatom):
		return esterOxygen
	case a.Element == mol.O:
		return enolOxygen
	}
	return otherHeteroatom
}

// twoBondsFrom reports whether some path of two bonds from atom fits.
func twoBondsFrom(m *mol.Molecule, atom int32, fits func(via, far int32) bool) bool {
	for _, via := range m.Edges(atom) {
		for _, far := range m.Edges(via.Atom) {
			if far.Atom != atom && fits(via.Atom, far.Atom) {
				return true
			}
		}
	}
	return false
}
