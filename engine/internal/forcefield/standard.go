package forcefield

import (
	"math"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// Shape is how an atom's neighbours and lone pairs lie round it.
type Shape uint8

// The shapes.
const (
	Terminal Shape = iota // one neighbour or none
	Linear
	Trigonal
	Tetrahedral
	Polyhedral // square, bipyramid or octahedron, with or without empty corners
	Crowded    // no standard angles: the neighbours only repel each other
)

// Standard is the standard geometry of a molecule whose hydrogens are all
// atoms: what each bond length and angle would be without strain.
type Standard struct {
	Shapes    []Shape   // of each atom
	Lengths   []float64 // of each bond
	RingSizes []int     // of each bond's smallest ring, or 0
	Aromatic  []bool    // whether each bond is in a ring that MMFF94 calls aromatic
	Rings     []ring.Ring
	Angles    []Angle // by centre

	m          *mol.Molecule
	firstAngle []int32
	kinds      []kind
	site       []site
	alive      []bool // of each ring: may it be aromatic?
	finder     ring.Finder
}

// Angle is the angle between two bonds of an atom.
type Angle struct {
	Center  int32
	Arms    [2]mol.Edge
	Ring    int     // size of the smallest ring that holds both arms, or 0
	Degrees float64 // 0 at a Crowded centre
}

// site is what typing needs to know of an atom.
type site struct {
	pi        int   // bond orders beyond one
	partner   int32 // across a multiple bond, or -1
	ring      int   // size of its smallest ring, or 0
	aromatic  int   // size of its smallest aromatic ring, or 0
	fiveRing  int32 // one of its aromatic five-membered rings
	folded    bool  // it is on a bond that two three-membered rings share
	pyramidal bool  // it has a tetrahedral mark
}

// Set finds the standard geometry of m, which must outlive its use.
func (s *Standard) Set(m *mol.Molecule) {
	s.m = m
	s.finder.Find(m)
	s.Rings = s.finder.Rings(m)
	s.survey()
	s.listAngles()
	s.findAromatic()
	s.Shapes, s.kinds = buf.Sized(s.Shapes, len(m.Atoms)), buf.Zeroed(s.kinds, len(m.Atoms))
	for a := range int32(len(m.Atoms)) {
		s.Shapes[a] = s.shape(a)
	}
	s.assignKinds()
	s.Lengths = buf.Sized(s.Lengths, len(m.Bonds))
	for b := range int32(len(m.Bonds)) {
		s.Lengths[b], _, _ = s.bond(b)
	}
	s.setAngles()
}

func (s *Standard) survey() {
	m := s.m
	s.site, s.RingSizes = buf.Filled(s.site, len(m.Atoms), site{partner: -1}), buf.Zeroed(s.RingSizes, len(m.Bonds))
	for _, b := range m.Bonds {
		if b.Order > 1 {
			s.site[b.A].pi, s.site[b.A].partner = s.site[b.A].pi+int(b.Order)-1, b.B
			s.site[b.B].pi, s.site[b.B].partner = s.site[b.B].pi+int(b.Order)-1, b.A
		}
	}
	for i := len(s.Rings) - 1; i >= 0; i-- {
		r := s.Rings[i]
		for j, a := range r.Atoms {
			s.site[a].ring, s.RingSizes[r.Bonds[j]] = len(r.Atoms), len(r.Atoms)
		}
	}
	for _, k := range m.Marks {
		if k.Kind == mol.Tetrahedral {
			s.site[k.A].pyramidal = true
		}
	}
}

// shape applies the rules of electron pair repulsion.
func (s *Standard) shape(a int32) Shape {
	m := s.m
	atom, degree := m.Atoms[a], m.Degree(a)
	pairs := degree + s.lonePairs(a)
	switch {
	case degree < 2:
		return Terminal
	case degree > 6 || degree > 4 && s.site[a].ring == 3:
		return Crowded
	case atom.Element.Metal():
		return s.metalShape(a)
	case s.site[a].pyramidal && pairs > 4 && degree <= 4:
		return Tetrahedral
	case degree <= 4 && s.site[a].ring == 3 && s.touchesMetal(a):
		return min(Trigonal+Shape(degree/4), Tetrahedral)
	case pairs > 4 && (atom.Element > 10 || degree > 4):
		return Polyhedral
	case pairs == 2 && (s.site[a].ring == 0 || s.site[a].ring > 6):
		return Linear
	case degree == 4 || degree == 3 && pairs == 4 && (atom.Element > 10 || s.site[a].pyramidal):
		return Tetrahedral
	case pairs <= 3 || s.site[a].aromatic > 0 || s.site[a].pi > 0 && degree == 2:
		return Trigonal
	case atom.Element != mol.O && atom.Element <= 10 && s.site[a].ring != 3 && s.besidePi(a) && !s.bridgehead(a):
		return Trigonal
	}
	return Tetrahedral
}

func (s *Standard) lonePairs(a int32) int {
	atom := s.m.Atoms[a]
	return max(0, atom.Element.ValenceElectrons()-int(atom.Charge)-s.m.Degree(a)-s.site[a].pi) / 2
}

func (s *Standard) touchesMetal(a int32) bool {
	for _, e := range s.m.Edges(a) {
		if s.m.Atoms[e.Atom].Element.Metal() {
			return true
		}
	}
	return false
}

// besidePi reports whether a lone pair on a has a π system to spread into.
func (s *Standard) besidePi(a int32) bool {
	for _, e := range s.m.Edges(a) {
		if z := s.m.Atoms[e.Atom].Element; z <= 10 && s.site[e.Atom].pi > 0 || z == mol.B && s.m.Degree(e.Atom) == 3 {
			return true
		}
	}
	return false
}

// bridgehead reports whether all the angles at a lie in small rings.
func (s *Standard) bridgehead(a int32) bool {
	for _, angle := range s.AnglesAt(a) {
		if angle.Ring == 0 || angle.Ring > 6 {
			return false
		}
	}
	return s.m.Degree(a) == 3
}

// bondClass is 1 for a single bond between two conjugating atoms, else 0.
func (s *Standard) bondClass(bond int32) int {
	b := s.m.Bonds[bond]
	if b.Order == 1 && !s.Aromatic[bond] && kinds[s.kinds[b.A]].conjugates && kinds[s.kinds[b.B]].conjugates {
		return 1
	}
	return 0
}

// mdyn converts mdyn Å to kcal/mol.
const mdyn = 143.9325

// bond returns a bond's rest length, its force constant in kcal/mol/Å², and the
// charge that it moves to its atom B.
func (s *Standard) bond(bond int32) (length, stiffness, charge float64) {
	b := s.m.Bonds[bond]
	ka, kb := s.kinds[b.A], s.kinds[b.B]
	estimate := s.estimatedLength(bond)
	if ka != 0 && kb != 0 {
		charge = kinds[kb].pull - kinds[ka].pull
		// A row far from the estimate is for another order of bond between these
		// types, unless it is to an oxo or thio group, which is drawn in many ways.
		oxo := ka == 7 || kb == 7 || ka == 32 || kb == 32 || ka == 72 || kb == 72
		if r := find(bondTable[:], s.bondClass(bond), min(ka, kb), max(ka, kb)); r != nil && (oxo || math.Abs(float64(r.b)-estimate) < 0.17) {
			if charge = float64(r.c); ka > kb {
				charge = -charge
			}
			return float64(r.b), mdyn * float64(r.a), charge
		}
	}
	p, q := parameters(s.m.Atoms[b.A].Element), parameters(s.m.Atoms[b.B].Element)
	return estimate, max(100, 664.12*p.charge*q.charge/(estimate*estimate*estimate)), charge
}

// estimatedLength is UFF's rest length: the sum of two radii, less corrections
// for bond order and polarity.
func (s *Standard) estimatedLength(bond int32) float64 {
	b := s.m.Bonds[bond]
	p, q := parameters(s.m.Atoms[b.A].Element), parameters(s.m.Atoms[b.B].Element)
	logOrder := [...]float64{0, 0, math.Ln2, 1.0986, 2 * math.Ln2}[b.Order]
	if s.Aromatic[bond] {
		logOrder = 0.4055
	}
	sum := s.radius(b.A) + s.radius(b.B)
	gap := math.Sqrt(p.electronegativity) - math.Sqrt(q.electronegativity)
	return sum*(1-0.1332*logOrder) - p.radius*q.radius*gap*gap/(p.electronegativity*p.radius+q.electronegativity*q.radius)
}

// radius shrinks an atom for each π bond, by the step between UFF's carbon types.
func (s *Standard) radius(a int32) float64 {
	return parameters(s.m.Atoms[a].Element).radius - 0.025*float64(min(2, s.site[a].pi))
}
