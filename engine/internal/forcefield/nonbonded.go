package forcefield

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

const (
	coulomb = 332.0716 // kcal Å/mol for two elementary charges
	// ionDielectric screens a molecule that has charged groups. In a vacuum they
	// would fold it up until they touched.
	ionDielectric = 8
)

// How two atoms interact without a bond.
const (
	notAtAll uint8 = iota // one or two bonds apart, or in different pieces
	across                // three bonds apart: three quarters of the electrostatics
	fully
)

// nonbonded holds the van der Waals and electrostatic terms.
type nonbonded struct {
	n        int
	charges  []float64 // scaled so that a product of two is an energy times a distance
	relation []uint8   // n by n
	species  []species // the distinct ones
	which    []int32   // each atom's species
	wells    []well    // for each two species
	pairs    []pair    // those near enough to count, by first atom
	ends     []int32   // where each atom's pairs end
}

// species is a type, or else an element.
type species struct {
	kind    kind
	element mol.Element
}

// well is a van der Waals well: the softened distance at its bottom, and a third of its depth.
type well struct{ radius, depth float64 }

func newWell(distance, depth float64) well {
	return well{math.Sqrt(distance*distance + softCore), depth / 3}
}

type pair struct {
	other int32
	well
	charges float64
}

func (f *Field) setNonbonded(piece []int32) {
	s, m := f.std, f.std.m
	f.n = len(m.Atoms)
	f.addFormalCharges()
	f.species, f.which = f.species[:0], buf.Sized(f.which, f.n)
	for a, atom := range m.Atoms {
		sp := species{s.kinds[a], atom.Element}
		i := slices.Index(f.species, sp)
		if i < 0 {
			i, f.species = len(f.species), append(f.species, sp)
		}
		f.which[a] = int32(i)
	}
	count := len(f.species)
	f.wells = buf.Sized(f.wells, count*count)
	for i, p := range f.species {
		for j, q := range f.species[:i+1] {
			f.wells[i*count+j] = mix(p, q)
			f.wells[j*count+i] = f.wells[i*count+j]
		}
	}
	f.relation = buf.Zeroed(f.relation, f.n*f.n)
	for a := range int32(f.n) {
		f.relate(a, piece)
	}
}

func (f *Field) relate(a int32, piece []int32) {
	m, row := f.std.m, f.relation[int(a)*f.n:][:f.n]
	for b := range row {
		if piece[b] == piece[a] {
			row[b] = fully
		}
	}
	for _, e := range m.Edges(a) {
		for _, g := range m.Edges(e.Atom) {
			for _, h := range m.Edges(g.Atom) {
				row[h.Atom] = across
			}
		}
	}
	for _, e := range m.Edges(a) {
		for _, g := range m.Edges(e.Atom) {
			if f.std.Shapes[e.Atom] != Crowded {
				row[g.Atom] = notAtAll
			}
		}
	}
	for _, e := range m.Edges(a) {
		row[e.Atom] = notAtAll
	}
	row[a] = notAtAll
}

// addFormalCharges adds to the bond increments the charges of ionised groups,
// each shared among the atoms that resonance makes alike. Charges that only
// draw a polar bond, as in a nitro group, cancel and are left to the increments.
func (f *Field) addFormalCharges() {
	s, m := f.std, f.std.m
	ionised := false
	for a := range int32(f.n) {
		if m.Atoms[a].Charge == 0 {
			continue
		}
		hub := a
		if p := s.site[a].partner; m.Degree(a) == 1 {
			hub = m.Edges(a)[0].Atom
		} else if p >= 0 && s.amidinium(p) > 1 {
			hub = p
		}
		ionised = f.share(a, hub) || ionised
	}
	scale := math.Sqrt(coulomb)
	if ionised {
		scale /= math.Sqrt(ionDielectric)
	}
	for a := range f.charges {
		f.charges[a] *= scale
	}
}

// share spreads the charge of a over the like neighbours of a hub, and reports
// whether any was left after its neighbours' opposite charges.
func (f *Field) share(a, hub int32) bool {
	s, m := f.std, f.std.m
	net, alike := int(m.Atoms[hub].Charge), 0
	isAlike := func(b int32) bool { return hub != a && s.kinds[b] == s.kinds[a] && m.Degree(b) == m.Degree(a) }
	opposite := false
	for _, e := range m.Edges(hub) {
		net += int(m.Atoms[e.Atom].Charge)
		if isAlike(e.Atom) {
			alike++
		}
	}
	for _, e := range m.Edges(a) {
		opposite = opposite || m.Atoms[e.Atom].Charge*m.Atoms[a].Charge < 0
	}
	if opposite && net == 0 || m.Degree(a) == 0 {
		return false
	}
	charge := float64(m.Atoms[a].Charge)
	if alike == 0 {
		f.charges[a] += charge
	}
	for _, e := range m.Edges(hub) {
		if isAlike(e.Atom) {
			f.charges[e.Atom] += charge / float64(alike)
		}
	}
	return true
}

// mix applies MMFF94's combination rules, or UFF's to an atom without a type.
func mix(p, q species) well {
	if p.kind == 0 || q.kind == 0 {
		a, b := parameters(p.element), parameters(q.element)
		return newWell(math.Sqrt(a.contact*b.contact), math.Sqrt(a.depth*b.depth))
	}
	a, b := &kinds[p.kind], &kinds[q.kind]
	ra, rb := a.radiusScale*math.Sqrt(math.Sqrt(a.polarizability)), b.radiusScale*math.Sqrt(math.Sqrt(b.polarizability))
	r := (ra + rb) / 2
	if a.role != donor && b.role != donor {
		unlike := (ra - rb) / (ra + rb)
		r *= 1 + 0.2*(1-math.Exp(-12*unlike*unlike))
	}
	depth := 181.16 * a.depthScale * b.depthScale * a.polarizability * b.polarizability /
		((math.Sqrt(a.polarizability/a.electrons) + math.Sqrt(b.polarizability/b.electrons)) * r * r * r * r * r * r)
	if a.role+b.role == donor+acceptor {
		r, depth = 0.8*r, 0.5*depth
	}
	return newWell(r, depth)
}

// between returns the pair that b makes with a, which interact.
func (t *nonbonded) between(a, b int32) pair {
	p := pair{b, t.wells[int(t.which[a])*len(t.species)+int(t.which[b])], t.charges[a] * t.charges[b]}
	if t.relation[int(a)*t.n+int(b)] == across {
		p.charges *= 0.75
	}
	return p
}

// listPairs lists the pairs within a distance, and those with a charge on both
// atoms within √3 times that.
func (t *nonbonded) listPairs(at []geom.Vec, within float64) {
	t.pairs, t.ends = t.pairs[:0], buf.Sized(t.ends, t.n)
	for a := range int32(t.n) {
		here, charged := at[a], t.charges[a] != 0
		for b, relation := range t.relation[int(a)*t.n:][:a] {
			d := at[b].Sub(here)
			if square := d.Dot(d); relation != notAtAll && (square < within*within || charged && t.charges[b] != 0 && square < 3*within*within) {
				t.pairs = append(t.pairs, t.between(a, int32(b)))
			}
		}
		t.ends[a] = int32(len(t.pairs))
	}
}

// softCore, in Å², is added to each squared distance. With it a 10-7 potential
// follows MMFF94's buffered 14-7 at a third of the cost, and the same square
// root serves for its buffered Coulomb term.
const softCore = 0.25

// energy returns the pair's energy at a squared distance.
func (p *pair) energy(square float64) float64 {
	inverse := 1 / math.Sqrt(square+softCore)
	t := p.radius * inverse
	cube := t * t * t
	return p.depth*t*cube*cube*(7*cube-10) + p.charges*inverse
}

// pairEnergy is where a build spends most of its time.
func (t *nonbonded) pairEnergy(at, slope []geom.Vec) (sum float64) {
	start := int32(0)
	slope = slope[:len(at)]
	for a, end := range t.ends {
		here, pairs := at[a], t.pairs[start:end]
		var own geom.Vec
		for i := range pairs {
			p := &pairs[i]
			d := at[p.other].Sub(here)
			square := d.Dot(d) + softCore
			over := 1 / square // beside the root, not after it
			inverse := math.Sqrt(square) * over
			ratio := p.radius * inverse
			cube := ratio * (p.radius * p.radius * over)
			seventh, electric := p.depth*ratio*(cube*cube), p.charges*inverse
			sum += seventh*(7*cube-10) + electric
			g := d.Scale((seventh*(70*cube-70) + electric) * over)
			slope[p.other], own = slope[p.other].Sub(g), own.Add(g)
		}
		slope[a], start = slope[a].Add(own), end
	}
	return sum
}
