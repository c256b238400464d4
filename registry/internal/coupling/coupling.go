// Package coupling holds structures against the vicinal couplings that a user
// measured: how well a model fits them, and which torsions they allow.
package coupling

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/spectrum"
	"github.com/conreg/conreg/engine/karplus"
	"github.com/conreg/conreg/engine/site"
)

// Subject is a structure whose input had so many atoms.
type Subject struct {
	*site.Structure
	InputAtoms int
}

// measuredBond is the couplings across one bond.
type measuredBond struct {
	karplus.Bond
	measured []karplus.Measured
	given    []int // the place of each in the request
}

func (b *measuredBond) fitter(s *site.Structure, r site.Rotor) *karplus.Fitter {
	f, _ := karplus.NewFitter(s.Molecule, b.Equation, r, b.measured)
	return f
}

// Typed is a coupling as a user gave it, with the input's atoms.
type Typed struct {
	ends  [2]site.Site
	hertz float64
}

// Parse reads couplings such as 2-3=9.5, and checks their tolerance.
func Parse(texts []string, tolerance float64) (list []Typed, err error) {
	if !(tolerance >= 0 && tolerance <= 30) {
		return nil, errors.New("the tolerance is from 0 to 30 Hz")
	}
	for _, text := range texts {
		atoms, value, _ := strings.Cut(strings.ReplaceAll(text, " ", ""), "=")
		first, second, _ := strings.Cut(atoms, "-")
		var c Typed
		_, c.ends[0].Atom, c.ends[0].Hydrogen = spectrum.AtomNamed(first)
		_, c.ends[1].Atom, c.ends[1].Hydrogen = spectrum.AtomNamed(second)
		c.hertz, err = strconv.ParseFloat(strings.TrimSuffix(value, "Hz"), 64)
		if err != nil || c.ends[0].Atom < 0 || c.ends[1].Atom < 0 || !(c.hertz >= 0 && c.hertz <= 30) {
			return nil, fmt.Errorf("%q is not a coupling; write two atoms and up to 30 Hz, as in 2-3=9.5 or 2-3a=4.1", text)
		}
		list = append(list, c)
	}
	if len(list) == 0 {
		return nil, errors.New("a measured coupling is needed")
	}
	return list, nil
}

func measuredBonds(s Subject, typed []Typed) (list []measuredBond, err error) {
	bonds := karplus.Bonds(s.Molecule)
	for given, c := range typed {
		name := fmt.Sprintf("atoms %d and %d", c.ends[0].Atom+1, c.ends[1].Atom+1)
		if n := s.InputAtoms; int(max(c.ends[0].Atom, c.ends[1].Atom)) >= n {
			return nil, fmt.Errorf("%s: the structure has %d atoms", name, n)
		}
		p, q := s.FromInput(c.ends[0]), s.FromInput(c.ends[1])
		i := slices.IndexFunc(bonds, func(b karplus.Bond) bool { return b.A == p.Atom && b.B == q.Atom || b.A == q.Atom && b.B == p.Atom })
		switch {
		case i < 0:
			return nil, fmt.Errorf("%s do not bear protons across a C-C or amide C-N single bond, outside three-membered rings", name)
		case c.ends[0].Hydrogen > 0 && p.Hydrogen == 0 || c.ends[1].Hydrogen > 0 && q.Hydrogen == 0:
			return nil, fmt.Errorf("%s: only a CH2 has hydrogens a and b", name)
		case bonds[i].A != p.Atom:
			p, q = q, p
		}
		j := slices.IndexFunc(list, func(b measuredBond) bool { return b.Bond == bonds[i] })
		if j < 0 {
			j, list = len(list), append(list, measuredBond{Bond: bonds[i]})
		}
		b := &list[j]
		b.measured, b.given = append(b.measured, karplus.Measured{Hydrogens: [2]uint8{p.Hydrogen, q.Hydrogen}, Hertz: c.hertz}), append(b.given, given)
		rotor, ok := s.Rotor(b.A, b.B)
		if !ok {
			return nil, fmt.Errorf("%s: couplings depend on the configuration there, which is not specified", name)
		} else if _, ok := karplus.NewFitter(s.Molecule, b.Equation, rotor, b.measured); !ok {
			return nil, fmt.Errorf("%s have more couplings than pairs of protons", name)
		}
	}
	return list, nil
}

// Fit returns a model's couplings, in the order of those typed, under the symmetry
// that suits them best, and the root mean square of the differences.
func Fit(ctx context.Context, s Subject, typed []Typed) (calculated []float64, deviation float64, err error) {
	bonds, err := measuredBonds(s, typed)
	if err != nil {
		return nil, 0, err
	}
	var ends [][2]int32
	for _, b := range bonds {
		ends = append(ends, [2]int32{b.A, b.B})
	}
	rotors, err := s.FitContext(ctx, ends, func(i int, r site.Rotor) float64 { return bonds[i].fitter(s.Structure, r).Miss(r.Torsion) })
	calculated = make([]float64, len(typed))
	for i, r := range rotors {
		for j, hertz := range bonds[i].fitter(s.Structure, r).Expected(r.Torsion) {
			miss := hertz - bonds[i].measured[j].Hertz
			calculated[bonds[i].given[j]], deviation = hertz, deviation+miss*miss
		}
	}
	return calculated, math.Sqrt(deviation / float64(len(typed))), err
}

const defaultTolerance = 1.5

// Constraint is the torsions that one bond's couplings allow.
type Constraint struct {
	Atoms  []int        // four, from 1 in the input
	Ranges [][2]float64 // the alternatives, in degrees
}

// Constraints returns one for each bond that has couplings. A tolerance of 0 is the default.
func Constraints(s Subject, typed []Typed, tolerance float64) (list []Constraint, err error) {
	tolerance = cmp.Or(tolerance, defaultTolerance)
	bonds, err := measuredBonds(s, typed)
	for _, b := range bonds {
		number := func(atom int32) int {
			in, _ := s.ToInput(site.Site{Atom: atom})
			return int(in.Atom) + 1
		}
		rotor, _ := s.Rotor(b.A, b.B)
		name := fmt.Sprintf("atoms %d and %d", min(number(b.A), number(b.B)), max(number(b.A), number(b.B)))
		if len(rotor.Ends[0].Arms) == 0 || len(rotor.Ends[1].Arms) == 0 {
			return nil, fmt.Errorf("%s: a methyl group turns freely, so its coupling constrains nothing", name)
		}
		c := Constraint{Atoms: []int{number(rotor.Ends[0].Arms[0].Atom), number(b.A), number(b.B), number(rotor.Ends[1].Arms[0].Atom)}}
		if c.Atoms[1] > c.Atoms[2] {
			slices.Reverse(c.Atoms)
		}
		f := b.fitter(s.Structure, rotor)
		for _, allowed := range karplus.Ranges(func(torsion float64) bool { return f.Miss(torsion) <= tolerance }) {
			c.Ranges = append(c.Ranges, [2]float64{allowed.From, allowed.To})
		}
		if len(c.Ranges) == 0 {
			return nil, fmt.Errorf("%s: no one torsion gives those couplings within %v Hz; the bond may be turning, which averages them", name, tolerance)
		}
		list = append(list, c)
	}
	return list, err
}
