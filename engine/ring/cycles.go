package ring

import (
	"errors"
	"math"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// maxEffort bounds the steps, each about one atom visited, of listing one molecule's rings.
const maxEffort = 4e7

var errTangled = errors.New("its rings are too large and too many to list within the limit of effort")

// notFork is the turn of a ring atom that has just two ring bonds.
const notFork = math.MaxInt32

// systemSearch lists the rings of one ring system after another.
type systemSearch struct {
	collected []bool
	system    []int32 // the ring atoms that ring bonds connect
	forks     []int32 // those with three or more ring bonds
	turn      []int32 // by atom: its index in forks, or notFork
	basis     basis
	added     map[uint64]bool // the labels of the rings that have just joined the basis
	forest    labelForest
	effort    int
	familySearch
}

// Rings returns the relevant cycles of m, shortest first.
func (f *Finder) Rings(m *mol.Molecule) []Ring {
	f.list.truncate(0)
	if f.cycles == 0 || f.small.fits && f.small.listRings(m, &f.list) {
		return f.list.all()
	}
	f.prepare(m)
	for v := range int32(len(m.Atoms)) {
		if !f.Atom[v] || f.collected[v] {
			continue
		}
		f.collectSystem(m, v)
		if len(f.forks) == 0 {
			f.listLoneRing(m, v)
		} else {
			f.listFusedRings(m)
		}
	}
	rings := f.list.all()
	slices.SortStableFunc(rings, func(a, b Ring) int { return len(a.Atoms) - len(b.Atoms) })
	return rings
}

func (f *Finder) prepare(m *mol.Molecule) {
	f.collected = buf.Zeroed(f.collected, len(m.Atoms))
	f.turn = buf.Filled(f.turn, len(m.Atoms), notFork)
	f.pathLabel = buf.Sized(f.pathLabel, len(m.Atoms))
	f.forest = buf.Sized(f.forest, len(m.Atoms))
	f.basis.column = buf.Filled(f.basis.column, len(m.Bonds), -1)
	f.basis.labels = buf.Zeroed(f.basis.labels, len(m.Bonds))
	f.effort = 0
	f.thinned = false
	if f.added == nil {
		f.added = map[uint64]bool{}
	}
}

// spend counts work. It must not be called while distances are set.
func (f *Finder) spend(work int) {
	f.Watch.Step(work)
	f.effort += work
	if f.effort > maxEffort || len(f.list.atoms) > maxListed {
		f.Watch.Refuse(errTangled)
	}
}

// collectSystem gathers the ring system of an atom, its forks and its closures.
func (f *Finder) collectSystem(m *mol.Molecule, root int32) {
	f.system = append(f.system[:0], root)
	f.forks = f.forks[:0]
	f.basis.closures = f.basis.closures[:0]
	reached := f.distance // 0 for the atoms that wait their turn
	reached[root] = 0
	for i := 0; i < len(f.system); i++ {
		v, ringBonds := f.system[i], 0
		f.collected[v] = true
		for _, e := range m.Edges(v) {
			if !f.Bond[e.Bond] {
				continue
			}
			ringBonds++
			switch {
			case f.collected[e.Atom]: // the bond has been seen from its other end
			case reached[e.Atom] < 0:
				reached[e.Atom] = 0
				f.system = append(f.system, e.Atom)
			default:
				f.basis.column[e.Bond] = int32(len(f.basis.closures))
				f.basis.closures = append(f.basis.closures, e.Bond)
			}
		}
		reached[v] = -1
		if ringBonds > 2 {
			f.turn[v] = int32(len(f.forks))
			f.forks = append(f.forks, v)
		}
	}
}

func (f *Finder) listLoneRing(m *mol.Molecule, atom int32) {
	entry := int32(-1)
	for range f.system {
		for _, e := range m.Edges(atom) {
			if f.Bond[e.Bond] && e.Bond != entry {
				f.list.add(atom, e.Bond)
				atom, entry = e.Atom, e.Bond
				break
			}
		}
	}
	f.list.closeRing()
}

// listFusedRings adds, again and again, all the shortest cycles that are no sum of the
// rings so far, until those span the system. Each search goes no deeper than it must, so
// a sheet or a thin tube takes time in proportion to its atoms.
func (f *Finder) listFusedRings(m *mol.Molecule) {
	f.basis.reset()
	longest := int32(6)
	for !f.basis.complete() {
		f.spend(f.basis.relabel() + len(f.system))
		roots := f.usefulRoots(m)
		for !f.listShortest(m, roots, longest) {
			longest += longest / 2
		}
		if f.size == longest {
			longest += longest / 2
		}
		f.extendBasis()
	}
}

// extendBasis adds the rings just listed. Those with one label differ by shorter rings,
// as all that go round a tube do, so the first stands for them.
func (f *Finder) extendBasis() {
	clear(f.added)
	for _, family := range f.families {
		if !f.added[family.label] && !f.basis.complete() {
			f.added[family.label] = true
			f.spend(f.basis.add(f.list.ring(family.firstRing).Bonds))
		}
	}
}

// usefulRoots returns the forks up to the last that is the first fork of a missing ring.
// Every ring is sought from its first fork, so once one unit of a cyclodextrin has been
// the root, the large ring is gone and the others need not look for it.
func (f *Finder) usefulRoots(m *mol.Molecule) []int32 {
	for _, v := range f.system {
		f.forest[v] = labelNode{parent: v}
	}
	closesMissingRing := func(v int32) bool {
		for _, e := range m.Edges(v) {
			if f.Bond[e.Bond] && f.turn[e.Atom] >= f.turn[v] && !f.forest.join(v, e.Atom, f.basis.labels[e.Bond]) {
				return true
			}
		}
		return false
	}
	for _, v := range f.system {
		if f.turn[v] == notFork {
			closesMissingRing(v) // these only make chains
		}
	}
	last := len(f.forks) - 1
	for last > 0 && !closesMissingRing(f.forks[last]) {
		last--
	}
	return f.forks[:last+1]
}

// labelForest is a union-find partition of atoms that knows the sum of the labels on
// the way between any two of one set.
type labelForest []labelNode

type labelNode struct {
	parent int32
	label  uint64 // of the way to the parent
}

func (f labelForest) find(atom int32) (root int32, label uint64) {
	for f[atom].parent != atom {
		parent := f[f[atom].parent]
		f[atom] = labelNode{parent.parent, f[atom].label ^ parent.label}
		label ^= f[atom].label
		atom = f[atom].parent
	}
	return atom, label
}

// join adds a bond, and reports false if it closes a cycle whose labels do not sum to zero.
func (f labelForest) join(a, b int32, label uint64) bool {
	rootA, labelA := f.find(a)
	rootB, labelB := f.find(b)
	label ^= labelA ^ labelB
	if rootA == rootB {
		return label == 0
	}
	f[rootA] = labelNode{rootB, label}
	return true
}
