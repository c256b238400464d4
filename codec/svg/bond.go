package svg

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/engine/wedge"
)

// Sizes in pixels.
const (
	lineWidth   = 1.3
	lineGap     = 5.0 // between the lines of a multiple bond
	wedgeHalf   = 3.0
	hashGap     = 3.4
	labelMargin = 2.2
)

func (s *scene) drawBonds(strokes []wedge.Stroke, rings []ring.Ring) {
	inside := s.ringCentres(rings)
	s.printf(`<path fill="none" stroke="`+ink+`" stroke-width="%" d="M0 0`, lineWidth)
	var solid [][]plane.Point
	for i, b := range s.m.Bonds {
		stroke := strokes[i]
		if stroke.Style != wedge.Plain && stroke.From == b.B {
			b.A, b.B = b.B, b.A
		}
		from, to, visible := s.clip(b, s.at[b.A], s.at[b.B])
		if !visible {
			continue
		}
		s.occupyLine(from, to)
		across := s.towards(b.A, b.B) * 1i
		if stroke.Style == wedge.Up || stroke.Style == wedge.Down {
			s.occupyLine(from, to+across*wedgeHalf)
			s.occupyLine(from, to-across*wedgeHalf)
		}
		switch {
		case stroke.Style == wedge.Up:
			solid = append(solid, s.wedgeOutline(b, from, to))
		case stroke.Style == wedge.Down:
			s.hashes(from, to, across)
		case stroke.Style == wedge.Crossed:
			s.line(b, across*lineGap/2, -across*lineGap/2)
			s.line(b, -across*lineGap/2, across*lineGap/2)
		case b.Order == 2:
			centre, inRing := inside[int32(i)]
			s.double(b, across, s.doubleSide(b, centre, inRing))
		default:
			for k := range int(b.Order) {
				offset := plane.Scale(across, 0.85*lineGap*(float64(k)-float64(b.Order-1)/2))
				s.line(b, offset, offset)
			}
		}
	}
	s.raw("\"/>\n")
	for _, outline := range solid {
		s.raw(`<path fill="` + ink + `" stroke="` + ink + `" stroke-width="0.8" d="`)
		s.polyline(outline...)
		s.raw("Z\"/>\n")
	}
}

// ringCentres returns, for each double bond in a ring, the centre of the ring to
// draw it in: by preference a six-membered one with many double bonds.
func (s *scene) ringCentres(rings []ring.Ring) map[int32]plane.Point {
	centres, merits := map[int32]plane.Point{}, map[int32]int{}
	for _, r := range rings {
		var centre plane.Point
		merit := 1
		for i, a := range r.Atoms {
			centre += plane.Scale(s.at[a], 1/float64(len(r.Atoms)))
			if len(r.Atoms) < 8 && s.m.Bonds[r.Bonds[i]].Order == 2 {
				merit += 2
			}
		}
		if len(r.Atoms) == 6 {
			merit++
		}
		for i, b := range r.Bonds {
			if s.m.Bonds[b].Order != 2 || merit <= merits[b] {
				continue
			}
			centres[b], merits[b] = centre, merit
			if len(r.Atoms) > 9 { // a large ring is not convex, so look only nearby
				n := len(r.Atoms)
				centres[b] = s.at[r.Atoms[i]] + (s.at[r.Atoms[(i+1)%n]]-s.at[r.Atoms[i]])*complex(0, s.winding(r.Atoms))
			}
		}
	}
	return centres
}

// winding is positive if a ring's inside is a quarter turn on from its bonds.
func (s *scene) winding(atoms []int32) (area float64) {
	for i, a := range atoms {
		area += plane.Cross(s.at[a], s.at[atoms[(i+1)%len(atoms)]])
	}
	return math.Copysign(1, area)
}

// doubleSide returns the side of a double bond, 1 or -1, for its second line, or
// 0 if the two lines should straddle the axis.
func (s *scene) doubleSide(b mol.Bond, ringCentre plane.Point, inRing bool) float64 {
	axis := s.towards(b.A, b.B)
	if inRing {
		return math.Copysign(1, plane.Cross(axis, ringCentre-s.at[b.A]))
	}
	balance, corners := 0.0, 0
	for _, end := range [2]int32{b.A, b.B} {
		if s.m.Degree(end) == 2 && s.labels[end] == nil {
			corners++
		}
		for _, e := range s.m.Edges(end) {
			if side := plane.Cross(axis, s.towards(end, e.Atom)); math.Abs(side) > 0.1 {
				balance += math.Copysign(1, side)
			} else if e.Atom != b.A && e.Atom != b.B {
				return 0 // a cumulene
			}
		}
	}
	terminalLabel := s.m.Degree(b.A) == 1 && s.labels[b.A] != nil || s.m.Degree(b.B) == 1 && s.labels[b.B] != nil
	if corners == 0 && (balance == 0 || s.labels[b.A] != nil && s.labels[b.B] != nil) || terminalLabel {
		return 0
	}
	return math.Copysign(1, balance)
}

func (s *scene) double(b mol.Bond, across plane.Point, side float64) {
	along := across * -1i
	if side == 0 {
		for _, offset := range [2]plane.Point{across * lineGap / 2, -across * lineGap / 2} {
			s.line(b, s.meet(b.A, along, offset), s.meet(b.B, -along, offset))
		}
		return
	}
	offset := plane.Scale(across, side*lineGap)
	s.line(b, 0, 0)
	s.line(b, s.inset(b.A, along, offset), s.inset(b.B, -along, offset))
}

// beside returns the direction of the bond at a bare corner that is nearest to
// a bond leaving it along a direction, on the side of an offset.
func (s *scene) beside(atom int32, along, offset plane.Point) (nearest plane.Point, ok bool) {
	for _, e := range s.m.Edges(atom) {
		d := s.towards(atom, e.Atom)
		if s.labels[atom] == nil && plane.Dot(d, plane.Unit(offset)) > 0.3 && (!ok || plane.Dot(d, along) > plane.Dot(nearest, along)) {
			nearest, ok = d, true
		}
	}
	return nearest, ok
}

// meet slides the end of an offset line along until it meets the next bond.
func (s *scene) meet(atom int32, along, offset plane.Point) plane.Point {
	if d, ok := s.beside(atom, along, offset); ok {
		return plane.Scale(d, plane.Dot(offset, offset)/plane.Dot(d, offset))
	}
	return offset
}

// inset draws back the end of an inner line to the bisector of the corner.
func (s *scene) inset(atom int32, along, offset plane.Point) plane.Point {
	if d, ok := s.beside(atom, along, offset); ok {
		bisector := d + along
		return offset + plane.Scale(along, min(8, lineGap*lineGap*plane.Dot(bisector, along)/plane.Dot(bisector, offset)))
	}
	return offset
}

// line draws one line of a bond, with its ends displaced from the atoms.
func (s *scene) line(b mol.Bond, fromOffset, toOffset plane.Point) {
	if from, to, visible := s.clip(b, s.at[b.A]+fromOffset, s.at[b.B]+toOffset); visible {
		s.polyline(from, to)
		s.occupyLine(from, to)
	}
}

// clip shortens a line of a bond to keep it off the labels of its atoms.
func (s *scene) clip(b mol.Bond, from, to plane.Point) (_, _ plane.Point, visible bool) {
	along := plane.Unit(to - from)
	head, tail := s.clearance(b.A, from, along), s.clearance(b.B, to, -along)
	return from + plane.Scale(along, head), to - plane.Scale(along, tail), head+tail < plane.Norm(to-from)
}

// clearance returns how far one must go from p to be clear of an atom's label.
func (s *scene) clearance(atom int32, p, along plane.Point) float64 {
	const step = 0.25
	if s.labels[atom] == nil {
		return 0
	}
	distance := 0.45 * bondLength
	for ; distance > 0; distance -= step {
		q := p + plane.Scale(along, distance-step)
		if slices.ContainsFunc(s.labels[atom], func(b box) bool { return b.distance(q) < labelMargin }) {
			break
		}
	}
	return distance
}

// wedgeOutline returns a solid wedge. At a bare corner its wide end is cut to
// lie along the bonds that go on from there.
func (s *scene) wedgeOutline(b mol.Bond, from, to plane.Point) []plane.Point {
	back := s.towards(b.B, b.A)
	offset := back * 1i * wedgeHalf
	one, other := s.meet(b.B, back, offset), s.meet(b.B, back, -offset)
	if s.m.Degree(b.B) == 2 {
		if one == offset {
			one = -other
		} else {
			other = -one
		}
	}
	return []plane.Point{from, to + one, to, to + other}
}

// hashes draws a hashed wedge, narrow at from.
func (s *scene) hashes(from, to, across plane.Point) {
	n := max(3, int(plane.Norm(to-from)/hashGap))
	for i := range n {
		t := (float64(i) + 0.7) / (float64(n) - 0.1)
		centre, half := from+plane.Scale(to-from, t), plane.Scale(across, wedgeHalf*t)
		s.polyline(centre-half, centre+half)
	}
}
