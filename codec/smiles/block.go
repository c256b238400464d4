package smiles

import (
	"slices"
	"strconv"

	"github.com/conreg/conreg/engine/mol"
)

// extension appends the CXSMILES block, if the molecule needs one.
func (w *Writer) extension(dst []byte) []byte {
	start := len(dst)
	field := func(name string, indexes []int32) {
		if len(indexes) == 0 {
			return
		}
		if len(dst) == start {
			dst = append(dst, " |"...)
		} else {
			dst = append(dst, ',')
		}
		dst = append(dst, name...)
		slices.Sort(indexes)
		for i, n := range indexes {
			dst = strconv.AppendInt(append(dst, ":,"[min(i, 1)]), int64(n), 10)
		}
	}
	var singlets []int32
	for v := range w.m.Atoms {
		a := &w.m.Atoms[v]
		if a.Singlet {
			singlets = append(singlets, w.rank[v])
		}
	}
	field("^3", singlets)
	if len(w.open)+len(w.unsaid) > 0 {
		cis, trans, open := w.doubleBondFields()
		field("c", cis)
		field("t", trans)
		field("ctu", open)
	}
	if slices.ContainsFunc(w.m.Marks, func(k mol.Mark) bool { return k.Group.Kind != mol.Absolute }) {
		w.groupFields(field)
	}
	if len(dst) > start {
		dst = append(dst, '|')
	}
	return dst
}

// groupFields numbers the stereo groups in the order of the text.
func (w *Writer) groupFields(field func(name string, atoms []int32)) {
	members := map[mol.Group][]int32{}
	var groups []mol.Group
	for i, v := range w.Order {
		if w.marked[v] < 0 {
			continue
		}
		g := w.m.Marks[w.marked[v]].Group
		if members[g] == nil {
			groups = append(groups, g)
		}
		members[g] = append(members[g], int32(i))
	}
	field("a", members[mol.Group{}])
	for _, kind := range []mol.GroupKind{mol.Or, mol.And} {
		n := 0
		for _, g := range groups {
			if g.Kind == kind {
				n++
				field(string(" &o"[kind])+strconv.Itoa(n), members[g])
			}
		}
	}
}

// doubleBondFields lists bonds by their place in the text, where a ring bond
// stands at its second number.
func (w *Writer) doubleBondFields() (cis, trans, open []int32) {
	m := w.m
	index, next := make([]int32, len(m.Bonds)), int32(0)
	for _, v := range w.Order {
		for _, e := range w.edgesOf(v) {
			if w.rank[e.Atom] < w.rank[v] {
				index[e.Bond] = next
				next++
			}
		}
	}
	stated := map[int32]bool{}
	for _, i := range w.unsaid {
		k := m.Marks[i]
		bond := m.BondBetween(k.A, k.B)
		if bond < 0 {
			continue
		}
		stated[bond] = true
		if w.leads(k.Ligands[0], k.Ligands[1]) == w.leads(k.Ligands[2], k.Ligands[3]) {
			cis = append(cis, index[bond])
		} else {
			trans = append(trans, index[bond])
		}
	}
	for _, bond := range w.open {
		if !stated[bond] {
			open = append(open, index[bond])
		}
	}
	return cis, trans, open
}

// leads reports whether ligand a is named before b; atoms come before the rest.
func (w *Writer) leads(a, b int32) bool {
	if a < 0 || b < 0 {
		return a > b
	}
	return w.rank[a] < w.rank[b]
}
