package smiles

import (
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// slashes is the Writer's choice of / and \.
//
// Each marked double bond needs a slash at both ends. A slash between two double
// bonds serves both, which ties their senses together. Round a ring the ties can
// contradict, and slashes can come to flank a double bond that is unspecified;
// what they cannot say is put right in the CXSMILES block.
type slashes struct {
	slash   []int8  // +1 if the bond's B is above its A, -1 if below
	owner   []int32 // the CisTrans mark that an atom is an end of, or -1
	sense   []int8  // of a mark: whether its first ligand is above
	chosen  []bool
	pending []int32
	open    []int32 // unspecified double bonds that slashes flank
	unsaid  []int32 // marks that slashes cannot give
	kekule  bool    // lower case would hide a mark
	rings   ring.Finder
}

func (w *Writer) direction(from, bond int32) int8 {
	if len(w.slash) == 0 {
		return 0
	}
	if w.m.Bonds[bond].A == from {
		return w.slash[bond]
	}
	return -w.slash[bond]
}

func (w *Writer) placeSlashes() {
	m := w.m
	w.slash, w.open, w.unsaid = w.slash[:0], w.open[:0], w.unsaid[:0]
	if !slices.ContainsFunc(m.Marks, func(k mol.Mark) bool { return k.Kind == mol.CisTrans }) {
		return
	}
	w.owner = buf.Filled(w.owner, len(m.Atoms), -1)
	for i, k := range m.Marks {
		if k.Kind == mol.CisTrans {
			w.owner[k.A], w.owner[k.B] = int32(i), int32(i)
			for _, e := range m.Edges(k.A) {
				w.kekule = w.kekule || m.Bonds[e.Bond].Aromatic && e.Atom == k.B
			}
		}
	}
	for !w.solve() {
	}
	for i, b := range m.Bonds {
		if b.Order == 2 && (w.owner[b.A] < 0 || w.owner[b.A] != w.owner[b.B]) && w.flanked(b.A) && w.flanked(b.B) && !w.inSmallRing(int32(i)) {
			w.open = append(w.open, int32(i))
		}
	}
}

// lowerCase marks the elements that have a lower-case symbol.
var lowerCase = [256]bool{mol.B: true, mol.C: true, mol.N: true, mol.O: true, mol.Si: true, mol.P: true, mol.S: true, mol.As: true, mol.Se: true, mol.Te: true}

// checkLowerCase gives up lower case unless a reader can tell from each such atom's
// valence whether it has a double bond in its ring.
func (w *Writer) checkLowerCase() {
	m := w.m
	w.valences, w.hidden, w.kekule = m.Valences(w.valences), buf.Zeroed(w.hidden, len(m.Atoms)), false
	for _, b := range m.Bonds {
		hidden := int8(buf.Bit(b.Aromatic) & buf.Bit(b.Order == 2))
		w.hidden[b.A] += hidden
		w.hidden[b.B] += hidden
	}
	for v := range m.Atoms {
		a := &m.Atoms[v]
		if doubles := int(w.hidden[v]); buf.Bit(a.Aromatic)&^(buf.Bit(a.Ordinary(w.valences[v]))&buf.Bit(doubles <= 1)&buf.Bit(lowerCase[a.Element])) != 0 {
			valence := int(w.valences[v]) - doubles
			room := mol.UsualValence(a.Element, int(a.Charge), valence) > valence
			w.kekule = w.kekule || doubles > 1 || !lowerCase[a.Element] || room != (doubles == 1)
		}
	}
}

// solve chooses slashes for all marks. On a contradiction it gives up one mark
// and reports false.
func (w *Writer) solve() bool {
	m := w.m
	w.slash, w.chosen = buf.Zeroed(w.slash, len(m.Bonds)), buf.Zeroed(w.chosen, len(m.Bonds))
	w.sense = buf.Zeroed(w.sense, len(m.Marks))
	for _, v := range w.Order {
		if w.owner[v] >= 0 && !w.choose(v) {
			return w.giveUp(w.owner[v])
		}
	}
	for _, v := range w.Order {
		first := w.owner[v]
		if first < 0 || w.sense[first] != 0 {
			continue
		}
		w.sense[first] = 1
		for _, e := range w.edgesOf(v) {
			if w.chosen[e.Bond] {
				// The first slash of a system is written as /.
				if w.sense[first] = w.side(v, e.Atom); w.rank[e.Atom] < w.rank[v] {
					w.sense[first] = -w.sense[first]
				}
				break
			}
		}
		for w.pending = append(w.pending[:0], first); len(w.pending) > 0; {
			i := w.pending[len(w.pending)-1]
			w.pending = w.pending[:len(w.pending)-1]
			if !w.spread(i, m.Marks[i].A) || !w.spread(i, m.Marks[i].B) {
				return w.giveUp(i)
			}
		}
	}
	return true
}

func (w *Writer) giveUp(mark int32) bool {
	k := w.m.Marks[mark]
	w.owner[k.A], w.owner[k.B], w.unsaid = -1, -1, append(w.unsaid, mark)
	return false
}

// side returns +1 for the ligands of a mark that are cis to its first, else -1.
func (w *Writer) side(end, ligand int32) int8 {
	k := w.m.Marks[w.owner[end]]
	if end == k.A && ligand == k.Ligands[0] || end == k.B && ligand == k.Ligands[2] {
		return 1
	}
	return -1
}

// choose picks the bond for the slash at an end, avoiding other double bonds.
func (w *Writer) choose(end int32) bool {
	best, least := int32(-1), 0
	for _, e := range w.edgesOf(end) {
		b := w.m.Bonds[e.Bond]
		if b.Order != 1 {
			continue
		}
		if w.chosen[e.Bond] {
			return true
		}
		cost := 0
		if !w.tree[e.Bond] {
			cost++
		}
		if w.owner[e.Atom] < 0 && !w.m.Atoms[e.Atom].Aromatic && w.m.Valence(e.Atom) > w.m.Connections(e.Atom) {
			cost += 2
		}
		if best < 0 || cost < least {
			best, least = e.Bond, cost
		}
	}
	if best >= 0 {
		w.chosen[best] = true
	}
	return best >= 0
}

// spread sets the slashes at an end, and the senses of the marks that share them.
func (w *Writer) spread(mark, end int32) bool {
	for _, e := range w.edgesOf(end) {
		if !w.chosen[e.Bond] {
			continue
		}
		above := w.sense[mark] * w.side(end, e.Atom)
		if w.slash[e.Bond] = above; w.m.Bonds[e.Bond].A != end {
			w.slash[e.Bond] = -above
		}
		other := w.owner[e.Atom]
		if other < 0 {
			continue
		}
		switch sense := -above * w.side(e.Atom, end); w.sense[other] {
		case 0:
			w.sense[other], w.pending = sense, append(w.pending, other)
		case -sense:
			return false
		}
	}
	return true
}

func (w *Writer) flanked(v int32) bool {
	return slices.ContainsFunc(w.edgesOf(v), func(e mol.Edge) bool { return w.slash[e.Bond] != 0 })
}

func (w *Writer) inSmallRing(bond int32) bool {
	w.rings.Find(w.m)
	return w.rings.Smallest(w.m, bond, ring.SmallestTrans-1) > 0
}
