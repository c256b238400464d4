package site

import (
	"context"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Arm is a substituent in a Newman projection. Its azimuth, in degrees, runs
// clockwise from the end's first arm, looking from that end to the other.
type Arm struct {
	Atom    int32
	Azimuth float64
}

// End is one end of a Rotor.
type End struct {
	Atom      int32
	Arms      []Arm     // the neighbours off the bond, in the order of the input
	Hydrogens []float64 // the azimuths of the counted hydrogens, a before b
}

// Rotor is the Newman projection of a bond.
type Rotor struct {
	Ends [2]End
	// Torsion is that between the first arms, or NaN without a model or an arm.
	Torsion float64
}

// Rotor returns the projection of a bond between trigonal or tetrahedral atoms:
// measured in a model, and otherwise ideal. It reports false if there is no model
// and an end's configuration is unspecified.
func (s *Structure) Rotor(a, b int32) (r Rotor, ok bool) { return s.rotor(a, b, nil) }

// rotor takes each atom's coordinates from atom at[p], unless at is nil.
func (s *Structure) rotor(a, b int32, at []int32) (r Rotor, ok bool) {
	source := func(atom int32) int32 {
		if at != nil {
			return at[atom]
		}
		return atom
	}
	var okA, okB bool
	r.Ends[0], okA = s.end(a, b, source)
	r.Ends[1], okB = s.end(b, a, source)
	r.Torsion = math.NaN()
	if p, q, c := r.Ends[0].Arms, r.Ends[1].Arms, s.Molecule.Coords; len(p) > 0 && len(q) > 0 && len(c) > 0 {
		r.Torsion = geom.Torsion(c[source(p[0].Atom)], c[source(a)], c[source(b)], c[source(q[0].Atom)])
	}
	return r, okA && okB
}

// azimuthOfA returns the ideal azimuth of hydrogen a of a CH2 whose neighbours are
// the far end and arm. That of b is the opposite.
func azimuthOfA(far, arm int32) float64 {
	if far < arm {
		return 120
	}
	return -120
}

func (s *Structure) end(atom, far int32, source func(int32) int32) (e End, ok bool) {
	m := s.Molecule
	e.Atom = atom
	for _, edge := range m.Edges(atom) {
		if edge.Atom != far {
			e.Arms = append(e.Arms, Arm{Atom: edge.Atom})
		}
	}
	slices.SortFunc(e.Arms, func(p, q Arm) int { return int(s.input[p.Atom] - s.input[q.Atom]) })
	hydrogens, model := int(m.Atoms[atom].Hydrogens), m.Geometry == mol.Model
	azimuth := func(p geom.Vec) float64 {
		return geom.Torsion(m.Coords[source(e.Arms[0].Atom)], m.Coords[source(atom)], m.Coords[source(far)], p)
	}
	for i := 1; i < len(e.Arms) && model; i++ {
		e.Arms[i].Azimuth = azimuth(m.Coords[source(e.Arms[i].Atom)])
	}
	switch {
	case len(e.Arms) == 0:
		e.Hydrogens = []float64{0, 120, -120}[:min(3, hydrogens)]
		return e, true
	case len(e.Arms) == 1 && hydrogens == 1:
		e.Hydrogens = []float64{180}
	case len(e.Arms) == 1 && hydrogens == 2:
		a := azimuthOfA(far, e.Arms[0].Atom)
		e.Hydrogens = []float64{a, -a}
	case len(e.Arms) == 2 && hydrogens == 1:
		if !model {
			k := markAt(s.marks, unit{atom, atom})
			if k == nil {
				return e, false
			}
			e.Arms[1].Azimuth = -120
			if k.Agrees(mol.Mark{A: atom, B: atom, Ligands: [4]int32{far, e.Arms[0].Atom, e.Arms[1].Atom, mol.Hydrogen}}) {
				e.Arms[1].Azimuth = 120
			}
		}
		e.Hydrogens = []float64{geom.Wrap(e.Arms[1].Azimuth/2 + 180)}
	}
	// A hydrogen that the model placed replaces the ideal one that it is near.
	for _, h := range s.placed[source(atom)] {
		for i := 0; i < len(e.Hydrogens) && model; i++ {
			if found := azimuth(h); math.Abs(geom.Wrap(found-e.Hydrogens[i])) < 50 {
				e.Hydrogens[i] = found
			}
		}
	}
	return e, true
}

// Fit returns the rotors of some bonds of a model, under the symmetry that makes
// the greatest misfit least.
func (s *Structure) Fit(bonds [][2]int32, misfit func(bond int, r Rotor) float64) ([]Rotor, error) {
	return s.fit(nil, bonds, misfit)
}

// FitContext is Fit, and stops when ctx is cancelled.
func (s *Structure) FitContext(ctx context.Context, bonds [][2]int32, misfit func(bond int, r Rotor) float64) (rotors []Rotor, err error) {
	var watch halt.Watch
	watch.SetContext(ctx)
	err = watch.Run(func() error {
		rotors, err = s.fit(&watch, bonds, misfit)
		return err
	})
	return rotors, err
}

func (s *Structure) fit(watch *halt.Watch, bonds [][2]int32, misfit func(bond int, r Rotor) float64) ([]Rotor, error) {
	w := searcher{watch: watch}
	var units []unit
	for _, b := range bonds {
		if u := pair(b[0], b[1]); !slices.Contains(units, u) {
			units = append(units, u)
		}
	}
	marks := s.Molecule.Marks
	if err := w.prepare(s.Molecule, &s.group, marks, units); err != nil {
		return nil, err
	}
	const forbidden = math.MaxInt32
	still, at := buf.Identity(nil, len(s.input)), buf.Identity(nil, len(s.input))
	cost := func(item int32, at []int32) (worst int32) {
		if int(item) < w.stereo {
			return forbidden * int32(one(w.parity(marks, item, at) != w.parity(marks, item, still)))
		}
		for i, b := range bonds {
			if pair(b[0], b[1]) == w.units[item] {
				r, _ := s.rotor(b[0], b[1], at)
				worst = max(worst, int32(min(1000*misfit(i, r), forbidden-1)))
			}
		}
		return worst
	}
	if w.chain != nil {
		w.chain.Closest(at, forbidden, cost)
	}
	rotors := make([]Rotor, len(bonds))
	for i, b := range bonds {
		rotors[i], _ = s.rotor(b[0], b[1], at)
	}
	return rotors, nil
}
