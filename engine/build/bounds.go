package build

import (
	"math"

	"github.com/conreg/conreg/engine/internal/embed"
	"github.com/conreg/conreg/engine/internal/forcefield"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

const radian = math.Pi / 180

// pendingBound is a bound on two atoms that are 1, 2 or 3 bonds apart.
type pendingBound struct {
	embed.Distance
	bonds int
}

// setBounds states each piece's problem in distance geometry.
func (b *Builder) setBounds() error {
	b.choosePoints()
	b.findHabits()
	for i := range b.pieces {
		p := &b.pieces[i]
		b.radii = b.radii[:0]
		for _, a := range p.atoms {
			radius := 1.45
			if b.m.Atoms[a].Element == mol.H {
				radius = 0.9
			}
			b.radii = append(b.radii, radius)
		}
		p.embedder.Watch = &b.watch
		p.embedder.Reset(b.radii)
		b.boundDistances(p)
		b.boundVolumes(p)
		b.boundCumulenes(p)
		if err := b.boundConstraints(int32(i), p.embedder.Smooth()); err != nil {
			return err
		}
	}
	return nil
}

// boundDistances sets the paper's 1,2, 1,3 and 1,4 distances.
func (b *Builder) boundDistances(p *piece) {
	n := len(p.atoms)
	b.pending, b.index = b.pending[:0], buf.Zeroed(b.index, n*n)
	for _, a := range p.atoms {
		for _, e := range b.m.Edges(a) {
			b.note(n, a, e.Atom, 1, b.std.Lengths[e.Bond]-0.01, b.std.Lengths[e.Bond]+0.01)
		}
		for _, angle := range b.std.AnglesAt(a) {
			if u, v := angle.Arms[0], angle.Arms[1]; angle.Degrees > 0 && b.point[u.Atom] >= 0 && b.point[v.Atom] >= 0 {
				r, s := b.std.Lengths[u.Bond], b.std.Lengths[v.Bond]
				d := math.Sqrt(r*r + s*s - 2*r*s*math.Cos(angle.Degrees*radian))
				b.note(n, u.Atom, v.Atom, 2, d-0.01, d+0.01)
			}
		}
		for _, e := range b.m.Edges(a) {
			if a < e.Atom && b.point[e.Atom] >= 0 {
				b.boundAcross(n, a, e)
			}
		}
	}
	for _, d := range b.pending {
		p.embedder.Bound(d.Distance)
	}
}

// note keeps, of several bounds on one pair, that of the shortest path. Equally
// short paths round a ring may disagree: then anything between them will do.
func (b *Builder) note(n int, first, second int32, bonds int, least, most float64) {
	i, j := min(b.point[first], b.point[second]), max(b.point[first], b.point[second])
	if i < 0 || i == j {
		return
	}
	fresh := pendingBound{embed.Distance{A: i, B: j, Min: least, Max: most, Weight: [...]float64{1: 1, 1, 0.5}[bonds]}, bonds}
	at := &b.index[int(i)*n+int(j)]
	if *at == 0 {
		b.pending = append(b.pending, fresh)
		*at = int32(len(b.pending))
	} else if old := &b.pending[*at-1]; bonds < old.bonds {
		*old = fresh
	} else if bonds == old.bonds {
		least, most = max(least, old.Min), min(most, old.Max)
		old.Min, old.Max = min(least, most), max(least, most)
	}
}

// span gives the distance between the ends of a path of three bonds.
type span struct {
	mean, swing float64 // the paper's p1 and p2
	box         float64 // the path's volume is -box·sin φ
}

// span measures a path whose middle may be a line of several bonds. It is the
// zero span if the atoms are not joined like that.
func (b *Builder) span(path [4]int32) span {
	after, before, q := b.line(path[1], path[2])
	first, second := b.std.Angle(path[0], path[1], after), b.std.Angle(before, path[2], path[3])
	if first == nil || second == nil || first.Degrees == 0 || second.Degrees == 0 {
		return span{}
	}
	p, r := b.std.Lengths[b.m.BondBetween(path[0], path[1])], b.std.Lengths[b.m.BondBetween(path[2], path[3])]
	sin1, cos1 := math.Sincos(first.Degrees * radian)
	sin2, cos2 := math.Sincos(second.Degrees * radian)
	height := q - p*cos1 - r*cos2
	return span{height*height + p*p*sin1*sin1 + r*r*sin2*sin2, 2 * p * r * sin1 * sin2, p * q * r * sin1 * sin2}
}

// line returns the atoms after a and before z on a straight line of bonds that
// joins them, and its length. The atoms are -1 if there is none.
func (b *Builder) line(a, z int32) (after, before int32, length float64) {
	for _, first := range b.m.Edges(a) {
		e := first
		before, length = a, b.std.Lengths[e.Bond]
		for e.Atom != z && e.Atom != a && b.std.Shapes[e.Atom] == forcefield.Linear {
			next := b.m.Edges(e.Atom)[0]
			if next.Atom == before {
				next = b.m.Edges(e.Atom)[1]
			}
			before, e, length = e.Atom, next, length+b.std.Lengths[next.Bond]
		}
		if e.Atom == z && (before == a || b.m.BondBetween(a, z) < 0) {
			return first.Atom, before, length
		}
	}
	return -1, -1, 0
}

// at is the paper's equation 2.
func (s span) at(degrees float64) float64 {
	return math.Sqrt(max(0, s.mean-s.swing*math.Cos(degrees*radian)))
}

// widestInRing is the largest torsion inside a ring of each size.
var widestInRing = [...]float64{4: 30, 5: 50, 6: 70, 7: 110}

func (b *Builder) boundAcross(n int, a int32, e mol.Edge) {
	if b.std.Shapes[a] == forcefield.Crowded || b.std.Shapes[e.Atom] == forcefield.Crowded {
		return
	}
	cisFront, cisRear, play := b.cisPair(a, e)
	for _, front := range b.m.Edges(a) {
		for _, rear := range b.m.Edges(e.Atom) {
			if front.Bond == e.Bond || rear.Bond == e.Bond || b.point[front.Atom] < 0 || b.point[rear.Atom] < 0 {
				continue
			}
			least, most := 0.0, 180.0
			size := b.std.Angle(front.Atom, a, e.Atom).Ring
			switch {
			case play >= 0 && (front.Atom == cisFront) == (rear.Atom == cisRear):
				most = play
			case play >= 0:
				least = 180 - play
			case size > 3 && size < len(widestInRing) && b.inOneRing(size, front.Bond, e.Bond, rear.Bond):
				most = widestInRing[size]
			}
			s := b.span([4]int32{front.Atom, a, e.Atom, rear.Atom})
			b.note(n, front.Atom, rear.Atom, 3, s.at(least)-0.05, s.at(most)+0.05)
		}
	}
}

func (b *Builder) inOneRing(size int, bonds ...int32) bool {
	for _, r := range b.std.Rings {
		if len(r.Bonds) != size {
			continue
		}
		found := 0
		for _, bond := range r.Bonds {
			if bond == bonds[0] || bond == bonds[1] || bond == bonds[2] {
				found++
			}
		}
		if found == 3 {
			return true
		}
	}
	return false
}

// cisPair returns two atoms that are cis across a flat bond, and by how many
// degrees it may twist. The play is -1 if the bond is not flat or may lie either way.
func (b *Builder) cisPair(a int32, e mol.Edge) (front, rear int32, play float64) {
	if b.std.Shapes[a] != forcefield.Trigonal || b.std.Shapes[e.Atom] != forcefield.Trigonal {
		return 0, 0, -1
	}
	size, stiff := b.std.RingSizes[e.Bond], b.std.Aromatic[e.Bond] || b.m.Bonds[e.Bond].Order > 1
	if size > 0 && (size <= 6 || stiff && size < ring.SmallestTrans) {
		if !stiff {
			play = 30
		}
		for _, r := range b.std.Rings {
			for i, bond := range r.Bonds {
				if bond == e.Bond {
					n := len(r.Atoms)
					if front, rear = r.Atoms[(i+n-1)%n], r.Atoms[(i+2)%n]; r.Atoms[i] != a {
						front, rear = rear, front
					}
					return front, rear, play
				}
			}
		}
	}
	for _, k := range b.m.Marks {
		if k.Kind == mol.CisTrans && min(k.A, k.B) == a && max(k.A, k.B) == e.Atom {
			if k.A == a {
				return k.Ligands[0], k.Ligands[2], 0
			}
			return k.Ligands[2], k.Ligands[0], 0
		}
	}
	return 0, 0, -1
}

func (b *Builder) points4(atoms [4]int32) (points [4]int32, ok bool) {
	for i, a := range atoms {
		points[i] = b.point[a]
	}
	return points, min(points[0], points[1], points[2], points[3]) >= 0
}

// boundVolumes keeps trigonal atoms flat and gives each marked centre all four
// of its volumes: with one alone, the paper found, centres turn into umbrellas.
func (b *Builder) boundVolumes(p *piece) {
	for _, a := range p.atoms {
		if e := b.m.Edges(a); b.std.Shapes[a] == forcefield.Trigonal && len(e) == 3 {
			if points, ok := b.points4([4]int32{e[0].Atom, e[1].Atom, e[2].Atom, a}); ok {
				p.embedder.BoundVolume(embed.Volume{Points: points, Min: -0.2, Max: 0.2, Weight: 0.05})
			}
		}
	}
	for _, k := range b.m.Marks {
		if k.Kind != mol.Tetrahedral || &b.pieces[b.piece[k.A]] != p {
			continue
		}
		b.eachFace(k, func(atoms [4]int32, box float64) {
			points, _ := b.points4(atoms)
			p.embedder.BoundVolume(embed.Volume{Points: points, Min: 0.5 * box, Max: math.Inf(1), Weight: 0.1})
		})
	}
}

// eachFace visits a centre with each three of its neighbours, in an order whose
// volume is positive: 0.77 of box, the product of the bonds, when it is regular.
func (b *Builder) eachFace(k mol.Mark, visit func(atoms [4]int32, box float64)) {
	for i := range 4 {
		atoms, box := k.Ligands, 1.0
		atoms[i] = k.A
		if min(atoms[0], atoms[1], atoms[2], atoms[3]) < 0 {
			continue
		}
		for _, a := range atoms {
			if a != k.A {
				box *= b.std.Lengths[b.m.BondBetween(k.A, a)]
			}
		}
		visit(atoms, box)
	}
}

// torsionBounds turns a torsion into a distance, which fixes its cosine, and a
// volume, which fixes its sine.
func (b *Builder) torsionBounds(r forcefield.Restraint) (distance embed.Distance, volume embed.Volume, ok bool) {
	s := b.span(r.Atoms)
	points, ok := b.points4(r.Atoms)
	distance = embed.Distance{A: points[0], B: points[3], Min: math.Inf(1), Weight: 1}
	volume = embed.Volume{Points: points, Min: math.Inf(1), Max: math.Inf(-1), Weight: 0.2}
	// The extremes lie at the ends of the range or at multiples of 90° inside it.
	for angle := r.Min; ; angle = min(r.Max, 90*math.Floor(angle/90)+90) {
		d, v := s.at(angle), -s.box*math.Sin(angle*radian)
		distance.Min, distance.Max = min(distance.Min, d-0.05), max(distance.Max, d+0.05)
		volume.Min, volume.Max = min(volume.Min, v-0.05), max(volume.Max, v+0.05)
		if angle == r.Max {
			break
		}
	}
	return distance, volume, ok && s.box != 0
}

// boundCumulenes fixes the marked rows of double bonds, whose ends lie too far
// apart for the 1,4 distances to do it.
func (b *Builder) boundCumulenes(p *piece) {
	for _, k := range b.m.Marks {
		if k.Kind == mol.Tetrahedral || &b.pieces[b.piece[k.A]] != p || b.m.BondBetween(k.A, k.B) >= 0 {
			continue
		}
		for atoms, angle := range twists(k) {
			if distance, volume, ok := b.torsionBounds(forcefield.Restraint{Atoms: atoms, Min: angle, Max: angle}); ok {
				p.embedder.Bound(distance)
				p.embedder.BoundVolume(volume)
			}
		}
	}
}
