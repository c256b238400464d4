package nmr

import (
	"fmt"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/registry/internal/round"
)

// Site names a nucleus, or the like hydrogens on one atom, with a sample's own atom numbers.
type Site struct {
	Atom         int    // from 1; for a hydrogen, the atom that bears it
	Hydrogen     string // "a" or "b" for one of two
	HydrogenAtom int    // the hydrogen's own number, if it has one
}

// Label returns the site as it is typed: 3, or 3a.
func (s Site) Label() string { return fmt.Sprint(s.Atom, s.Hydrogen) }

// site names a site of the sample's standard form.
func (s *Sample) site(n site.Nucleus, at site.Site) Site {
	in, hydrogen := s.ToInput(at)
	named := Site{Atom: int(in.Atom) + 1, Hydrogen: [...]string{"", "a", "b"}[in.Hydrogen]}
	if s.Counted(n, at.Atom) {
		named.HydrogenAtom = int(hydrogen) + 1
	}
	return named
}

// Rounded keeps the decimals of a shift that mean something for its nucleus.
func Rounded(n site.Nucleus, ppm float64) float64 {
	if n.Element == mol.H {
		return round.Decimals(ppm, 3)
	}
	return round.Decimals(ppm, 2)
}
