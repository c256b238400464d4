// Package ringsystem draws one system of fused or bridged rings, and says where
// its substituents should leave it.
//
// A drawing grows from a seed, one ring at a time: small rings as circular
// arcs, large ones as paths on the hexagonal lattice. For most systems the
// first drawing is flawless. Otherwise several are made, from other seed rings,
// from the customary pictures of well-known cages and from views of a rough
// model in space, and the one with the fewest faults is kept.
package ringsystem

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/plane"
	"github.com/conreg/conreg/internal/buf"
)

// Bulk is how much room a substituent needs.
type Bulk int

// The sizes of substituent.
const (
	Hydrogen Bulk = iota
	OneAtom
	Small // a few atoms, such as an acetyl group
	Large
)

// Atom is a ring atom.
type Atom struct {
	Neighbours   []int32 // in the system
	Substituents int     // bonds that leave the system
	Bulk         Bulk    // of the largest substituent
	Linear       bool    // in an alkyne or in the middle of a cumulene
	Hetero       bool
}

// Double is a double bond, or a run of them, whose configuration must be shown.
type Double struct {
	Ends    [2]int32
	Ligands [2]int32 // a ring neighbour of each end
	Cis     bool
}

// System is a set of rings, each of which shares a bond with another.
type System struct {
	Atoms   []Atom
	Rings   [][]int32 // the smallest rings, shortest first
	Doubles []Double
}

// Exit is the sector in which an atom's substituents are to be spread.
type Exit struct {
	Middle plane.Point // a unit direction
	Width  float64     // in radians; 3π sets two substituents opposite each other
	Length float64     // of the bonds
}

// Direction returns the direction of the ith of n evenly spread substituents.
func (e Exit) Direction(i, n int) plane.Point {
	if n == 1 {
		return e.Middle
	}
	return e.Middle * plane.Turn(e.Step(n)*(float64(i)-float64(n-1)/2))
}

// Step returns the angle between neighbours among n substituents.
func (e Exit) Step(n int) float64 { return e.Width / float64(n+1) }

// Drawing is a drawn system.
type Drawing struct {
	Points []plane.Point
	Exits  []Exit // set for the atoms with substituents
	// A perspective picture must keep atom Above straight above atom Below.
	// They are equal in any other drawing.
	Below, Above int32
}

// Drawer is a workspace. The zero value is ready.
type Drawer struct {
	Watch *halt.Watch // may be nil

	*System
	ringsAt [][]int32 // the rings through each atom

	// The drawing in progress.
	at       []plane.Point
	placed   []bool
	progress []int32   // how many atoms of each ring are placed
	template *template // the seed, if it was one
	pinned   []int32   // the atom for each of the template's
	fixed    []bool    // whether an atom is among them
	exits    []Exit

	best     Drawing
	bestCost float64
	effort   int // what is left for searching, in points examined

	grid   plane.Grid
	bonds  [][2]int32
	probes []plane.Point
	near   []int32
	path   []int32
}

const (
	// flawless is the cost below which a drawing needs no rival.
	flawless = 0.25
	// maxSeeds bounds the rings that are tried as seeds, and maxRivalled the
	// size of a system for which more than one drawing is made.
	maxSeeds    = 6
	maxRivalled = 300
	// effortPerAtom bounds the search, counting at most maxRivalled atoms.
	effortPerAtom = 25_000
	// maxNear bounds the atoms that are looked at in one crowded place.
	maxNear = 200
)

// Draw draws a system. The result is valid until the next call.
func (d *Drawer) Draw(s *System) Drawing {
	d.start(s)
	seeds := d.seedRings()
	d.growFromRing(seeds[0])
	bridged := d.envelopes()
	if d.bestCost < flawless && len(bridged) == 0 && !d.large(seeds[0]) || len(s.Atoms) > maxRivalled {
		return d.best
	}
	d.growFromTemplates()
	for _, ring := range append(bridged, seeds[1:]...) {
		if d.bestCost > flawless && d.effort > 0 {
			d.growFromRing(ring)
		}
	}
	if d.bestCost > hopeless {
		d.project()
	}
	return d.best
}

func (d *Drawer) start(s *System) {
	n := len(s.Atoms)
	d.System, d.bestCost, d.effort = s, math.Inf(1), effortPerAtom*min(n, maxRivalled)
	d.at, d.exits = buf.Zeroed(d.at, n), buf.Zeroed(d.exits, n)
	d.ringsAt, d.bonds = buf.Sized(d.ringsAt, n), d.bonds[:0]
	for a, atom := range s.Atoms {
		d.ringsAt[a] = d.ringsAt[a][:0]
		for _, b := range atom.Neighbours {
			if int32(a) < b {
				d.bonds = append(d.bonds, [2]int32{int32(a), b})
			}
		}
	}
	for i, ring := range s.Rings {
		for _, a := range ring {
			d.ringsAt[a] = append(d.ringsAt[a], int32(i))
		}
	}
}

// erase begins a new drawing.
func (d *Drawer) erase() {
	d.placed, d.fixed = buf.Zeroed(d.placed, len(d.Atoms)), buf.Zeroed(d.fixed, len(d.Atoms))
	d.progress = buf.Zeroed(d.progress, len(d.Rings))
	d.template = nil
}

func (d *Drawer) place(atom int32, p plane.Point) {
	d.at[atom], d.placed[atom] = p, true
	for _, r := range d.ringsAt[atom] {
		d.progress[r]++
	}
}

// around returns the atoms within the grid's reach of a point, or some of them.
func (d *Drawer) around(p plane.Point) []int32 {
	found := d.grid.Near(p)
	d.effort -= len(found)
	d.Watch.Step(1 + len(found))
	return found[:min(len(found), maxNear)]
}

// seedRings returns the rings to start from, the most promising first: large
// rings, which need freedom, then those with the most rings around them.
func (d *Drawer) seedRings() [][]int32 {
	if len(d.Rings) == 1 {
		return d.Rings
	}
	promise := func(ring []int32) int {
		if d.large(ring) {
			return 1000 + len(ring)
		}
		forks := 0
		for _, a := range ring {
			forks += len(d.Atoms[a].Neighbours) - 2
		}
		return forks + 4 - 2*max(len(ring)-6, 6-len(ring))
	}
	seeds := slices.Clone(d.Rings)
	slices.SortStableFunc(seeds, func(a, b []int32) int { return promise(b) - promise(a) })
	// Large rings come in many variants, which must leave room for other seeds.
	if small := slices.IndexFunc(seeds, func(ring []int32) bool { return !d.large(ring) }); small > maxSeeds-2 {
		seeds = slices.Delete(seeds, maxSeeds-2, small)
	}
	return seeds[:min(len(seeds), maxSeeds)]
}

// envelopes returns the outlines of pairs of small rings that share a bridge,
// such as the six-membered ring of norbornane.
func (d *Drawer) envelopes() (outlines [][]int32) {
	for i, a := range d.Rings {
		if len(a) > maxPolygon || len(d.Rings) > maxRivalled {
			break
		}
		for _, b := range d.Rings[:i] {
			if outline := envelope(a, b); outline != nil && len(outlines) < maxSeeds {
				outlines = append(outlines, outline)
			}
		}
	}
	return outlines
}

// envelope returns the ring round a and b if they share one path of two or more
// bonds, and otherwise nil.
func envelope(a, b []int32) []int32 {
	shared := 0
	for _, atom := range a {
		if slices.Contains(b, atom) {
			shared++
		}
	}
	if shared < 3 {
		return nil
	}
	one := outside(nil, a, func(atom int32) bool { return slices.Contains(b, atom) })
	other := outside(nil, b, func(atom int32) bool { return slices.Contains(a, atom) })
	if len(one) != len(a)-shared+2 || len(other) != len(b)-shared+2 || len(one) < 3 || len(other) < 3 {
		return nil
	}
	if one[0] == other[0] {
		slices.Reverse(other)
	}
	if one[0] != other[len(other)-1] || other[0] != one[len(one)-1] {
		return nil
	}
	return append(one, other[1:len(other)-1]...)
}

// outside appends the first run of a ring's atoms that are not in a set, with
// the member of the set at either end of it.
func outside(path, ring []int32, in func(int32) bool) []int32 {
	n := len(ring)
	for i, a := range ring {
		if !in(a) || in(ring[(i+1)%n]) {
			continue
		}
		path = append(path, a)
		for i++; ; i++ {
			if path = append(path, ring[i%n]); in(ring[i%n]) {
				return path
			}
		}
	}
	return path
}

// offer keeps the drawing in progress if it is the best so far, and returns
// what is wrong with its rings.
func (d *Drawer) offer() float64 {
	faults := d.faults()
	if faults >= d.bestCost {
		return faults
	}
	cost := faults + d.chooseExits(faults > 0.01)
	if cost < d.bestCost-1e-6 {
		d.bestCost = cost
		d.best = Drawing{Points: append(d.best.Points[:0], d.at...), Exits: append(d.best.Exits[:0], d.exits...)}
		if d.template != nil && d.template.upright {
			d.best.Below, d.best.Above = d.pinned[0], d.pinned[1]
		}
	}
	return faults
}
