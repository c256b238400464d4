package build

import (
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/embed"
	"github.com/conreg/conreg/engine/internal/forcefield"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// skeleton is what distance geometry places: the heavy atoms and, as in the
// paper, the hydrogens that a mark or a constraint needs.
type skeleton struct {
	piece  []int32 // of each atom
	point  []int32 // each atom's number among its piece's points, or -1
	pieces []piece

	pending []pendingBound
	index   []int32 // for each two points of a piece: their place in pending, from 1
	radii   []float64
	points  []geom.Vec
	wishes  embed.Wishes
}

// piece is a component, or several that constraints tie together.
type piece struct {
	all, atoms []int32 // all its atoms, and those that are points
	chairs     []chair
	trans      []embed.Distance // open double bonds, and amides and esters in large rings
	embedder   embed.Embedder
}

// chair is a ring that is a chair unless something prevents it.
type chair struct {
	atoms      [6]int32
	equatorial []embed.Distance // wishes for its substituents
}

// eachConstraint calls visit with the atoms of each constraint.
func (b *Builder) eachConstraint(visit func(atoms []int32)) {
	for _, t := range b.options.Torsions {
		visit(t.Atoms[:])
	}
	for _, d := range b.options.Distances {
		visit(d.Atoms[:])
	}
	for _, v := range b.options.Volumes {
		visit(v.Atoms[:])
	}
}

func (b *Builder) findPieces() {
	var count int
	b.piece, count = b.m.Components(b.piece)
	// merge renumbers so that the pieces stay numbered from 0 without a gap.
	merge := func(keep, drop int32) {
		for a, p := range b.piece {
			if p == drop {
				b.piece[a] = keep
			} else if p > drop {
				b.piece[a]--
			}
		}
		count--
	}
	b.eachConstraint(func(atoms []int32) {
		for _, a := range atoms[1:] {
			if p, q := b.piece[atoms[0]], b.piece[a]; p != q {
				merge(min(p, q), max(p, q))
			}
		}
	})
	b.pieces = slices.Grow(b.pieces[:0], count)[:count]
	for i := range b.pieces {
		b.pieces[i].all = b.pieces[i].all[:0]
	}
	for a, p := range b.piece {
		b.pieces[p].all = append(b.pieces[p].all, int32(a))
	}
}

func (b *Builder) choosePoints() {
	m := &b.m
	b.point = buf.Zeroed(b.point, len(m.Atoms))
	for a := range int32(len(m.Atoms)) {
		if m.Atoms[a].Element == mol.H && m.Degree(a) == 1 {
			if on := m.Edges(a)[0].Atom; m.Atoms[on].Element != mol.H && b.std.Shapes[on] <= forcefield.Tetrahedral {
				b.point[a] = -1
			}
		}
	}
	keep := func(atoms []int32) {
		for _, a := range atoms {
			if a >= 0 {
				b.point[a] = 0
			}
		}
	}
	b.eachConstraint(keep)
	for _, k := range m.Marks {
		keep(k.Ligands[:])
	}
	for i := range b.pieces {
		p := &b.pieces[i]
		p.atoms = p.atoms[:0]
		for _, a := range p.all {
			if b.point[a] == 0 {
				b.point[a], p.atoms = int32(len(p.atoms)), append(p.atoms, a)
			}
		}
	}
}

// findHabits notes the shapes that rings and double bonds take when they can.
func (b *Builder) findHabits() {
	for i := range b.pieces {
		b.pieces[i].chairs, b.pieces[i].trans = b.pieces[i].chairs[:0], b.pieces[i].trans[:0]
	}
	for _, r := range b.std.Rings {
		if len(r.Atoms) == 6 && b.mayBeChair(r.Atoms, r.Bonds) {
			p := &b.pieces[b.piece[r.Atoms[0]]]
			p.chairs = append(p.chairs, b.newChair([6]int32(r.Atoms)))
		}
	}
	for i, bond := range b.m.Bonds {
		if b.std.RingSizes[i] > ring.SmallestTrans {
			if atoms, ok := b.transLink(bond); ok {
				p := &b.pieces[b.piece[bond.A]]
				p.trans = append(p.trans, b.wishAnti(atoms, 1))
			}
		}
		if size := b.std.RingSizes[i]; size == 0 || size > 10 {
			if atoms, ok := b.openDoubleBond(bond); ok {
				p := &b.pieces[b.piece[bond.A]]
				p.trans = append(p.trans, b.wishAnti(atoms, 0.5))
			}
		}
	}
}

// openDoubleBond recognises a double bond that nothing else decides, and returns
// it between its most branched substituents.
func (b *Builder) openDoubleBond(bond mol.Bond) (atoms [4]int32, ok bool) {
	if bond.Order != 2 || b.std.Shapes[bond.A] != forcefield.Trigonal || b.std.Shapes[bond.B] != forcefield.Trigonal ||
		b.torsionOn(bond) || b.marked(bond.A) {
		return atoms, false
	}
	largest := func(end int32) int32 {
		found, most := int32(-1), 0
		for _, e := range b.m.Edges(end) {
			if bulk := b.bulk(e.Atom); e.Atom != bond.Other(end) && b.m.Atoms[e.Atom].Element != mol.H && bulk > most {
				found, most = e.Atom, bulk
			}
		}
		return found
	}
	atoms = [4]int32{largest(bond.A), bond.A, bond.B, largest(bond.B)}
	return atoms, atoms[0] >= 0 && atoms[3] >= 0
}

// bulk counts an atom's heavy neighbours.
func (b *Builder) bulk(a int32) int { return b.m.Degree(a) - b.m.TotalHydrogens(a) }

func (b *Builder) mayBeChair(atoms, bonds []int32) bool {
	shapes := b.std.Shapes
	for _, i := range bonds {
		bond := b.m.Bonds[i]
		if p, q := shapes[bond.A], shapes[bond.B]; max(p, q) != forcefield.Tetrahedral || b.std.RingSizes[i] == 3 {
			return false
		}
	}
	// A short bridge between opposite atoms makes a boat.
	for _, other := range b.std.Rings {
		if len(other.Atoms) > 7 {
			break
		}
		shared := 0
		for _, a := range other.Atoms {
			if slices.Contains(atoms, a) {
				shared++
			}
		}
		if shared == 4 {
			return false
		}
	}
	return true
}

func (b *Builder) newChair(atoms [6]int32) chair {
	c := chair{atoms: atoms}
	for i, a := range atoms {
		for _, e := range b.m.Edges(a) {
			if b.std.Shapes[a] != forcefield.Tetrahedral || b.m.Atoms[e.Atom].Element == mol.H || slices.Contains(atoms[:], e.Atom) {
				continue
			}
			weight := 0.03 * float64(b.bulk(e.Atom))
			for _, step := range [2]int{1, 5} {
				if path := [4]int32{e.Atom, a, atoms[(i+step)%6], atoms[(i+2*step)%6]}; b.m.BondBetween(path[0], path[3]) < 0 {
					c.equatorial = append(c.equatorial, b.wishAnti(path, weight))
				}
			}
		}
	}
	return c
}

func (b *Builder) wishAnti(path [4]int32, weight float64) embed.Distance {
	d := b.span(path).at(180)
	return embed.Distance{A: b.point[path[0]], B: b.point[path[3]], Min: d, Max: d + 0.1, Weight: weight}
}

// style is how closely one trial follows habit.
type style struct {
	chairs, equatorial float64 // the chances that a ring is told to be a chair, and where to put its substituents
	reach              float64 // see embed.Wishes
	kT                 float64 // for turning bonds
}

// embedPiece places the points of a piece in b.at.
func (b *Builder) embedPiece(p *piece, s style) embed.Outcome {
	w := &b.wishes
	w.Reach, w.Chairs, w.Distances = s.reach, w.Chairs[:0], w.Distances[:0]
	if s.chairs > 0 {
		w.Distances = append(w.Distances, p.trans...)
	}
	for _, c := range p.chairs {
		if b.rng.Float64() >= s.chairs {
			continue
		}
		for i, a := range c.atoms {
			c.atoms[i] = b.point[a]
		}
		w.Chairs = append(w.Chairs, c.atoms)
		if b.rng.Float64() < s.equatorial {
			w.Distances = append(w.Distances, c.equatorial...)
		}
	}
	b.points = buf.Sized(b.points, len(p.atoms))
	outcome := p.embedder.Embed(b.points, *w, b.rng)
	for i, a := range p.atoms {
		b.at[a] = b.points[i]
	}
	return outcome
}
