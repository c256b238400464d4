package query

import (
	"slices"

	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/lewis"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
)

const (
	maxForms     = 64
	maxPathSteps = 50000 // for all the forms of one query
)

// lewisForms returns m, its standard Lewis structure, and the structures made
// of that by moving charges along conjugated paths and double bonds round
// rings, all with aromatic flags. A target is in standard form, but its other
// atoms may have decided for another drawing of the part that it shares with m.
// m is used as scratch.
func lewisForms(watch *halt.Watch, m *mol.Molecule) []*mol.Molecule {
	r := resonance{m: m, onPath: make([]bool, len(m.Atoms))}
	r.rings.Watch = watch
	r.rings.Find(m)
	r.cycles = r.rings.Rings(m)
	r.keep()
	if !plain(m) {
		standardizer := lewis.Standardizer{Watch: watch}
		standardizer.Standardize(m)
		r.keep()
	}
	for i := len(r.forms) - 1; i < len(r.forms); i++ {
		form := r.forms[i]
		watch.Step(len(m.Atoms))
		m.Set(form)
		for atom := range int32(len(m.Atoms)) {
			r.moveCharge(atom)
		}
		for bond, b := range form.Bonds {
			if r.rings.Bond[bond] && !b.Aromatic {
				r.shiftRing(int32(bond))
			}
		}
	}
	return r.forms
}

// plain reports whether every atom is uncharged and has its least valence.
func plain(m *mol.Molecule) bool {
	for i, a := range m.Atoms {
		if a.Charge != 0 || m.Valence(int32(i)) != mol.UsualValence(a.Element, 0, 0) {
			return false
		}
	}
	return true
}

type resonance struct {
	forms     []*mol.Molecule
	m         *mol.Molecule // the form being changed
	rings     ring.Finder
	cycles    []ring.Ring
	perceiver aromatic.Perceiver
	onPath    []bool
	steps     int

	first  int8  // what the path adds to the order of its first bond
	charge int8  // the one that is moving, or 0 on the way round a ring
	carbon bool  // the charge started on carbon, so it may end on one
	start  int32 // the first bond of the way round a ring
	home   int32 // and the atom where it ends
}

// keep adds the present form if a match could tell it from the others.
func (r *resonance) keep() {
	r.perceiver.PerceiveIn(r.m, &r.rings, r.cycles)
	same := func(form *mol.Molecule) bool {
		return slices.Equal(form.Atoms, r.m.Atoms) &&
			slices.EqualFunc(form.Bonds, r.m.Bonds, func(a, b mol.Bond) bool { return BondsLike(a) == BondsLike(b) })
	}
	if r.steps += len(r.m.Atoms); len(r.forms) < maxForms && !slices.ContainsFunc(r.forms, same) {
		r.forms = append(r.forms, r.m.Clone())
	}
}

// shiftRing exchanges the single and double bonds of the rings through a bond,
// as in cyclooctatetraene.
func (r *resonance) shiftRing(bond int32) {
	b := &r.m.Bonds[bond]
	if b.Order > 2 {
		return
	}
	change := 3 - 2*int8(b.Order)
	r.charge, r.first, r.start, r.home = 0, change, bond, b.A
	b.Order, r.onPath[b.A] = 3-b.Order, true
	r.walk(b.B, -change)
	b.Order, r.onPath[b.A] = 3-b.Order, false
}

func (r *resonance) moveCharge(atom int32) {
	a := &r.m.Atoms[atom]
	if electrons := a.Element.ValenceElectrons(); a.Charge*a.Charge != 1 || electrons < 4 || electrons > 6 {
		return
	}
	// An anion or a carbocation gains a bond as it loses its charge; an onium ion loses one.
	r.charge, r.carbon, r.first = a.Charge, a.Element == mol.C, 1
	if a.Charge > 0 && !r.carbon {
		r.first = -1
	}
	a.Charge = 0
	r.walk(atom, r.first)
	a.Charge = r.charge
}

// walk goes on from atom over a bond whose order it changes by change.
func (r *resonance) walk(atom int32, change int8) {
	r.onPath[atom] = true
	for _, e := range r.m.Edges(atom) {
		b := &r.m.Bonds[e.Bond]
		order := int8(b.Order) + change
		if r.steps++; order < 1 || order > 3 || r.steps > maxPathSteps || len(r.forms) == maxForms ||
			r.charge == 0 && (order > 2 || !r.rings.Bond[e.Bond]) {
			continue
		}
		b.Order = uint8(order)
		switch even := change != r.first; {
		case !r.onPath[e.Atom]:
			if even && r.charge != 0 {
				r.settle(e.Atom)
			}
			r.walk(e.Atom, -change)
		case even && r.charge == 0 && e.Atom == r.home && e.Bond != r.start:
			r.keep()
		}
		b.Order = uint8(order - change)
	}
	r.onPath[atom] = false
}

// settle puts the charge on atom if that gives it its usual valence.
func (r *resonance) settle(atom int32) {
	a := &r.m.Atoms[atom]
	electrons := a.Element.ValenceElectrons()
	if a.Charge == 0 && (electrons == 5 || electrons == 6 || r.carbon && a.Element == mol.C) &&
		r.m.Valence(atom) == mol.UsualValence(a.Element, int(r.charge), 0) {
		a.Charge = r.charge
		r.keep()
		a.Charge = 0
	}
}
