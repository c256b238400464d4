package wedge

import (
	"fmt"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// Reader turns a drawing into marks. The zero value is ready for use.
type Reader struct {
	m       *mol.Molecule
	strokes []Stroke
	notes   []string
	waiting []bool // atoms at the narrow end of a wedge that is not yet read
	rings   ring.Finder
	ringed  bool // rings is that of m
}

// Read appends to the marks of the drawing m what its strokes, one a bond, and
// the geometry of its double bonds say. It does not judge which marks matter.
// The notes, valid until the next call, tell of wedges that could not be used.
// Stereo that no mark can hold is a *mol.AtomError.
func (r *Reader) Read(m *mol.Molecule, strokes []Stroke) (notes []string, err error) {
	r.m, r.strokes, r.notes, r.ringed = m, strokes, r.notes[:0], false
	r.waiting = buf.Zeroed(r.waiting, len(m.Atoms))
	for _, s := range strokes {
		if s.lift(s.From) != 0 {
			r.waiting[s.From] = true
		}
	}
	axes(m, r.readAxis)
	for atom, waits := range r.waiting {
		if waits {
			if err := r.readAtom(int32(atom)); err != nil {
				return nil, err
			}
		}
	}
	return r.notes, nil
}

func (r *Reader) note(atom int32, format string) {
	r.notes = append(r.notes, fmt.Sprintf(format, atom+1))
}

func (r *Reader) inRing(bond int32, most int) bool {
	if !r.ringed {
		r.rings.Find(r.m)
		r.ringed = true
	}
	return r.rings.Bond[bond] && r.rings.Smallest(r.m, bond, most) > 0
}

// votes gathers what the wedges of one unit say.
type votes struct{ plus, minus, blank bool }

func (v *votes) add(verdict int) {
	v.plus, v.minus, v.blank = v.plus || verdict > 0, v.minus || verdict < 0, v.blank || verdict == 0
}

func (r *Reader) decide(k mol.Mark, v votes) (marked bool) {
	switch {
	case v.plus && v.minus:
		r.note(k.A, "the wedges at atom %d contradict each other, so it is left unspecified")
	case v.plus:
		r.m.Marks, marked = append(r.m.Marks, k), true
	case v.minus:
		r.m.Marks, marked = append(r.m.Marks, k.Inverted()), true
	case v.blank:
		r.note(k.A, "the bonds at atom %d overlap or are in line, so its wedge says nothing and it is left unspecified")
	}
	return marked
}

func (r *Reader) readAxis(x axis) {
	m := r.m
	if x.Kind == mol.CisTrans {
		if cis := x.side(m, 0) * x.side(m, 1); cis != 0 && !r.inRing(x.first, smallRing) && !r.leftOpen(x) {
			m.Marks = append(m.Marks, oriented(x.Mark, cis))
		}
		return
	}
	r.waiting[x.A], r.waiting[x.B] = false, false
	if r.leftOpen(x) {
		return
	}
	var v votes
	for i, l := range x.Ligands {
		if end := x.end(i / 2); l >= 0 {
			if lift := r.strokes[m.BondBetween(end, l)].lift(end); lift != 0 {
				v.add(lift * x.rising(m, i))
			}
		}
	}
	r.decide(x.Mark, v)
}

// leftOpen reports whether an axis is crossed, or has a wavy bond that does not
// belong to a neighbouring centre.
func (r *Reader) leftOpen(x axis) bool {
	m := r.m
	for before, at := x.A, x.inner[0]; ; before, at = at, m.Edges(at)[0].Atom^m.Edges(at)[1].Atom^before {
		if s := r.strokes[m.BondBetween(before, at)].Style; s == Crossed || s == Wavy {
			return true
		}
		if at == x.B {
			break
		}
	}
	for i, l := range x.Ligands {
		if end := x.end(i / 2); l >= 0 {
			if s := r.strokes[m.BondBetween(end, l)]; s.Style == Wavy && (s.From == end || !r.couldOwn(l)) {
				return true
			}
		}
	}
	return false
}

// couldOwn reports whether a wavy bond that starts at atom could be meant for it.
func (r *Reader) couldOwn(atom int32) bool {
	_, ok := center(r.m, atom)
	return ok && r.m.Atoms[atom].Element != mol.N || slices.ContainsFunc(r.m.Edges(atom), func(e mol.Edge) bool {
		return r.m.Bonds[e.Bond].Order == 2 && r.m.Connections(e.Atom) > 1 && !r.inRing(e.Bond, smallRing)
	})
}

func (r *Reader) readAtom(atom int32) error {
	m := r.m
	k, isCenter := center(m, atom)
	switch crowded := m.Connections(atom) > 4; {
	case (crowded || m.Atoms[atom].Element.Metal()) && uniform(m, atom):
		return nil
	case m.Atoms[atom].Element.Metal():
		return &mol.AtomError{Atom: atom, Cause: "metal stereo is not supported; remove the wedges to register the compound without it"}
	case crowded:
		return &mol.AtomError{Atom: atom, Cause: "stereo at an atom with more than four neighbours is not supported; remove the wedges to register the compound without it"}
	case r.atropisomer(atom):
		return &mol.AtomError{Atom: atom, Cause: "atropisomer wedges are not supported; remove them to register the compound without its axis"}
	case r.helical(atom):
		return &mol.AtomError{Atom: atom, Cause: "helicene wedges are not supported; remove them to register the compound without its helix"}
	case !isCenter || k.Ligands[2] < 0:
		if m.Connections(atom) < 4 || r.pointsAtCenter(atom) {
			r.note(atom, "the wedge whose narrow end is at atom %d is ignored, as that atom is no stereocentre")
		}
		return nil
	}
	var v votes
	anyTee := false
	for i, e := range m.Edges(atom) {
		s := r.strokes[e.Bond]
		if s.Style == Wavy && s.From == atom {
			return nil
		}
		if lift := s.lift(atom); lift != 0 {
			volume, tee := rising(m, atom, k.Ligands, i)
			v.add(lift * sign(volume, straight/4))
			anyTee = anyTee || tee
		}
	}
	if r.decide(k, v) && anyTee {
		r.note(atom, "atom %d is drawn as a T with the wedge as its stem; the ligand that is not drawn is taken to lie opposite the wedge, on the same side of the paper")
	}
	return nil
}

// uniform reports whether an atom's ligands allow one arrangement only: there
// are under three, or all but one are the same single atom, as in R-SF5.
func uniform(m *mol.Molecule, atom int32) bool {
	edges := m.Edges(atom)
	if len(edges) < 3 {
		return true
	}
	for _, model := range edges[:2] {
		alike := 0
		for _, e := range edges {
			if m.Degree(e.Atom) == 1 && m.Atoms[e.Atom] == m.Atoms[model.Atom] {
				alike++
			}
		}
		if alike >= len(edges)-1 && (len(edges) != 5 || alike == 5) {
			return true
		}
	}
	return false
}

// pointsAtCenter reports whether a wedge from atom has its wide end at what
// could be a centre, and so may be drawn the wrong way round.
func (r *Reader) pointsAtCenter(atom int32) bool {
	return slices.ContainsFunc(r.m.Edges(atom), func(e mol.Edge) bool {
		_, ok := center(r.m, e.Atom)
		return r.strokes[e.Bond].lift(atom) != 0 && ok && r.m.Connections(e.Atom) == 4
	})
}

// atropisomer reports whether the wedge at atom tilts one end of a hindered
// single bond between two flat atoms.
func (r *Reader) atropisomer(atom int32) bool {
	m := r.m
	if !r.flat(atom) || r.pointsAtCenter(atom) {
		return false
	}
	for _, e := range m.Edges(atom) {
		if m.Bonds[e.Bond].Order != 1 || r.strokes[e.Bond].lift(atom) != 0 || !r.flat(e.Atom) || r.inRing(e.Bond, smallRing-1) {
			continue
		}
		branched := 0
		for _, flank := range slices.Concat(m.Edges(atom), m.Edges(e.Atom)) {
			if flank.Bond != e.Bond && m.Degree(flank.Atom) > 2 {
				branched++
			}
		}
		if branched >= 2 {
			return true
		}
	}
	return false
}

// helical reports whether the wedge at atom tilts a flat ring system beside a
// run of three atoms that each lie in two rings, as on the inside of a helicene.
func (r *Reader) helical(atom int32) bool {
	m := r.m
	fused := func(e mol.Edge) bool {
		return r.flat(e.Atom) && !slices.ContainsFunc(m.Edges(e.Atom), func(f mol.Edge) bool { return !r.inRing(f.Bond, smallRing) })
	}
	var run func(from, at int32, length int) bool
	run = func(from, at int32, length int) bool {
		return length == 0 || slices.ContainsFunc(m.Edges(at), func(e mol.Edge) bool {
			return e.Atom != from && fused(e) && run(at, e.Atom, length-1)
		})
	}
	return m.Atoms[atom].Element == mol.C && m.Connections(atom) == 3 && !r.pointsAtCenter(atom) && run(atom, atom, 3)
}

// flat reports whether an atom is a trigonal carbon or boron, or a nitrogen
// that neither a three-membered ring nor a cage holds in a pyramid.
func (r *Reader) flat(atom int32) bool {
	m := r.m
	if m.Degree(atom) != 3 || m.Connections(atom) != 3 {
		return false
	}
	if e := m.Atoms[atom].Element; e != mol.N {
		return e == mol.C || e == mol.B
	}
	cyclic := 0
	for _, e := range m.Edges(atom) {
		if r.inRing(e.Bond, 3) {
			return false
		}
		if r.rings.Bond[e.Bond] {
			cyclic++
		}
	}
	return cyclic < 3 || m.Valence(atom) > 3
}
