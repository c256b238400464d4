package layout

import (
	"slices"

	"github.com/conreg/conreg/engine/internal/group"
	"github.com/conreg/conreg/engine/layout/internal/ringsystem"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/plane"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// system is a drawn set of fused or bridged rings. Rings that meet at a spiro
// atom belong to different systems.
type system struct {
	ringsystem.Drawing // in a frame of its own
	atoms              []int32
	rings              []ring.Ring
	frame              plane.Motion // from that frame to the molecule's
}

// drawSystems finds the ring systems and draws each.
func (d *Drawer) drawSystems() {
	m := d.m
	d.rings.Find(m)
	rings := d.rings.Rings(m)
	// Bonds are joined into sets, each named by one of its bonds.
	sets := group.Sets(buf.Identity(d.local, len(m.Bonds)))
	for _, r := range rings {
		for _, bond := range r.Bonds[1:] {
			sets.Join(bond, r.Bonds[0])
		}
	}
	d.systems, d.systemOf = d.systems[:0], buf.Filled(d.systemOf, len(m.Bonds), -1)
	for _, r := range rings {
		name := sets.Find(r.Bonds[0])
		if d.systemOf[name] < 0 {
			d.systemOf[name] = int32(len(d.systems))
			d.systems = slices.Grow(d.systems, 1)[:len(d.systems)+1]
			s := &d.systems[len(d.systems)-1]
			s.atoms, s.rings = s.atoms[:0], s.rings[:0]
		}
		for _, bond := range r.Bonds {
			d.systemOf[bond] = d.systemOf[name]
		}
		s := &d.systems[d.systemOf[name]]
		s.rings = append(s.rings, r)
	}
	d.local = buf.Filled(sets, len(m.Atoms), -1)
	for i := range d.systems {
		d.drawSystem(int32(i))
	}
}

func (d *Drawer) drawSystem(index int32) {
	s, k := &d.systems[index], &d.skeleton
	k.Rings = buf.Sized(k.Rings, len(s.rings))
	for i, r := range s.rings {
		k.Rings[i] = k.Rings[i][:0]
		for _, a := range r.Atoms {
			if d.local[a] < 0 {
				d.local[a] = int32(len(s.atoms))
				s.atoms = append(s.atoms, a)
			}
			k.Rings[i] = append(k.Rings[i], d.local[a])
		}
	}
	k.Atoms, k.Doubles = buf.Sized(k.Atoms, len(s.atoms)), k.Doubles[:0]
	for i, a := range s.atoms {
		k.Atoms[i] = d.ringAtom(a, index, k.Atoms[i].Neighbours[:0])
		if mark := d.double[a]; mark >= 0 && d.m.Marks[mark].A == a {
			if double, ok := d.ringDouble(d.m.Marks[mark]); ok {
				k.Doubles = append(k.Doubles, double)
			}
		}
	}
	drawing := d.ringDrawer.Draw(k)
	drawing.Points, drawing.Exits = append(s.Points[:0], drawing.Points...), append(s.Exits[:0], drawing.Exits...)
	s.Drawing = drawing
	for _, a := range s.atoms {
		d.local[a] = -1
	}
}

func (d *Drawer) ringAtom(a, system int32, neighbours []int32) ringsystem.Atom {
	atom := ringsystem.Atom{Neighbours: neighbours, Linear: d.linear(a), Hetero: d.m.Atoms[a].Element != mol.C}
	for _, e := range d.m.Edges(a) {
		if d.systemOf[e.Bond] == system {
			atom.Neighbours = append(atom.Neighbours, d.local[e.Atom])
		} else {
			atom.Substituents++
			atom.Bulk = max(atom.Bulk, d.bulkOf(e))
		}
	}
	return atom
}

// bulkOf sizes a substituent by a look at its first two spheres.
func (d *Drawer) bulkOf(e mol.Edge) ringsystem.Bulk {
	switch {
	case d.m.PlainHydrogen(e.Atom):
		return ringsystem.Hydrogen
	case d.m.Degree(e.Atom) == 1:
		return ringsystem.OneAtom
	}
	for _, next := range d.m.Edges(e.Atom) {
		if next.Bond != e.Bond && d.m.Degree(next.Atom) > 1 {
			return ringsystem.Large
		}
	}
	return ringsystem.Small
}

// ringDouble restates a mark for the system at hand, if it lies in it.
func (d *Drawer) ringDouble(k mol.Mark) (double ringsystem.Double, ok bool) {
	double.Cis = true
	for i, end := range [2]int32{k.A, k.B} {
		ligand := k.Ligands[2*i]
		if ligand < 0 || d.local[ligand] < 0 {
			ligand, double.Cis = k.Ligands[2*i+1], !double.Cis
		}
		if ligand < 0 || d.local[ligand] < 0 || d.local[end] < 0 {
			return double, false
		}
		double.Ends[i], double.Ligands[i] = d.local[end], d.local[ligand]
	}
	return double, true
}
