package forcefield

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/internal/buf"
)

const (
	leastTwist = 4   // kcal/mol/rad², for what contacts add to a torsion
	damping    = 0.5 // kcal/mol/Å² on every atom, which keeps the estimate positive
)

// hessian is a sparse, positive estimate of the second derivatives, from the
// bonded terms alone, kept as a block LDLᵀ factorisation. Bonds are a thousand
// times stiffer than torsions; with that taken out, minimisation needs a small
// part of the steps.
type hessian struct {
	planned bool
	n       int
	order   []int32   // the atoms in order of elimination
	rank    []int32   // each atom's place in it
	later   [][]int32 // each atom's neighbours that are eliminated after it
	slot    []int32   // n by n: where in blocks row a, column b is, if b is not later than a
	blocks  []block   // an atom's column is contiguous: the diagonal, then its later neighbours
	scratch []block
	work    []geom.Vec
}

// block is a 3 by 3 matrix, as rows.
type block struct{ x, y, z geom.Vec }

func (b *block) times(v geom.Vec) geom.Vec {
	return geom.Vec{X: b.x.Dot(v), Y: b.y.Dot(v), Z: b.z.Dot(v)}
}

// factorHessian estimates the Hessian at f.at as a sum of one outer product for
// each term, and for each axis.
func (f *Field) factorHessian() {
	h := &f.hessian
	if !h.planned {
		f.planHessian()
	}
	clear(h.blocks)
	f.stretchEnergy()
	for i, s := range f.springs {
		u := f.along[i].unit
		h.add([]int32{s.a, s.b}, []geom.Vec{u, u.Scale(-1)}, s.stiffness)
	}
	for i := range f.bends {
		f.addBendToHessian(&f.bends[i])
	}
	for _, p := range f.planes {
		_, g := volumeGradient(f.at, p.atoms)
		h.add(p.atoms[:], g[:], 3*p.stiffness)
	}
	for i := range f.axes {
		atoms := f.chiefTorsion(&f.axes[i])
		g := torsionGradient(f.at, atoms)
		h.add(atoms[:], g[:], f.axes[i].stiffness+leastTwist)
	}
	f.eachWall(func(atoms [4]int32, _ float64, g [4]geom.Vec, stiffness float64) {
		h.add(atoms[:], g[:], f.firmness*stiffness)
	})
	h.factor(f.Watch)
}

func (f *Field) addBendToHessian(b *bend) {
	p, q := f.along[b.arms[0].Bond], f.along[b.arms[1].Bond]
	u, v := p.unit.Scale(b.sign[0]), q.unit.Scale(b.sign[1])
	atoms := []int32{b.arms[0].Atom, b.arms[1].Atom, b.center}
	if b.straight > 0 {
		for _, way := range [...]geom.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
			g, h := way.Scale(p.inverse), way.Scale(q.inverse)
			f.hessian.add(atoms, []geom.Vec{g, h, g.Add(h).Scale(-1)}, b.straight)
		}
		return
	}
	cosine := u.Dot(v)
	g, h := v.Sub(u.Scale(cosine)).Scale(p.inverse), u.Sub(v.Scale(cosine)).Scale(q.inverse)
	f.hessian.add(atoms, []geom.Vec{g, h, g.Add(h).Scale(-1)}, 2*b.square)
}

// chiefTorsion stands for all the torsions of an axis, which its angles hold together.
func (f *Field) chiefTorsion(x *axis) [4]int32 {
	return [4]int32{f.arms[x.arms], x.a, x.b, f.arms[x.arms+x.front]}
}

// planHessian finds which blocks the factors need.
func (f *Field) planHessian() {
	h := &f.hessian
	h.planned, h.n = true, f.n
	h.slot, h.work = buf.Zeroed(h.slot, f.n*f.n), buf.Sized(h.work, f.n)
	h.later = slices.Grow(h.later[:0], f.n)[:f.n]
	for a := range h.later {
		h.later[a] = h.later[a][:0]
	}
	for _, s := range f.springs {
		h.join([]int32{s.a, s.b})
	}
	for _, b := range f.bends {
		h.join([]int32{b.arms[0].Atom, b.arms[1].Atom})
	}
	for i := range f.axes {
		atoms := f.chiefTorsion(&f.axes[i])
		h.join(atoms[:])
	}
	for _, r := range f.Distances {
		h.join(r.Atoms[:2])
	}
	for _, list := range [...][]Restraint{f.Torsions, f.Volumes} {
		for _, r := range list {
			h.join(r.Atoms[:])
		}
	}
	h.eliminate(f.Watch)
}

// join makes atoms neighbours. Until eliminate is done, slot only says who are.
func (h *hessian) join(atoms []int32) {
	for i, a := range atoms {
		for _, b := range atoms[:i] {
			if a != b && h.slot[int(a)*h.n+int(b)] == 0 {
				h.slot[int(a)*h.n+int(b)], h.slot[int(b)*h.n+int(a)] = 1, 1
				h.later[a], h.later[b] = append(h.later[a], b), append(h.later[b], a)
			}
		}
	}
}

// eliminate orders the atoms by least degree, which keeps the factors sparse.
func (h *hessian) eliminate(watch *halt.Watch) {
	h.order, h.rank = buf.Identity(h.order, h.n), buf.Sized(h.rank, h.n)
	for i := range h.order {
		least := i
		for j := i + 1; j < h.n; j++ {
			if len(h.later[h.order[j]]) < len(h.later[h.order[least]]) {
				least = j
			}
		}
		a := h.order[least]
		h.order[i], h.order[least], h.rank[a] = a, h.order[i], int32(i)
		for _, b := range h.later[a] {
			list := h.later[b]
			list[slices.Index(list, a)] = list[len(list)-1]
			h.later[b] = list[:len(list)-1]
		}
		watch.Step(h.n + len(h.later[a])*len(h.later[a]))
		h.join(h.later[a])
	}
	count := int32(0)
	for _, a := range h.order {
		slices.SortFunc(h.later[a], func(p, q int32) int { return int(h.rank[p] - h.rank[q]) })
		h.slot[int(a)*h.n+int(a)] = count
		count++
		for _, b := range h.later[a] {
			h.slot[int(b)*h.n+int(a)] = count
			count++
		}
	}
	h.blocks = buf.Sized(h.blocks, int(count))
}

// add adds stiffness times the outer product of a gradient with itself.
func (h *hessian) add(atoms []int32, g []geom.Vec, stiffness float64) {
	for i, a := range atoms {
		u := g[i].Scale(stiffness)
		for j, b := range atoms {
			if h.rank[b] <= h.rank[a] {
				to := &h.blocks[h.slot[int(a)*h.n+int(b)]]
				to.x, to.y, to.z = to.x.Add(g[j].Scale(u.X)), to.y.Add(g[j].Scale(u.Y)), to.z.Add(g[j].Scale(u.Z))
			}
		}
	}
}

// column returns an atom's diagonal block and those under it.
func (h *hessian) column(a int32) (*block, []block) {
	at := h.slot[int(a)*h.n+int(a)]
	return &h.blocks[at], h.blocks[at+1:][:len(h.later[a])]
}

// factor leaves the inverse of D on the diagonal and L under it.
func (h *hessian) factor(watch *halt.Watch) {
	for _, a := range h.order {
		d, under := h.column(a)
		watch.Step(len(under) * len(under))
		d.x.X, d.y.Y, d.z.Z = d.x.X+damping, d.y.Y+damping, d.z.Z+damping
		over := 1 / d.x.Dot(d.y.Cross(d.z))
		if !(over > 0) || math.IsInf(over, 0) { // rounding has spoilt a degenerate geometry
			*d = block{}
			clear(under)
			d.x.X, d.y.Y, d.z.Z = 1e-3, 1e-3, 1e-3
			continue
		}
		*d = block{d.y.Cross(d.z).Scale(over), d.z.Cross(d.x).Scale(over), d.x.Cross(d.y).Scale(over)}
		h.scratch = append(h.scratch[:0], under...)
		for i, b := range h.later[a] {
			l := &under[i]
			l.x, l.y, l.z = d.times(l.x), d.times(l.y), d.times(l.z)
			slots := h.slot[int(b)*h.n:]
			for j, c := range h.later[a][:i+1] {
				to, u := &h.blocks[slots[c]], &h.scratch[j]
				to.x, to.y, to.z = to.x.Sub(u.times(l.x)), to.y.Sub(u.times(l.y)), to.z.Sub(u.times(l.z))
			}
		}
	}
}

// solve multiplies v by the inverse of the Hessian.
func (h *hessian) solve(v []float64) {
	w := h.work
	unflatten(w, v)
	for _, a := range h.order {
		d, under := h.column(a)
		own := w[a]
		for i, b := range h.later[a] {
			w[b] = w[b].Sub(under[i].times(own))
		}
		w[a] = d.times(own)
	}
	for _, a := range slices.Backward(h.order) {
		_, under := h.column(a)
		own := w[a]
		for i, b := range h.later[a] {
			l, t := &under[i], w[b]
			own = own.Sub(l.x.Scale(t.X).Add(l.y.Scale(t.Y)).Add(l.z.Scale(t.Z)))
		}
		w[a] = own
	}
	flatten(v, w)
}
