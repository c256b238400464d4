package build

import (
	"math"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/forcefield"
)

// placeHydrogens puts the hydrogens that were not embedded on the free corners
// of their atoms.
func (b *Builder) placeHydrogens() {
	for a := range b.placed {
		b.placed[a] = b.point[a] >= 0
	}
	for a := range int32(len(b.placed)) {
		if b.point[a] < 0 {
			continue
		}
		var free []geom.Vec
		var storage [4]geom.Vec
		for _, e := range b.m.Edges(a) {
			if b.placed[e.Atom] {
				continue
			}
			if free == nil {
				free = b.freeCorners(a, storage[:0])
			}
			// The jitter keeps a symmetric start from resting on a saddle.
			way := free[0].Add(b.randomWay().Scale(0.02)).Unit()
			b.at[e.Atom], b.placed[e.Atom], free = b.at[a].Add(way.Scale(b.std.Lengths[e.Bond])), true, free[1:]
		}
	}
}

func (b *Builder) randomWay() geom.Vec {
	return geom.Vec{X: b.rng.Float64() - 0.5, Y: b.rng.Float64() - 0.5, Z: b.rng.Float64() - 0.5}.Unit()
}

// freeCorners appends the directions from an atom that no placed neighbour takes.
func (b *Builder) freeCorners(a int32, free []geom.Vec) []geom.Vec {
	var taken [4]geom.Vec
	count, away, neighbour := 0, geom.Vec{}, int32(-1)
	for _, e := range b.m.Edges(a) {
		if b.placed[e.Atom] {
			taken[count], neighbour = b.at[e.Atom].Sub(b.at[a]).Unit(), e.Atom
			away = away.Sub(taken[count])
			count++
		}
	}
	if count == 0 {
		taken[0] = b.randomWay()
		free, away, count = append(free, taken[0]), taken[0].Scale(-1), 1
	}
	away = away.Unit()
	switch shape := b.std.Shapes[a]; {
	case shape == forcefield.Trigonal && count == 1:
		side := b.sideways(a, neighbour, away).Scale(math.Sqrt(0.75))
		return append(free, away.Scale(0.5).Sub(side), away.Scale(0.5).Add(side))
	case shape == forcefield.Tetrahedral && count == 1:
		side := b.sideways(a, neighbour, away).Scale(math.Sqrt(8) / 3)
		up, across := away.Scale(1.0/3), away.Cross(side).Scale(math.Sqrt(0.75))
		return append(free, up.Sub(side), up.Add(side.Scale(0.5)).Add(across), up.Add(side.Scale(0.5)).Sub(across))
	case shape == forcefield.Tetrahedral && count == 2:
		across := taken[0].Cross(taken[1]).Unit().Scale(math.Sqrt(2) * float64(2*b.rng.IntN(2)-1))
		return append(free, away.Add(across).Unit(), away.Sub(across).Unit())
	}
	return append(free, away)
}

// sideways returns a unit vector at right angles to a's one bond, towards a
// substituent on its other end if there is one.
func (b *Builder) sideways(a, neighbour int32, line geom.Vec) geom.Vec {
	side := b.randomWay().Scale(0.01)
	if neighbour >= 0 {
		for _, e := range b.m.Edges(neighbour) {
			if e.Atom != a && b.placed[e.Atom] {
				side = side.Add(b.at[e.Atom].Sub(b.at[neighbour]))
				break
			}
		}
	}
	return side.Sub(line.Scale(side.Dot(line))).Unit()
}
