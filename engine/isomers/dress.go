package isomers

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/orbit"
	"github.com/conreg/conreg/engine/mol"
)

const maxOrder = 3

// dresser completes a skeleton. Its vectors hold a kind for each atom, then the
// number of π bonds in each bond, then for each halogen the number on each atom.
type dresser struct {
	space   orbit.Space
	links   []mol.Bond
	placed  orbit.Vector // the prefix that the tallies below describe
	left    []int        // atoms still to place: of each kind, then of each halogen
	piSites int          // none if there are no π bonds
	pi      int          // π bonds still to place
	free    [maxAtoms]int
	room    []int                              // for π bonds, from each bond on
	places  [maxAtoms + 1][maxValence + 1]int8 // atoms from this one on with at least this degree
	merged  map[string]bool                    // constitutions met with the present elements
	m       mol.Molecule
	current bool // whether m is the isomer in placed
}

// dress goes through the isomers of a full skeleton, and reports whether to go on.
func (w *worker) dress() bool {
	w.pi, w.placed, w.left, w.links = w.bonds-w.edges, w.placed[:0], w.left[:0], w.links[:0]
	for _, k := range w.kinds {
		w.left = append(w.left, k.count)
	}
	for _, k := range w.halogens {
		w.left = append(w.left, k.count)
	}
	for a := w.atoms - 1; a >= 0; a-- {
		w.places[a] = w.places[a+1]
		for d := range w.neighbours[a].len() + 1 {
			w.places[a][d]++
		}
	}
	for a, n := range w.neighbours[:w.atoms] {
		for n &= 1<<a - 1; n != 0; n &= n - 1 {
			w.links = append(w.links, mol.Bond{A: int32(n.first()), B: int32(a), Order: 1})
		}
	}
	w.makeSpace()
	goOn := true
	err := w.space.Each(w.ctx, w.place, func(orbit.Vector) bool {
		w.current = false
		goOn = w.step() && (!w.wanted() || w.found()) && w.err == nil
		return goOn
	})
	if err != nil {
		w.err = err
	}
	return goOn && w.err == nil
}

func (w *worker) makeSpace() {
	w.space.Reset()
	for range w.atoms {
		w.space.AddSite(len(w.kinds))
	}
	w.piSites = min(w.pi, 1) * len(w.links)
	for range w.piSites {
		w.space.AddSite(min(maxOrder, w.pi+1))
	}
	for _, k := range w.halogens {
		for range w.atoms {
			w.space.AddSite(min(maxValence, k.count) + 1)
		}
	}
	if w.space.Sites() == w.atoms && len(w.kinds) == 1 {
		return // there is one way only, whatever the symmetry
	}
	for g := range slices.Chunk(w.symmetries(), w.atoms) {
		w.space.Add(w.space.Perm(func(site int, v uint8) (int, uint8) {
			if site < w.atoms {
				return int(g[site]), v
			}
			if _, atom, ok := w.halogenSite(site); ok {
				return site - atom + int(g[atom]), v
			}
			b := w.links[site-w.atoms]
			image := mol.Bond{A: min(g[b.A], g[b.B]), B: max(g[b.A], g[b.B]), Order: 1}
			return w.atoms + slices.Index(w.links, image), v
		}))
	}
}

// halogenSite says which halogen and atom a site is for, if it is for one.
func (w *worker) halogenSite(site int) (halogen, atom int, ok bool) {
	if site -= w.atoms + w.piSites; site < 0 {
		return 0, 0, false
	}
	return site / w.atoms, site % w.atoms, true
}

// place brings the tallies up to a prefix, and reports whether it can be completed.
func (w *worker) place(x orbit.Vector) bool {
	site := len(x) - 1
	for last := len(w.placed) - 1; last >= site; last-- {
		w.tally(last, w.placed[last], -1)
	}
	w.placed = append(w.placed[:site], x[site])
	w.tally(site, x[site], 1)
	if halogen, atom, ok := w.halogenSite(site); ok {
		left, room := w.left[len(w.kinds)+halogen], 0
		for _, n := range w.free[atom+1 : w.atoms] {
			room += n
		}
		return w.free[atom] >= 0 && left >= 0 && left <= room
	}
	if site >= w.atoms {
		b := w.links[site-w.atoms]
		return w.free[b.A] >= 0 && w.free[b.B] >= 0 && w.pi >= 0 && w.pi <= w.room[site-w.atoms+1]
	}
	if w.free[site] < 0 || w.left[x[site]] < 0 || !w.enoughAtoms(site+1) {
		return false
	}
	if site < w.atoms-1 {
		return true
	}
	clear(w.merged)
	return w.pi == 0 || w.enoughRoom()
}

// tally takes a site's value from what is left, or with sign -1 gives it back.
func (w *worker) tally(site int, v uint8, sign int) {
	if site < w.atoms {
		w.left[v] -= sign
		w.free[site] = w.kinds[v].valence - w.neighbours[site].len()
		return
	}
	n := sign * int(v)
	if halogen, atom, ok := w.halogenSite(site); ok {
		w.left[len(w.kinds)+halogen] -= n
		w.free[atom] -= n
		return
	}
	b := w.links[site-w.atoms]
	w.pi, w.free[b.A], w.free[b.B] = w.pi-n, w.free[b.A]-n, w.free[b.B]-n
}

// enoughAtoms reports whether the atoms left can fill the places from one on.
func (w *worker) enoughAtoms(from int) bool {
	var have [maxValence + 1]int
	for i, k := range w.kinds {
		have[k.valence] += w.left[i]
	}
	sum := 0
	for d := maxValence; d > 1; d-- {
		if sum += have[d]; sum < int(w.places[from][d]) {
			return false
		}
	}
	return true
}

// enoughRoom bounds the π bonds that fit, now that the elements are placed.
func (w *worker) enoughRoom() bool {
	w.room = slices.Grow(w.room[:0], len(w.links)+1)[:len(w.links)+1]
	w.room[len(w.links)] = 0
	for i, b := range slices.Backward(w.links) {
		w.room[i] = w.room[i+1] + min(maxOrder-1, w.free[b.A], w.free[b.B])
	}
	return w.room[0] >= w.pi
}

// wanted applies the options to the isomer just placed.
func (w *worker) wanted() bool {
	if w.keep != nil {
		var ok bool
		if ok, w.err = w.keep(w.molecule()); !ok || w.err != nil {
			return false
		}
	}
	if !w.opts.Merge || w.bonds == w.edges {
		return true
	}
	// Forms of one constitution have the same elements in the same places, so
	// they come together.
	key := w.constitution()
	if w.merged[string(key)] {
		return false
	}
	if w.merged == nil {
		w.merged = map[string]bool{}
	}
	w.merged[string(key)] = true
	return true
}

// molecule returns the isomer just placed.
func (w *worker) molecule() *mol.Molecule {
	m := &w.m
	if w.current {
		return m
	}
	m.Reset()
	for a, k := range w.placed[:w.atoms] {
		m.Atoms = append(m.Atoms, mol.Atom{Element: w.kinds[k].element, Hydrogens: uint8(w.free[a])})
	}
	m.Bonds = append(m.Bonds, w.links...)
	for i, pi := range w.placed[w.atoms:][:w.piSites] {
		m.Bonds[i].Order += pi
	}
	for i, n := range w.placed[w.atoms+w.piSites:] {
		for range n {
			m.Bonds = append(m.Bonds, mol.Bond{A: int32(i % w.atoms), B: int32(len(m.Atoms)), Order: 1})
			m.Atoms = append(m.Atoms, mol.Atom{Element: w.halogens[i/w.atoms].element})
		}
	}
	m.Link()
	w.current = true
	return m
}
