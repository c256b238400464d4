package forcefield

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// AnglesAt returns the angles at one atom.
func (s *Standard) AnglesAt(center int32) []Angle {
	return s.Angles[s.firstAngle[center]:s.firstAngle[center+1]]
}

// Angle returns the angle between two bonds that meet.
func (s *Standard) Angle(a, center, b int32) *Angle {
	angles := s.AnglesAt(center)
	for i := range angles {
		if p, q := angles[i].Arms[0].Atom, angles[i].Arms[1].Atom; p == a && q == b || p == b && q == a {
			return &angles[i]
		}
	}
	return nil
}

func (s *Standard) listAngles() {
	n := int32(len(s.m.Atoms))
	s.Angles, s.firstAngle = s.Angles[:0], buf.Zeroed(s.firstAngle, int(n)+1)
	for a := range n {
		edges := s.m.Edges(a)
		for j, second := range edges {
			for _, first := range edges[:j] {
				s.Angles = append(s.Angles, Angle{Center: a, Arms: [2]mol.Edge{first, second}})
			}
		}
		s.firstAngle[a+1] = int32(len(s.Angles))
	}
	for i := len(s.Rings) - 1; i >= 0; i-- {
		atoms := s.Rings[i].Atoms
		for j := range atoms {
			s.ringAngle(atoms, j).Ring = len(atoms)
		}
	}
}

func (s *Standard) ringAngle(atoms []int32, j int) *Angle {
	n := len(atoms)
	return s.Angle(atoms[(j+n-1)%n], atoms[j], atoms[(j+1)%n])
}

// setAngles settles the angles in small rings first, and the others round them.
func (s *Standard) setAngles() {
	for i := range s.Angles {
		s.Angles[i].Degrees = s.openAngle(&s.Angles[i])
	}
	for i := len(s.Rings) - 1; i >= 0; i-- {
		s.closeRing(s.Rings[i].Atoms)
	}
	for a, shape := range s.Shapes {
		switch angles := s.AnglesAt(int32(a)); shape {
		case Trigonal:
			shareCircle(angles)
		case Tetrahedral:
			s.openBesideRing(angles)
			s.foldTriangles(int32(a))
		case Polyhedral:
			s.assignCorners(int32(a))
		}
	}
}

// openAngle is an angle before small rings are taken into account.
func (s *Standard) openAngle(angle *Angle) float64 {
	c := angle.Center
	z, degree := s.m.Atoms[c].Element, s.m.Degree(c)
	switch shape := s.Shapes[c]; {
	case shape == Crowded:
		return 0
	case shape == Polyhedral:
		return 90
	case shape == Linear:
		return 180
	case z > 10 && !z.Metal() && s.lonePairs(c) > 0:
		return 99 + 3*float64(degree-2)
	case shape == Trigonal && degree == 2:
		return 116
	case shape == Trigonal:
		return 120
	case z == mol.O && s.besidePi(c):
		return 116
	case z == mol.O && s.m.Atoms[angle.Arms[0].Atom].Element > 10 && s.m.Atoms[angle.Arms[1].Atom].Element > 10:
		return 135
	}
	return 110
}

// closeRing gives a small ring's angles the sum that lets it close. A puckered
// ring takes a little less than a flat one.
func (s *Standard) closeRing(atoms []int32) {
	n := len(atoms)
	if n > 6 {
		return
	}
	sum, flat := 0.0, 0
	for j, a := range atoms {
		sum += s.ringAngle(atoms, j).Degrees
		if s.Shapes[a] == Crowded {
			return
		}
		if s.Shapes[a] == Trigonal {
			flat++
		}
	}
	want := 180 * float64(n-2)
	switch {
	case n == 6 && flat < 5:
		return
	case n > 3 && flat < n-1:
		want -= 4 * float64(n-flat-1)
	}
	for j := range atoms {
		if angle := s.ringAngle(atoms, j); angle.Ring == n && n == 3 {
			s.closeTriangle(angle)
		} else if angle.Ring == n {
			angle.Degrees += (want - sum) / float64(n)
		}
	}
}

func (s *Standard) closeTriangle(angle *Angle) {
	p, q := s.Lengths[angle.Arms[0].Bond], s.Lengths[angle.Arms[1].Bond]
	r := s.Lengths[s.m.BondBetween(angle.Arms[0].Atom, angle.Arms[1].Atom)]
	angle.Degrees = math.Acos(max(-1, min(1, (p*p+q*q-r*r)/(2*p*q)))) * 180 / math.Pi
}

// shareCircle lets the angles outside small rings take up what is left of 360°.
func shareCircle(angles []Angle) {
	left, free := 360.0, 0
	for _, angle := range angles {
		if angle.Ring > 0 && angle.Ring <= 6 {
			left -= angle.Degrees
		} else {
			free++
		}
	}
	for i, angle := range angles {
		if len(angles) == 3 && (angle.Ring == 0 || angle.Ring > 6) {
			angles[i].Degrees = min(150, left/float64(free))
		}
	}
}

// openBesideRing widens the angles of a tetrahedral atom that a small ring does not hold.
func (s *Standard) openBesideRing(angles []Angle) {
	squeeze := 0.0
	for _, angle := range angles {
		if angle.Ring > 0 && angle.Ring < 6 {
			squeeze += max(0, 110-angle.Degrees)
		}
	}
	for i, angle := range angles {
		if angle.Ring == 0 || angle.Ring > 5 {
			angles[i].Degrees += min(20, squeeze/6)
		}
	}
}

// foldTriangles sets the angles where three-membered rings share a bond, as in
// bicyclobutane: they fold like wings, and MMFF94 has no rows for that.
func (s *Standard) foldTriangles(center int32) {
	if s.site[center].ring != 3 {
		return
	}
	bonded := func(a, b int32) bool { return s.m.BondBetween(a, b) >= 0 }
	angles := s.AnglesAt(center)
	hinged := func(angle Angle) bool {
		return slices.ContainsFunc(s.m.Edges(center), func(e mol.Edge) bool {
			return bonded(e.Atom, angle.Arms[0].Atom) && bonded(e.Atom, angle.Arms[1].Atom)
		})
	}
	s.site[center].folded = slices.ContainsFunc(angles, hinged)
	for i, angle := range angles {
		switch {
		case !s.site[center].folded || angle.Ring == 3:
		case hinged(angle):
			angles[i].Degrees = 97
		default:
			angles[i].Degrees = 130
		}
	}
}

// The metals that are square with four ligands.
var squareMetals = [mol.MaxElement + 1]bool{28: true, 45: true, 46: true, 77: true, 78: true, 79: true}

func (s *Standard) metalShape(a int32) Shape {
	z, degree, chelates := s.m.Atoms[a].Element, s.m.Degree(a), 0
	for _, angle := range s.AnglesAt(a) {
		if angle.Ring > 0 && angle.Ring < 8 {
			chelates++
		}
	}
	// Tin and its neighbours keep a lone pair when they have fewer than four bonds.
	lonePair := z == mol.Sn || z == mol.Sb || z >= 82 && z <= 84
	switch {
	case degree > 4 || degree == 4 && (squareMetals[z] || chelates > 2):
		return Polyhedral
	case degree == 4 || lonePair || degree == 2 && chelates > 0:
		return Tetrahedral
	case degree == 3:
		return Trigonal
	}
	return Linear
}

// The corners of two polyhedra. Lone pairs take the last ones.
var (
	bipyramid  = []geom.Vec{{Z: 1}, {Z: -1}, {X: 1}, {X: -0.5, Y: 0.866}, {X: -0.5, Y: -0.866}}
	octahedron = []geom.Vec{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}, {Z: 1}, {Z: -1}}
)

// assignCorners seats an atom's neighbours on a polyhedron and takes the angles from there.
func (s *Standard) assignCorners(center int32) {
	angles, degree := s.AnglesAt(center), s.m.Degree(center)
	corners, chelates := octahedron, 0
	for _, angle := range angles {
		chelates += min(1, angle.Ring)
	}
	if degree+s.lonePairs(center) == 5 && chelates < 4 {
		corners = bipyramid
	}
	seats, least := slices.Clone(corners[:degree]), math.Inf(1)
	for _, order := range combin.Permutations(degree, degree) {
		for i, corner := range order {
			seats[i] = corners[corner]
		}
		if cost := s.seatingCost(center, seats); cost < least-1e-9 {
			least = cost
			for i, angle := range angles {
				angles[i].Degrees = s.seatedAngle(angle, seats)
			}
		}
	}
}

// seatingCost is least when chelate rings span short edges and, after that,
// the most electronegative neighbours lie opposite each other.
func (s *Standard) seatingCost(center int32, seats []geom.Vec) (cost float64) {
	for _, angle := range s.AnglesAt(center) {
		degrees := s.seatedAngle(angle, seats)
		if angle.Ring > 0 {
			cost += (degrees - 90) / float64(angle.Ring*angle.Ring)
		}
		for _, arm := range angle.Arms {
			if degrees == 180 {
				cost -= 0.01 * parameters(s.m.Atoms[arm.Atom].Element).electronegativity
			}
		}
	}
	return cost
}

func (s *Standard) seatedAngle(angle Angle, seats []geom.Vec) float64 {
	edges := s.m.Edges(angle.Center)
	return math.Round(geom.Angle(seats[slices.Index(edges, angle.Arms[0])], geom.Vec{}, seats[slices.Index(edges, angle.Arms[1])]))
}
