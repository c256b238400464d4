package site

import (
	"context"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/buf"
)

// Analyzer is the workspace that makes Structures. The zero value is ready.
type Analyzer struct {
	namer      identity.Namer
	aromatic   aromatic.Perceiver
	searcher   searcher
	inversions inversions
	watch      halt.Watch
}

// SetContext makes Analyze return ctx's error soon after ctx is cancelled.
func (a *Analyzer) SetContext(ctx context.Context) {
	a.namer.SetContext(ctx)
	a.watch.SetContext(ctx)
}

// Analyze returns the structure of a molecule, which shares nothing with it.
func (a *Analyzer) Analyze(input *mol.Molecule) (s *Structure, err error) {
	a.searcher.watch = &a.watch
	err = a.watch.Run(func() error {
		s, err = a.analyze(input)
		return err
	})
	return s, err
}

func (a *Analyzer) analyze(input *mol.Molecule) (*Structure, error) {
	id, err := a.namer.Name(input)
	if err != nil {
		return nil, err
	}
	if len(id.Molecule.Atoms) > maxAtoms {
		return nil, errTooLarge
	}
	m := id.Molecule.Clone()
	m.Coords, m.Geometry = nil, mol.NoCoords
	s := &Structure{
		Molecule: m, Constitution: slices.Clone(id.Constitution), Configuration: slices.Clone(id.Configuration),
		input: make([]int32, len(m.Atoms)), orbit: id.Group().Orbits(nil),
	}
	for i := range int32(len(m.Atoms)) {
		s.input[i] = id.Source(i)
	}
	relabelled(&s.group, id.Group(), buf.Identity(nil, len(m.Atoms)))
	a.aromatic.Perceive(m)
	s.classify()
	if input.Geometry == mol.Model {
		if err := s.listBonds(id); err != nil {
			return nil, err
		}
	}
	specified, err := a.fill(s, id.Units())
	if err != nil {
		return nil, err
	}
	v := view{input: input}
	a.align(s, &v, specified)
	s.place(&v)
	return s, nil
}

func (s *Structure) classify() {
	m := s.Molecule
	// One Lewis form may make only one of two equivalent rings aromatic.
	aromatic := make([]bool, len(m.Atoms))
	for i, a := range m.Atoms {
		aromatic[s.orbit[i]] = aromatic[s.orbit[i]] || a.Aromatic
	}
	s.kinds = make([]Kind, len(m.Atoms))
	for i, a := range m.Atoms {
		s.kinds[i] = Kind{a.Element, a.Isotope, a.Hydrogens, uint8(m.Degree(int32(i))), aromatic[s.orbit[i]]}
	}
}

// listBonds takes the bonds and grids of the compound's own conformation code.
func (s *Structure) listBonds(id *identity.Identity) error {
	f, err := id.Frame()
	if err != nil {
		return err
	}
	s.grids = make([]int, len(s.Molecule.Bonds))
	for _, b := range f.Bonds {
		if bond := s.Molecule.BondBetween(b.Ends[0].Atom, b.Ends[1].Atom); bond >= 0 {
			s.grids[bond] = b.Grid
		}
	}
	return nil
}

// grid returns the number of positions of a model's bond, or 0 if it is not listed.
func (s *Structure) grid(a, b int32) int { return s.grids[s.Molecule.BondBetween(a, b)] }

// isImine reports whether a mark is that of C=NH, whose hydrogen changes sides too
// fast to split any signal.
func isImine(k mol.Mark) bool {
	l := k.Ligands
	return k.Kind == mol.CisTrans && (max(l[0], l[1]) < 0 || max(l[2], l[3]) < 0)
}

// choice is a run of marks that can only be inverted together.
type choice struct {
	from, to int
	formal   bool // it cannot change the stereoisomer
}

// choices gives each unit without a mark an arbitrary one, in complete.
func (s *Structure) choices(units *stereo.Units) (choices []choice, err error) {
	roles, err := units.Roles()
	if err != nil {
		return nil, err
	}
	add := func(list []int32, parities []stereo.Parity) {
		c := choice{from: len(s.complete), formal: len(list) == 1 && roles[list[0]] == stereo.Formal}
		for i, u := range list {
			if k := units.Mark(u, parities[i]); roles[u] != stereo.Labile && !isImine(k) && markAt(s.complete, unitOf(k)) == nil {
				s.complete = append(s.complete, k)
			}
		}
		if c.to = len(s.complete); c.to > c.from {
			choices = append(choices, c)
		}
	}
	for _, cage := range units.Cages {
		add(cage.Units, cage.Parities)
	}
	for u := range int32(len(units.List)) {
		add([]int32{u}, []stereo.Parity{stereo.Plus})
	}
	return choices, nil
}

// relatedMarks returns the marks whose relative configuration is known: of several
// stereo groups, only the largest.
func relatedMarks(marks []mol.Mark) []mol.Mark {
	var largest mol.Group
	sizes := map[mol.Group]int{}
	for _, k := range marks {
		if k.Kind == mol.CisTrans {
			continue
		}
		if sizes[k.Group]++; sizes[k.Group] > sizes[largest] {
			largest = k.Group
		}
	}
	return slices.DeleteFunc(slices.Clone(marks), func(k mol.Mark) bool { return k.Kind != mol.CisTrans && k.Group != largest })
}

// fill sets marks and complete, and returns how many of marks are specified.
func (a *Analyzer) fill(s *Structure, units *stereo.Units) (specified int, err error) {
	s.marks = relatedMarks(s.Molecule.Marks)
	specified, s.complete = len(s.marks), slices.Clone(s.marks)
	choices, err := s.choices(units)
	if err != nil || len(choices) == 0 {
		return specified, err
	}
	if i := slices.IndexFunc(s.marks, func(k mol.Mark) bool { return k.Kind != mol.CisTrans }); i >= 0 {
		for j := specified; j < len(s.complete); j++ {
			s.complete[j].Group = s.marks[i].Group
		}
	}
	if err := a.searcher.prepare(s.Molecule, &s.group, s.complete, nil); err != nil {
		return specified, err
	}
	a.inversions.set(&a.searcher, s.complete)
	var lone []mol.Mark
	open := 0
	for _, c := range choices {
		marks, same, mirror := s.complete[c.from:c.to], c.formal, false
		if !same {
			same, mirror = a.inversions.of(c.from, c.to)
		}
		if same {
			s.marks = append(s.marks, marks...)
		} else if open += one(marks[0].Kind != mol.CisTrans); mirror {
			lone = marks
		}
	}
	// Enantiomers have one spectrum, so a lone centre may be taken either way.
	if open == 1 {
		s.marks = append(s.marks, lone...)
	}
	return specified, nil
}

// view reads configuration off the input.
type view struct {
	input    *mol.Molecule
	mirrored bool // the standard form of a racemate is the input's mirror image
}

// agrees reports whether the input shows the configuration of k, whose ligands are
// input atoms, or negative for whatever else is there.
func (v *view) agrees(k mol.Mark) (agrees, known bool) {
	m := v.input
	turned := v.mirrored && k.Kind != mol.CisTrans
	if m.Geometry == mol.Model && k.Kind != mol.Axial || m.Geometry == mol.Drawing && k.Kind == mol.CisTrans {
		agrees, known = measure(m.Coords, k)
		return agrees != turned, known
	}
	drawn := markAt(m.Marks, unitOf(k))
	if drawn == nil || drawn.Kind != k.Kind {
		return false, false
	}
	d, halves := *drawn, [][2]int{{0, 4}}
	if k.Kind != mol.Tetrahedral {
		if halves = [][2]int{{0, 2}, {2, 4}}; d.A != k.A {
			d.A, d.B, d.Ligands = d.B, d.A, [4]int32{d.Ligands[2], d.Ligands[3], d.Ligands[0], d.Ligands[1]}
		}
	}
	for _, h := range halves {
		theirs, ours := d.Ligands[h[0]:h[1]], k.Ligands[h[0]:h[1]]
		for i, l := range theirs {
			if l < 0 || !slices.Contains(ours, l) {
				theirs[i] = slices.Min(ours)
			}
		}
	}
	return d.Agrees(k) != turned, true
}

// measure reports whether coordinates have the configuration of a centre or double bond.
func measure(at []geom.Vec, k mol.Mark) (agrees, known bool) {
	l := k.Ligands
	if k.Kind == mol.CisTrans {
		i, j := one(l[0] < 0), one(l[2] < 0)
		if isImine(k) {
			return false, false
		}
		size := math.Abs(geom.Torsion(at[l[i]], at[k.A], at[k.B], at[l[2+j]]))
		return (size < 90) == (i == j), true
	}
	var p [4]geom.Vec
	for i := range l {
		if p[i] = at[k.A]; l[i] >= 0 {
			p[i] = at[l[i]]
		}
	}
	volume := geom.Volume(p[0], p[1], p[2], p[3])
	return volume > 0, volume != 0
}

// align renumbers the input, by a symmetry, so that the prochiral units that it
// shows have the sense of marks.
func (a *Analyzer) align(s *Structure, v *view, specified int) {
	for _, k := range s.marks[:specified] {
		if agrees, known := v.agrees(k.Renumbered(s.input)); known && k.Kind == mol.Tetrahedral && k.Group.Kind != mol.Absolute {
			v.mirrored = !agrees
			break
		}
	}
	shown, wrong := slices.Clone(s.marks[:specified]), false
	for _, k := range s.marks[specified:] {
		switch agrees, known := v.agrees(k.Renumbered(s.input)); {
		case known && agrees:
			shown = append(shown, k)
		case known:
			shown, wrong = append(shown, k.Inverted()), true
		}
	}
	w, at := &a.searcher, buf.Identity(nil, len(s.input))
	if wrong && w.chain != nil {
		still := slices.Clone(at)
		cost := func(item int32, at []int32) int32 {
			has, wants := w.parity(shown, item, at), w.parity(s.marks, item, still)
			from, to := markAt(s.Molecule.Marks, w.units[item].under(at)), markAt(s.Molecule.Marks, w.units[item])
			return int32(one((from == nil) != (to == nil) || has != unmarked && has != wants))
		}
		if w.chain.Closest(at, 1, cost) > 0 {
			at = still
		}
	}
	before := slices.Clone(s.input)
	for p := range at {
		s.input[p] = before[at[p]]
	}
	s.known = slices.Clone(s.Molecule.Marks)
	for _, k := range s.marks[specified:] {
		if agrees, known := v.agrees(k.Renumbered(s.input)); agrees && known {
			s.known = append(s.known, k)
		}
	}
}

// place gives each input atom its site, and carries over a model's coordinates.
func (s *Structure) place(v *view) {
	input, m := v.input, s.Molecule
	at := func(atom int32) (p geom.Vec) {
		if input.Geometry == mol.Model {
			if p = input.Coords[atom]; v.mirrored {
				p.X = -p.X
			}
		}
		return p
	}
	s.sites = buf.Filled(nil, len(input.Atoms), Site{Atom: -1})
	s.hydrogens, s.placed = make([][]int32, len(m.Atoms)), make([][]geom.Vec, len(m.Atoms))
	for atom, i := range s.input {
		if s.sites[i].Atom = int32(atom); input.Geometry == mol.Model {
			m.Coords, m.Geometry = append(m.Coords, at(i)), mol.Model
		}
	}
	for h := range int32(len(s.sites)) {
		if s.sites[h].Atom >= 0 {
			continue
		}
		on := s.sites[input.Edges(h)[0].Atom].Atom
		s.sites[h].Atom, s.hydrogens[on], s.placed[on] = on, append(s.hydrogens[on], h), append(s.placed[on], at(h))
		if k, ok := methylene(m, on); ok {
			k = k.Renumbered(s.input)
			k.Ligands[0] = h
			if agrees, known := v.agrees(k); known {
				s.sites[h].Hydrogen = uint8(2 - one(agrees))
			}
		}
	}
}
