package layout

import "github.com/conreg/conreg/internal/buf"

// branch is a bond or a ring system that hangs from an atom, with everything
// beyond it. Its atoms are consecutive in the tree's order.
type branch struct {
	pivot      int32 // the atom that it hangs from
	bond       int32 // its first bond
	system     int32 // or -1 if that bond is in no ring
	first, end int32 // its atoms in the order
	parent     int32 // the branch that holds the pivot; -1 at the root
	depth      int32
	sibling    int32 // the next branch from the same pivot, or -1
	pose
}

func (b *branch) size() int32 { return b.end - b.first }

// tree is one component as a tree of branches.
type tree struct {
	order    []int32 // its atoms, from the root
	branches []branch
	rank     []int32 // each atom's place in the order of its component; -1 until reached
	holder   []int32 // the innermost branch that holds each atom; -1 for the root
	child    []int32 // the first branch that hangs from each atom, or -1
	seat     []int32 // a ring atom's index in its holder's system
	load     []int32 // the number of atoms that hang from each atom, itself included
}

// growTree builds the tree of an atom's component. It is rooted in the middle,
// so that no branch that must be moved is more than half of it.
func (d *Drawer) growTree(atom int32) {
	n := len(d.m.Atoms)
	d.holder, d.child = buf.Sized(d.holder, n), buf.Sized(d.child, n)
	d.seat, d.load = buf.Sized(d.seat, n), buf.Sized(d.load, n)
	d.growFrom(atom)
	for _, a := range d.order {
		if d.rank[a] = -1; 2*int(d.load[a]) > len(d.order) {
			atom = a
		}
	}
	d.growFrom(atom)
}

func (d *Drawer) growFrom(root int32) {
	d.order, d.branches = d.order[:0], d.branches[:0]
	d.reach(root, -1)
	d.sprout(root, 0)
}

func (d *Drawer) reach(atom, holder int32) {
	d.rank[atom], d.holder[atom] = int32(len(d.order)), holder
	d.order = append(d.order, atom)
}

// sprout adds the branches that hang from an atom.
func (d *Drawer) sprout(pivot, depth int32) {
	before, last := len(d.order), int32(-1)
	d.child[pivot] = -1
	for _, e := range d.m.Edges(pivot) {
		if d.rank[e.Atom] >= 0 {
			continue
		}
		index := int32(len(d.branches))
		d.branches = append(d.branches, branch{
			pivot: pivot, bond: e.Bond, system: d.systemOf[e.Bond],
			first: int32(len(d.order)), parent: d.holder[pivot], depth: depth, sibling: -1,
		})
		if last < 0 {
			d.child[pivot] = index
		} else {
			d.branches[last].sibling = index
		}
		last = index
		if s := d.systemOf[e.Bond]; s < 0 {
			d.reach(e.Atom, index)
		} else {
			for seat, a := range d.systems[s].atoms {
				if a != pivot {
					d.reach(a, index)
					d.seat[a] = int32(seat)
				}
			}
		}
		for _, a := range d.order[d.branches[index].first:] {
			d.sprout(a, depth+1)
		}
		d.branches[index].end = int32(len(d.order))
	}
	d.load[pivot] = int32(len(d.order)-before) + 1
}

// between appends the branches on the way from one atom to another.
func (t *tree) between(path []int32, a, b int32) []int32 {
	for a, b = t.holder[a], t.holder[b]; a != b; a = t.branches[a].parent {
		if a < 0 || b >= 0 && t.branches[b].depth > t.branches[a].depth {
			a, b = b, a
		}
		path = append(path, a)
	}
	return path
}
