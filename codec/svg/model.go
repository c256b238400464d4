package svg

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
	"github.com/conreg/conreg/internal/buf"
)

const (
	pixelsPerAngstrom = 32
	stickWidth        = 6.0
	outlineColour     = "#2b2b2b"
	// maxModelSpan is the widest model, in ångström.
	maxModelSpan = 1e5
)

// shine lights every ball from the upper left. All pictures define it alike, so
// it does no harm that several in one page share its id.
const shine = `<radialGradient id="conreg-shine" cx=".36" cy=".32" r=".75">` +
	`<stop offset="0" stop-color="#fff" stop-opacity=".8"/><stop offset=".4" stop-color="#fff" stop-opacity="0"/>` +
	`<stop offset=".45" stop-opacity="0"/><stop offset="1" stop-opacity=".4"/></radialGradient>` + "\n"

// Model draws a 3D model as balls and sticks, from the side that shows most of
// it. The view is a rotation and never a mirror image.
func Model(m *mol.Molecule, o Options) (*Picture, error) {
	return ModelContext(context.Background(), m, o)
}

// ModelContext is Model, and stops when ctx is cancelled.
func ModelContext(ctx context.Context, m *mol.Molecule, o Options) (*Picture, error) {
	if m.Geometry != mol.Model {
		return nil, errors.New("the structure has no 3D coordinates")
	}
	if slices.ContainsFunc(m.Coords, func(v geom.Vec) bool { return !(geom.Distance(v, m.Coords[0]) < maxModelSpan) }) {
		return nil, errors.New("the 3D coordinates are too far apart to draw")
	}
	s := scene{Options: o, m: m, given: len(m.Atoms), at: make([]plane.Point, len(m.Atoms))}
	view := bestView(m)
	for i, v := range view {
		s.at[i] = complex(v.X*pixelsPerAngstrom, -v.Y*pixelsPerAngstrom)
	}
	order := buf.Identity(nil, len(view))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(view[a].Z, view[b].Z) })
	s.raw(shine)
	for _, a := range o.Atoms {
		s.circle(s.at[a], s.radius(a)+5)
		s.raw(` fill="` + highlightColour + "\"/>\n")
	}
	// From back to front: each ball, then the sticks that come forward from it.
	drawn := make([]bool, len(view))
	for _, a := range order {
		s.ball(a)
		drawn[a] = true
		for _, e := range m.Edges(a) {
			if !drawn[e.Atom] {
				s.stick(a, e, geom.Distance(view[a], view[e.Atom])*pixelsPerAngstrom)
			}
		}
	}
	if err := s.annotate(ctx); err != nil {
		return nil, err
	}
	s.drawTargets(s.radius, order...)
	return &Picture{s.out, s.bounds, o.Caption}, nil
}

func (s *scene) radius(atom int32) float64 {
	switch e := s.m.Atoms[atom].Element; {
	case e == mol.H:
		return 7
	case e <= 10:
		return 11
	case e <= 18:
		return 13.5
	}
	return 15.5
}

func (s *scene) ball(atom int32) {
	a, at, r := s.m.Atoms[atom], s.at[atom], s.radius(atom)
	_, colour := colours(a.Element)
	s.circle(at, r)
	s.raw(` fill="` + colour + `" stroke="` + outlineColour + `" stroke-width="0.8"/>`)
	s.circle(at, r)
	s.raw(` fill="url(#conreg-shine)"/>` + "\n")
	s.cover(around(at, complex(r, r)))
	s.occupy(around(at, complex(0.8*r, 0.8*r)))
	// Colour alone cannot tell the rarer elements or an isotope.
	if _, known := palette[a.Element]; !known || a.Isotope != 0 {
		symbol, isotope := symbolOf(a)
		s.text(isotope+symbol, at+complex(0, scriptSize*capHeight/2), font{size: scriptSize, colour: ink, anchor: "middle"})
	}
}

// stick draws a bond of a given true length, from the surface of the ball behind
// to the centre of the one in front, each half in the colour of its atom.
func (s *scene) stick(back int32, e mol.Edge, length float64) {
	from, to := s.at[back], s.at[e.Atom]
	middle := (from + to) / 2
	from += plane.Scale(to-from, min(0.5, 0.9*s.radius(back)/length))
	s.occupyLine(from, to)
	order := float64(s.m.Bonds[e.Bond].Order)
	width := stickWidth / math.Pow(order, 0.95)
	_, behind := colours(s.m.Atoms[back].Element)
	_, ahead := colours(s.m.Atoms[e.Atom].Element)
	for k := range int(order) {
		offset := plane.Scale(plane.Unit(to-from)*1i, (width+3.4)*(float64(k)-(order-1)/2))
		rod := func(from, to plane.Point, colour, ends string, width float64) {
			s.printf(`<path stroke="`+colour+`" stroke-width="%" stroke-linecap="`+ends+`" d="`, width)
			s.polyline(from+offset, to+offset)
			s.raw(`"/>`)
		}
		rod(from, to, outlineColour, "round", width+1.4)
		rod(from, to, behind, "round", width)
		if ahead != behind {
			rod(middle, to, ahead, "butt", width)
		}
	}
	s.raw("\n")
}

// bestView returns the atoms as seen from +z: face on to the molecule's widest
// plane, then tilted to hide as little as possible.
func bestView(m *mol.Molecule) (best []geom.Vec) {
	level := principalFrame(m.Coords)
	view, points := make([]geom.Vec, len(level)), make([]plane.Point, len(level))
	var grid plane.Grid
	least := math.Inf(1)
	tilts := [...]float64{0, 15, -15, 30, -30, 45, -45}
	for _, pitch := range tilts {
		for _, yaw := range tilts {
			aboutX, aboutY := plane.Turn(pitch*plane.Degree), plane.Turn(yaw*plane.Degree)
			for i, v := range level {
				yz := complex(v.Y, v.Z) * aboutX
				zx := complex(imag(yz), v.X) * aboutY
				view[i], points[i] = geom.Vec{X: imag(zx), Y: real(yz), Z: real(zx)}, complex(imag(zx), real(yz))
			}
			cost := 2e-6 * (pitch*pitch + 2*yaw*yaw) * float64(len(view))
			grid.Index(points, 1)
			for i := 0; i < len(points) && cost < least; i++ {
				for _, j := range grid.Near(points[i]) {
					if int(j) < i {
						cost += plane.Crowding(points[i], points[j], 0.9)
					}
				}
			}
			if cost < least {
				best, least = append(best[:0], view...), cost
			}
		}
	}
	return best
}

// principalFrame returns points in the right-handed frame of their principal
// axes, with the longest along x and the shortest along z.
func principalFrame(points []geom.Vec) []geom.Vec {
	var centre geom.Vec
	for _, p := range points {
		centre = centre.Add(p.Scale(1 / float64(len(points))))
	}
	scatter := mat.NewSymDense(3, nil)
	for _, p := range points {
		p = p.Sub(centre)
		scatter.SymRankOne(scatter, 1, mat.NewVecDense(3, []float64{p.X, p.Y, p.Z}))
	}
	x, y := geom.Vec{X: 1}, geom.Vec{Y: 1}
	if eigen := new(mat.EigenSym); eigen.Factorize(scatter, true) {
		var axes mat.Dense // by ascending variance
		eigen.VectorsTo(&axes)
		x = geom.Vec{X: axes.At(0, 2), Y: axes.At(1, 2), Z: axes.At(2, 2)}
		y = geom.Vec{X: axes.At(0, 1), Y: axes.At(1, 1), Z: axes.At(2, 1)}
	}
	turned := make([]geom.Vec, len(points))
	for i, p := range points {
		p = p.Sub(centre)
		turned[i] = geom.Vec{X: p.Dot(x), Y: p.Dot(y), Z: p.Dot(x.Cross(y))}
	}
	return turned
}
