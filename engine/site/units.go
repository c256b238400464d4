package site

import (
	"cmp"
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// unit names a centre (twice), the ends of a double bond, or those of a single
// one. The lower atom is first.
type unit [2]int32

func pair(a, b int32) unit       { return unit{min(a, b), max(a, b)} }
func unitOf(k mol.Mark) unit     { return pair(k.A, k.B) }
func compareUnits(a, b unit) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }

func (u unit) under(at []int32) unit { return pair(at[u[0]], at[u[1]]) }

func markAt(marks []mol.Mark, u unit) *mol.Mark {
	for i := range marks {
		if unitOf(marks[i]) == u {
			return &marks[i]
		}
	}
	return nil
}

// The value of a stereo unit under a numbering.
const (
	even int32 = iota // its ligands in ascending order are its configuration
	odd
	unmarked
)

// searcher looks through the numberings that a graph's symmetry allows. Its items
// are stereo units and then single bonds.
type searcher struct {
	watch  *halt.Watch // may be nil
	graph  *mol.Molecule
	units  []unit
	stereo int // how many of units are stereo units
	atoms  [][]int32
	chain  *group.Chain // nil if there is nothing to search

	at, place, values, storage []int32
}

// prepare takes as items the units of the marks, and the bonds, with their images.
func (w *searcher) prepare(graph *mol.Molecule, g *group.Group, marks []mol.Mark, bonds []unit) (err error) {
	w.graph, w.units, w.chain = graph, w.units[:0], nil
	for _, k := range marks {
		w.units = append(w.units, unitOf(k))
	}
	w.close(g, 0)
	w.stereo, w.units = len(w.units), append(w.units, bonds...)
	w.close(g, w.stereo)
	w.atoms, w.storage = w.atoms[:0], w.storage[:0]
	for _, u := range w.units {
		start := len(w.storage)
		for _, end := range u[:1+one(u[0] != u[1])] {
			w.storage = append(w.storage, end)
			for _, e := range graph.Edges(end) {
				if e.Atom != u[0] && e.Atom != u[1] {
					w.storage = append(w.storage, e.Atom)
				}
			}
		}
		w.atoms = append(w.atoms, w.storage[start:len(w.storage):len(w.storage)])
	}
	w.place = buf.Sized(w.place, len(graph.Atoms))
	if len(g.Within) > 0 && len(w.units) > 0 {
		w.chain, err = group.NewChain(w.watch, g, graph, w.atoms)
	}
	return err
}

// close adds the images of the units from first on, and sorts them.
func (w *searcher) close(g *group.Group, first int) {
	image := func(p group.Perm, atom int32) int32 {
		if i := slices.IndexFunc(p, func(m group.Move) bool { return m.From == atom }); i >= 0 {
			return p[i].To
		}
		return atom
	}
	for i := first; i < len(w.units); i++ {
		for _, p := range g.Within {
			w.watch.Step(len(p) + len(w.units))
			u := w.units[i]
			if v := pair(image(p, u[0]), image(p, u[1])); v != u && !slices.Contains(w.units[first:], v) {
				w.units = append(w.units, v)
			}
		}
	}
	slices.SortFunc(w.units[first:], compareUnits)
}

// parity returns the value of a stereo item when the atoms at are put in its places.
func (w *searcher) parity(marks []mol.Mark, item int32, at []int32) int32 {
	w.watch.Step(len(marks))
	k := markAt(marks, w.units[item].under(at))
	if k == nil {
		return unmarked
	}
	for _, p := range w.atoms[item] {
		w.place[at[p]] = p
	}
	_, inverted := k.Renumbered(w.place).Sorted()
	return int32(one(inverted))
}

// least returns the least list of the items' values, valid until the next call.
func (w *searcher) least(value group.Value) []int32 {
	w.at, w.values = buf.Identity(w.at, len(w.graph.Atoms)), buf.Sized(w.values, len(w.units))
	if w.chain != nil {
		w.chain.Least(w.at, w.values, value)
		return w.values
	}
	for i := range w.values {
		w.values[i] = value(int32(i), w.at)
	}
	return w.values
}

// configuration appends the least parities of the marks, or of their mirror image.
func (w *searcher) configuration(dst []int32, marks []mol.Mark, mirror bool) []int32 {
	if mirror {
		reflect(marks)
		defer reflect(marks)
	}
	return append(dst, w.least(func(item int32, at []int32) int32 {
		if int(item) >= w.stereo {
			return 0
		}
		return w.parity(marks, item, at)
	})...)
}

func reflect(marks []mol.Mark) {
	for i, k := range marks {
		if k.Kind != mol.CisTrans {
			marks[i] = k.Inverted()
		}
	}
}

// inversions tells whether inverting one of some marks changes what they mean.
type inversions struct {
	w               *searcher
	marks           []mol.Mark
	plain, mirrored []int32
	inverted        []int32
}

func (v *inversions) set(w *searcher, marks []mol.Mark) {
	v.w, v.marks = w, marks
	v.plain, v.mirrored = w.configuration(v.plain[:0], marks, false), w.configuration(v.mirrored[:0], marks, true)
}

// of reports whether inverting a run of the marks gives the same stereoisomer, or
// its mirror image.
func (v *inversions) of(from, to int) (same, mirror bool) {
	invert := func() {
		for i := from; i < to; i++ {
			v.marks[i] = v.marks[i].Inverted()
		}
	}
	invert()
	v.inverted = v.w.configuration(v.inverted[:0], v.marks, false)
	invert()
	return slices.Equal(v.inverted, v.plain), slices.Equal(v.inverted, v.mirrored)
}

// relabelled returns the symmetries that keep components in place, with each
// point p called to[p].
func relabelled(dst, g *group.Group, to []int32) {
	dst.Degree, dst.Within = g.Degree, slices.Grow(dst.Within[:0], len(g.Within))[:len(g.Within)]
	for i, p := range g.Within {
		dst.Within[i] = dst.Within[i][:0]
		for _, m := range p {
			dst.Within[i] = append(dst.Within[i], group.Move{From: to[m.From], To: to[m.To]})
		}
	}
}
