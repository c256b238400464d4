package smiles

import (
	"strconv"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/buf"
)

// Writer is a workspace that writes isomeric SMILES. The text depends only on
// the molecule and the order of its atoms and bonds, so it is canonical for a standard form. Atoms
// and bonds flagged Aromatic are written in lower case.
type Writer struct {
	// Order lists the atoms as the last text names them, with mol.Hydrogen for a
	// counted hydrogen that had to be spelled out.
	Order []int32

	m        *mol.Molecule
	first    []int32    // where each atom's edges start in edges
	edges    []mol.Edge // each atom's, in the order of the text
	up       []int32    // the bond from the parent; -1 at a root
	rank     []int32    // index in Order
	size     []int32    // atoms in each subtree
	roots    []int32
	tree     []bool // whether a bond is written as chain or branch
	label    []int32
	valences []int32
	hidden   []int8 // the double bonds that lower case leaves out, by atom
	inUse    []bool
	marked   []int32 // the mark that an atom's @ stands for, or -1
	slashes
}

// String returns the SMILES of m.
func String(m *mol.Molecule) string { return string(new(Writer).Append(nil, m)) }

// Append appends the SMILES of m, with a CXSMILES block if it has stereo groups
// or anything else that plain SMILES cannot say.
func (w *Writer) Append(dst []byte, m *mol.Molecule) []byte {
	atoms := int32(len(m.Atoms))
	m = spellHydrogens(m)
	w.m = m
	w.plan()
	w.marked = buf.Filled(w.marked, len(m.Atoms), -1)
	for i, k := range m.Marks {
		if k.Kind != mol.CisTrans {
			w.marked[carrier(m, k)] = int32(i)
		}
	}
	w.checkLowerCase()
	w.placeSlashes()
	w.label, w.inUse = buf.Zeroed(w.label, len(m.Bonds)), append(w.inUse[:0], true)
	for i, root := range w.roots {
		if i > 0 {
			dst = append(dst, '.')
		}
		dst = w.branch(dst, root)
	}
	dst = w.extension(dst)
	for i, v := range w.Order {
		if v >= atoms {
			w.Order[i] = mol.Hydrogen
		}
	}
	return dst
}

// spellHydrogens returns m, or a copy with atoms for the hydrogens that SMILES
// cannot count: one that must bear a slash, as in [H]/N=C, and those on hydrogen.
func spellHydrogens(m *mol.Molecule) *mol.Molecule {
	out := m
	spell := func(atom int32) (h int32) {
		if out == m {
			out = m.Clone()
		}
		h = int32(len(out.Atoms))
		out.Atoms[atom].Hydrogens--
		out.Atoms, out.Bonds = append(out.Atoms, mol.Atom{Element: mol.H}), append(out.Bonds, mol.Bond{A: atom, B: h, Order: 1})
		return h
	}
	for i, k := range m.Marks {
		for j, l := range k.Ligands {
			if k.Kind == mol.CisTrans && l == mol.Hydrogen && k.Ligands[j^1] == mol.LonePair {
				h := spell([2]int32{k.A, k.B}[j/2])
				out.Marks[i].Ligands[j] = h
			}
		}
	}
	for v, a := range m.Atoms {
		for n := a.Hydrogens; a.Element == mol.H && n > 0; n-- {
			spell(int32(v))
		}
	}
	if out != m {
		out.Link()
	}
	return out
}

func (w *Writer) edgesOf(atom int32) []mol.Edge { return w.edges[w.first[atom]:w.first[atom+1]] }

// plan chooses a spanning tree, and orders each atom's edges as the text will:
// parent, ring bonds, then branches from the smallest.
func (w *Writer) plan() {
	m, n := w.m, len(w.m.Atoms)
	w.first = buf.Sized(w.first, n+2)
	w.first[0], w.first[1] = 0, 0
	for v := range n {
		w.first[v+2] = w.first[v+1] + int32(m.Degree(int32(v)))
	}
	// Following multiple bonds first keeps them off the ring numbers.
	w.edges = buf.Sized(w.edges, 2*len(m.Bonds))
	for _, multiple := range [2]bool{true, false} {
		for i, b := range m.Bonds {
			if (b.Order > 1 && !b.Aromatic) == multiple {
				w.edges[w.first[b.A+1]], w.edges[w.first[b.B+1]] = mol.Edge{Atom: b.B, Bond: int32(i)}, mol.Edge{Atom: b.A, Bond: int32(i)}
				w.first[b.A+1]++
				w.first[b.B+1]++
			}
		}
	}
	w.up, w.rank, w.size = buf.Sized(w.up, n), buf.Sized(w.rank, n), buf.Zeroed(w.size, n)
	w.tree, w.roots, w.Order = buf.Zeroed(w.tree, len(m.Bonds)), w.roots[:0], w.Order[:0]
	for v := range int32(n) {
		if w.size[v] == 0 {
			w.roots, w.up[v] = append(w.roots, v), -1
			w.span(v)
			w.number(v)
		}
	}
}

func (w *Writer) span(v int32) {
	w.size[v] = 1
	edges := w.edgesOf(v)
	var storage [4]int32
	keys := storage[:0]
	for _, e := range edges {
		var key int32
		switch {
		case e.Bond == w.up[v]:
			key = -1
		case w.size[e.Atom] == 0:
			w.up[e.Atom], w.tree[e.Bond] = e.Bond, true
			w.span(e.Atom)
			key = w.size[e.Atom]
			w.size[v] += key
		}
		keys = append(keys, key)
		for j := len(keys) - 1; j > 0 && keys[j-1] > key; j-- {
			keys[j], keys[j-1], edges[j], edges[j-1] = keys[j-1], key, edges[j-1], e
		}
	}
}

func (w *Writer) number(v int32) {
	w.rank[v], w.Order = int32(len(w.Order)), append(w.Order, v)
	for _, e := range w.edgesOf(v) {
		if w.tree[e.Bond] && e.Bond != w.up[v] {
			w.number(e.Atom)
		}
	}
}

// branch appends the subtree of v.
func (w *Writer) branch(dst []byte, v int32) []byte {
	for {
		dst = w.atom(dst, v)
		edges := w.edgesOf(v)
		if w.up[v] >= 0 {
			edges = edges[1:]
		}
		rings := 0
		for ; rings < len(edges) && !w.tree[edges[rings].Bond]; rings++ {
			dst = w.ringBond(dst, v, edges[rings])
		}
		for _, e := range edges[:rings] {
			if w.rank[e.Atom] < w.rank[v] {
				w.inUse[w.label[e.Bond]] = false
			}
		}
		if edges = edges[rings:]; len(edges) == 0 {
			return dst
		}
		for _, e := range edges[:len(edges)-1] {
			dst = append(w.branch(w.bond(append(dst, '('), v, e), e.Atom), ')')
		}
		last := edges[len(edges)-1]
		dst, v = w.bond(dst, v, last), last.Atom
	}
}

func (w *Writer) ringBond(dst []byte, v int32, e mol.Edge) []byte {
	n := w.label[e.Bond]
	if n == 0 {
		for int(n) < len(w.inUse) && w.inUse[n] {
			n++
		}
		if int(n) == len(w.inUse) {
			w.inUse = append(w.inUse, true)
		}
		w.label[e.Bond], w.inUse[n] = n, true
		dst = w.bond(dst, v, e)
	}
	switch {
	case n < 10:
		return append(dst, '0'+byte(n))
	case n < 100:
		return strconv.AppendInt(append(dst, '%'), int64(n), 10)
	}
	return append(strconv.AppendInt(append(dst, "%("...), int64(n), 10), ')')
}

func (w *Writer) bond(dst []byte, from int32, e mol.Edge) []byte {
	b := w.m.Bonds[e.Bond]
	switch d := w.direction(from, e.Bond); {
	case d > 0:
		return append(dst, '/')
	case d < 0:
		return append(dst, '\\')
	case w.lower(from) && w.lower(e.Atom):
		if b.Aromatic && b.Order < 3 {
			return dst
		}
		return append(dst, "-=#$"[b.Order-1])
	case b.Order > 1:
		return append(dst, "-=#$"[b.Order-1])
	}
	return dst
}

func (w *Writer) lower(v int32) bool { return !w.kekule && w.m.Atoms[v].Aromatic }

func (w *Writer) atom(dst []byte, v int32) []byte {
	a := w.m.Atoms[v]
	symbol, lower := a.Element.String(), w.lower(v)
	bare := a.Charge == 0 && a.Isotope == 0 && w.marked[v] < 0 && w.impliesHydrogens(v) &&
		(len(symbol) == 1 && organic[symbol[0]] != 0 || a.Element == mol.Cl || a.Element == mol.Br)
	if !bare {
		if dst = append(dst, '['); a.Isotope != 0 {
			dst = strconv.AppendInt(dst, int64(a.Isotope), 10)
		}
	}
	if dst = append(dst, symbol...); lower {
		dst[len(dst)-len(symbol)] += 'a' - 'A'
	}
	if bare {
		return dst
	}
	if w.marked[v] >= 0 {
		dst = append(dst, w.chirality(w.m.Marks[w.marked[v]])...)
	}
	dst = appendCount(dst, 'H', int(a.Hydrogens))
	dst = appendCount(dst, '+', int(a.Charge))
	return append(appendCount(dst, '-', -int(a.Charge)), ']')
}

func appendCount(dst []byte, sign byte, n int) []byte {
	if n > 0 {
		dst = append(dst, sign)
	}
	if n > 1 {
		dst = strconv.AppendInt(dst, int64(n), 10)
	}
	return dst
}

// impliesHydrogens reports whether a reader would give the bare atom its count.
func (w *Writer) impliesHydrogens(v int32) bool {
	a := w.m.Atoms[v]
	valence := int(w.valences[v]) - int(a.Hydrogens)
	if w.lower(v) {
		valence -= int(w.hidden[v])
	}
	// Toolkits disagree on hydrogens at a raised valence, so those are spelled out.
	return implied(a.Element, valence, w.lower(v)) == a.Hydrogens &&
		(a.Hydrogens == 0 || valence < mol.UsualValence(a.Element, 0, 0))
}

func (w *Writer) chirality(k mol.Mark) string {
	var places [4]placed
	for i, l := range k.Ligands {
		end := [2]int32{k.A, k.B}[i/2]
		places[i] = placed{l, w.place(end, l)}
	}
	if odd(places) {
		return "@@"
	}
	return "@"
}

// place orders the ligands of an atom, or of an allene's ends, as the text does.
func (w *Writer) place(atom, ligand int32) int32 {
	const room = mol.MaxDegree + 3
	if ligand < 0 {
		return room*w.rank[atom] - ligand
	}
	for i, e := range w.edgesOf(atom) {
		switch {
		case e.Atom != ligand:
		case !w.tree[e.Bond]:
			return room*w.rank[atom] + 3 + int32(i)
		case e.Bond != w.up[atom]:
			return room * w.rank[ligand]
		}
	}
	return room * w.rank[atom]
}
