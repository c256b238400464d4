package smiles

import (
	"slices"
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
	seen     []bool
	roots    []int32
	tree     []bool // whether a bond is written as chain or branch
	label    []int32
	valences []int32
	hidden   []int8 // the double bonds that lower case leaves out, by atom
	letters  []byte // by atom: its text if that is one letter, or 0
	symbols  []byte // by bond: its text, or 0 if it has none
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
	w.chooseSymbols()
	w.label, w.inUse = buf.Zeroed(w.label, len(m.Bonds)), append(w.inUse[:0], true)
	w.Order = w.Order[:0]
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
	for v := range m.Atoms {
		a := &m.Atoms[v]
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
	edges, first := m.Adjacency()
	w.edges, w.first = append(w.edges[:0], edges...), first
	// Following multiple bonds first keeps them off the ring numbers.
	for i, b := range slices.Backward(m.Bonds) {
		if buf.Bit(b.Order > 1)&^buf.Bit(b.Aromatic) != 0 {
			toFront(w.edgesOf(b.A), int32(i))
			toFront(w.edgesOf(b.B), int32(i))
		}
	}
	w.up, w.rank, w.seen = buf.Sized(w.up, n), buf.Sized(w.rank, n), buf.Zeroed(w.seen, n)
	w.tree, w.roots, w.Order = buf.Zeroed(w.tree, len(m.Bonds)), w.roots[:0], w.Order[:0]
	for v := range int32(n) {
		if !w.seen[v] {
			w.roots, w.up[v] = append(w.roots, v), -1
			w.span(v)
			if len(m.Marks) > 0 { // which need the order before the text is written
				w.number(v)
			}
		}
	}
}

func toFront(edges []mol.Edge, bond int32) {
	for i := 1; edges[0].Bond != bond; i++ {
		edges[0], edges[i] = edges[i], edges[0]
	}
}

// span grows the tree from v, sorts v's edges, and returns the size of its subtree.
func (w *Writer) span(v int32) (size int32) {
	seen, edges, up := w.seen, w.edgesOf(v), w.up[v]
	seen[v], size = true, 1
	if len(edges) == 2 && up >= 0 { // along a chain or ring, there is nothing to sort but the parent
		i := buf.Bit(edges[0].Bond == up)
		next := edges[i]
		if edges[0], edges[1] = edges[1-i], next; !seen[next.Atom] {
			w.up[next.Atom], w.tree[next.Bond] = next.Bond, true
			size += w.span(next.Atom)
		}
		return size
	}
	var storage [4]int32
	keys := storage[:0]
	for _, e := range edges {
		key := -int32(buf.Bit(e.Bond == up))
		if !seen[e.Atom] {
			w.up[e.Atom], w.tree[e.Bond] = e.Bond, true
			if key = 1; w.first[e.Atom+1]-w.first[e.Atom] > 1 {
				key = w.span(e.Atom)
			}
			seen[e.Atom], size = true, size+key
		}
		keys = append(keys, key)
	}
	if len(keys) == 3 {
		a, b, c := edges[0], edges[1], edges[2]
		ab, ac, bc := buf.Bit(keys[0] > keys[1]), buf.Bit(keys[0] > keys[2]), buf.Bit(keys[1] > keys[2])
		edges[ab+ac], edges[1-ab+bc], edges[2-ac-bc] = a, b, c
		return size
	}
	for i, key := range keys {
		for j := i; j > 0 && keys[j-1] > key; j-- {
			keys[j], keys[j-1], edges[j], edges[j-1] = keys[j-1], key, edges[j-1], edges[j]
		}
	}
	return size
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
		w.rank[v], w.Order = int32(len(w.Order)), append(w.Order, v)
		if c := w.letters[v]; c != 0 {
			dst = append(dst, c)
		} else {
			dst = w.atom(dst, v)
		}
		edges := w.edgesOf(v)
		if w.up[v] >= 0 {
			edges = edges[1:]
		}
		if len(edges) > 0 && !w.tree[edges[0].Bond] {
			dst, edges = w.ringBonds(dst, v, edges)
		}
		if len(edges) == 0 {
			return dst
		}
		for _, e := range edges[:len(edges)-1] {
			dst = append(w.branch(w.bond(append(dst, '('), v, e), e.Atom), ')')
		}
		last := edges[len(edges)-1]
		dst, v = w.bond(dst, v, last), last.Atom
	}
}

// ringBonds appends the ring numbers of the first edges, and returns the others.
func (w *Writer) ringBonds(dst []byte, v int32, edges []mol.Edge) ([]byte, []mol.Edge) {
	var storage [4]int32
	closed := storage[:0] // not to be used again at this atom
	for ; len(edges) > 0 && !w.tree[edges[0].Bond]; edges = edges[1:] {
		n := w.label[edges[0].Bond]
		if n == 0 {
			if n = int32(slices.Index(w.inUse, false)); n < 0 {
				n, w.inUse = int32(len(w.inUse)), append(w.inUse, true)
			}
			w.label[edges[0].Bond], w.inUse[n] = n, true
			dst = w.bond(dst, v, edges[0])
		} else {
			closed = append(closed, n)
		}
		dst = appendRingNumber(dst, n)
	}
	for _, n := range closed {
		w.inUse[n] = false
	}
	return dst, edges
}

func appendRingNumber(dst []byte, n int32) []byte {
	switch {
	case n < 10:
		return append(dst, '0'+byte(n))
	case n < 100:
		return strconv.AppendInt(append(dst, '%'), int64(n), 10)
	}
	return append(strconv.AppendInt(append(dst, "%("...), int64(n), 10), ')')
}

// chooseSymbols settles the text of the bonds and of the usual atoms, in loops that do not branch.
func (w *Writer) chooseSymbols() {
	atoms, bonds := w.m.Atoms, w.m.Bonds
	w.letters, w.symbols = buf.Sized(w.letters, len(atoms)), buf.Sized(w.symbols, len(bonds))
	letters, symbols, mayLower := w.letters[:len(atoms)], w.symbols[:len(bonds)], buf.Bit(!w.kekule)
	valences, marked, hidden := w.valences[:len(atoms)], w.marked[:len(atoms)], w.hidden[:len(atoms)]
	for v := range atoms {
		a := &atoms[v]
		lower := buf.Bit(a.Aromatic) & mayLower
		letters[v] = letter[a.Element] | byte(lower)<<5
		// A reader would give a lower-case atom a double bond in place of a hydrogen.
		if letter[a.Element] == 0 || !a.Ordinary(valences[v]) || a.Isotope != 0 || marked[v] >= 0 || byte(lower)&^byte(hidden[v])*a.Hydrogens != 0 {
			letters[v] = 0
		}
	}
	for i := range bonds {
		b := &bonds[i]
		lower := buf.Bit(atoms[b.A].Aromatic) & buf.Bit(atoms[b.B].Aromatic) & mayLower
		symbols[i] = bondSymbols[lower+lower&buf.Bit(b.Aromatic)][b.Order]
	}
}

// bondSymbols gives those of each order: in general, between lower-case atoms, and in their ring.
var bondSymbols = [3][5]byte{{2: '=', '#', '$'}, {1: '-', '=', '#', '$'}, {3: '#', '$'}}

func (w *Writer) bond(dst []byte, from int32, e mol.Edge) []byte {
	if d := w.direction(from, e.Bond); d != 0 {
		return append(dst, `\ /`[d+1])
	}
	c := w.symbols[e.Bond]
	return append(dst, c)[:len(dst)+int(buf.Bit(c != 0))]
}

func (w *Writer) lower(v int32) bool { return !w.kekule && w.m.Atoms[v].Aromatic }

// letter is the inverse of organic.
var letter = [256]byte{mol.B: 'B', mol.C: 'C', mol.N: 'N', mol.O: 'O', mol.P: 'P', mol.S: 'S', mol.F: 'F', mol.I: 'I'}

func (w *Writer) atom(dst []byte, v int32) []byte {
	a := w.m.Atoms[v]
	symbol, lower := a.Element.String(), w.lower(v)
	bare := a.Charge == 0 && a.Isotope == 0 && w.marked[v] < 0 && w.impliesHydrogens(v) &&
		(letter[a.Element] != 0 || a.Element == mol.Cl || a.Element == mol.Br)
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
	var places [4]int32
	for i, l := range k.Ligands {
		end := [2]int32{k.A, k.B}[i/2]
		places[i] = w.place(end, l)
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
