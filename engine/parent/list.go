package parent

import (
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/tautomer"
)

// Class ranks the components of a compound. Those of its highest class are the
// parent, so there is one even when every component is on the list.
type Class uint8

// The classes, lowest first.
const (
	Water Class = iota
	Solvent
	Inorganic // acids, bases and metal ions
	Organic   // acids and bases
	unlisted
)

// Entry is a counter-ion or solvent, in any protonation state.
type Entry struct {
	Name     string
	Class    Class
	Molecule *mol.Molecule
}

// List recognises counter-ions and solvents, whatever their protonation,
// tautomer and configuration.
type List struct {
	formulas map[heavyFormula]bool // spares most components a canonical labelling
	entries  map[string]*Entry
}

// NewList returns the list of the given entries, which it keeps.
func NewList(entries []Entry) *List {
	l := &List{formulas: map[heavyFormula]bool{}, entries: map[string]*Entry{}}
	var namer tautomer.Namer
	for i, e := range entries {
		if name, err := namer.NameUncharged(e.Molecule); err == nil {
			var formula heavyFormula
			for _, a := range e.Molecule.Atoms {
				formula.add(a.Element)
			}
			l.formulas[formula] = true
			l.entries[string(name)] = &entries[i]
		}
	}
	return l
}

// classAt returns the class of e at a net charge. A solvent that has lost a
// proton is a base: sodium methoxide is a salt of methanol.
func (e *Entry) classAt(charge int) Class {
	switch {
	case e == nil:
		return unlisted
	case charge < 0 && e.Class == Water:
		return Inorganic
	case charge < 0 && e.Class == Solvent:
		return Organic
	}
	return e.Class
}

// nameAt returns the name of e at a net charge.
func (e *Entry) nameAt(charge int) string {
	switch listed := e.Molecule.Charge(); {
	case charge < listed:
		return "the anion of " + e.Name
	case charge > listed:
		return "protonated " + e.Name
	}
	return e.Name
}

// heavyFormula is a hash of the elements other than hydrogen, in any order: eleven counts
// of five bits, which elements share and which may overflow.
type heavyFormula uint64

func (f *heavyFormula) add(e mol.Element) {
	if e != mol.H {
		*f += 1 << (e % 11 * 5)
	}
}
