package match

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/query"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// Target is a molecule made ready for matching. It holds no pointers, so it
// can be stored and then matched where it lies, on a machine of the same byte
// order. Atoms keep the molecule's indices. Its parts, without padding:
//
//	counts    4 × uint16   atoms, edges (two a bond), details, marks
//	traits    Traits       by atom
//	start     uint16       by atom, and one more: its first edge
//	neighbor  uint16       by edge
//	bond      uint8        by edge: its bit in query.Bonds, plus 16 × its order
//	details   detail       for each atom that its traits do not describe in full
//	marks     mark
type Target []uint64

// TargetVersion changes whenever a stored Target would no longer be right.
const TargetVersion = 2

type counts struct{ atoms, edges, details, marks uint16 }

type detail struct {
	atom, isotope, rings, ringSize uint16
	element                        mol.Element
	charge                         int8
	hydrogens                      uint8
	_                              uint8
}

type mark struct {
	a, b    int16
	ligands [4]int16
	kind    mol.MarkKind
	group   mol.GroupKind
	number  uint16
}

func (c counts) detailsAt() int { return 8 + 10*int(c.atoms) + 2 + 3*int(c.edges) }
func (c counts) marksAt() int   { return c.detailsAt() + int(c.details)*int(unsafe.Sizeof(detail{})) }
func (c counts) words() int     { return (c.marksAt() + int(c.marks)*int(unsafe.Sizeof(mark{})) + 7) / 8 }

// counts panics unless every part lies within t, which makes part safe.
func (t Target) counts() counts {
	c := *(*counts)(unsafe.Pointer(&t[0]))
	_ = t[c.words()-1]
	return c
}

func part[T any](t Target, offset int, n uint16) []T {
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(t)), offset)), n)
}

// Graph is a view of a Target's atoms and bonds.
type Graph struct {
	Traits   []Traits
	Start    []uint16 // the edges of atom a are Start[a] to Start[a+1]
	Neighbor []uint16
	Bond     []EdgeBond
}

// EdgeBond is the bond of an edge.
type EdgeBond uint8

// Kind returns the position of the bond's bit in query.Bonds.
func (b EdgeBond) Kind() uint8 { return uint8(b & 15) }

// In reports whether the bond is one of kinds.
func (b EdgeBond) In(kinds query.Bonds) bool { return kinds>>(b&15)&1 != 0 }

func (b EdgeBond) order() int32 { return int32(b >> 4) }

// View points g at t.
func (g *Graph) View(t Target) {
	c := t.counts()
	n := int(c.atoms)
	g.Traits = part[Traits](t, 8, c.atoms)
	g.Start = part[uint16](t, 8+8*n, c.atoms+1)
	g.Neighbor = part[uint16](t, 10+10*n, c.edges)
	g.Bond = part[EdgeBond](t, 10+10*n+2*int(c.edges), c.edges)
}

func (t Target) details() []detail { c := t.counts(); return part[detail](t, c.detailsAt(), c.details) }
func (t Target) marks() []mark     { c := t.counts(); return part[mark](t, c.marksAt(), c.marks) }

// describe returns an atom's detail, whether stored or implied by its traits.
func (t Target) describe(atom uint16) detail {
	details := t.details()
	if i, ok := slices.BinarySearchFunc(details, atom, func(d detail, a uint16) int { return int(d.atom) - int(a) }); ok {
		return details[i]
	}
	traits := Traits(t[1+int(atom)])
	d := detail{
		element: elementOfKind[traits.Kind()], charge: int8(chargeField.value(traits)),
		hydrogens: uint8(hydrogensField.value(traits)), rings: uint16(ringsField.value(traits)),
	}
	if size := ringSizeField.value(traits); size != noRing {
		d.ringSize = uint16(size)
	}
	return d
}

// Atoms returns the number of atoms.
func (t Target) Atoms() int { return int(t.counts().atoms) }

// Element returns the element of an atom.
func (t Target) Element(atom int) mol.Element { return t.describe(uint16(atom)).element }

// Preparer turns molecules into targets. It is a workspace for one goroutine,
// and the zero value is ready.
type Preparer struct {
	finder    ring.Finder
	perceiver aromatic.Perceiver
	molecule  mol.Molecule
	rings     []uint16 // by atom
	ringSize  []uint16
	traits    []Traits
	details   []detail
	watch     halt.Watch
}

// AppendContext is Append, and returns dst as it was if ctx is cancelled.
func (p *Preparer) AppendContext(ctx context.Context, dst Target, m *mol.Molecule) (Target, error) {
	p.finder.Watch = &p.watch
	err := p.watch.Do(ctx, func() { dst = p.Append(dst, m) })
	return dst, err
}

// Append appends the target of the linked molecule m to dst. Aromaticity is
// perceived afresh, and m is not changed. Drawn hydrogens stay atoms, which *
// matches and D counts, so fold them first unless that is wanted.
func (p *Preparer) Append(dst Target, m *mol.Molecule) Target {
	m = p.perceive(m)
	p.describeAtoms(m)
	c := counts{uint16(len(m.Atoms)), uint16(2 * len(m.Bonds)), uint16(len(p.details)), uint16(len(m.Marks))}
	dst = append(dst, make(Target, c.words())...)
	t := dst[len(dst)-c.words():]
	*(*counts)(unsafe.Pointer(&t[0])) = c

	var g Graph
	g.View(t)
	p.linkAtoms(m, &g)
	copy(t.details(), p.details)
	for i, k := range m.Marks {
		l := k.Ligands
		t.marks()[i] = mark{int16(k.A), int16(k.B), [4]int16{int16(l[0]), int16(l[1]), int16(l[2]), int16(l[3])},
			k.Kind, k.Group.Kind, k.Group.Number}
	}
	return dst
}

// perceive finds the rings of m, and returns m with aromatic flags of its own.
func (p *Preparer) perceive(m *mol.Molecule) *mol.Molecule {
	p.molecule.Share(m)
	m = &p.molecule

	p.finder.Find(m)
	rings := p.finder.Rings(m)
	p.perceiver.PerceiveIn(m, &p.finder, rings)
	p.rings, p.ringSize = buf.Zeroed(p.rings, len(m.Atoms)), buf.Zeroed(p.ringSize, len(m.Atoms))
	for _, r := range slices.Backward(rings) {
		for _, a := range r.Atoms {
			p.rings[a], p.ringSize[a] = min(p.rings[a], math.MaxUint16-1)+1, uint16(len(r.Atoms))
		}
	}
	return m
}

func (p *Preparer) describeAtoms(m *mol.Molecule) {
	p.traits, p.details = buf.Sized(p.traits, len(m.Atoms)), p.details[:0]
	unusual := OtherKinds | hydrogensField.others() | chargeField.others() | ringsField.others() | ringSizeField.others()
	for i := range m.Atoms {
		a := &m.Atoms[i]
		kind := kindsOfElement[a.Element] &^ AromaticKinds
		if a.Aromatic {
			kind ^= kindsOfElement[a.Element]
		}
		hydrogens, degree := int32(m.TotalHydrogens(int32(i))), int32(m.Degree(int32(i)))
		t := kind | hydrogensField.bit(hydrogens) | degreeField.bit(degree) | connectionsField.bit(degree+int32(a.Hydrogens)) |
			chargeField.bit(int32(a.Charge)) | ringsField.bit(int32(p.rings[i])) | ringSizeField.bit(max(noRing, int32(p.ringSize[i])))
		if t&unusual != 0 || a.Isotope != 0 {
			p.details = append(p.details, detail{atom: uint16(i), isotope: a.Isotope, rings: p.rings[i], ringSize: p.ringSize[i],
				element: a.Element, charge: a.Charge, hydrogens: uint8(hydrogens)})
		}
		p.traits[i] = t
	}
}

func (p *Preparer) linkAtoms(m *mol.Molecule, g *Graph) {
	edge := 0
	for i, t := range p.traits {
		var neighbors tally
		for _, e := range m.Edges(int32(i)) {
			b := m.Bonds[e.Bond]
			kinds := query.BondsLike(b)
			if p.finder.Bond[e.Bond] {
				kinds &= query.InRing
			}
			kind := uint8(bits.TrailingZeros16(uint16(kinds)))
			g.Neighbor[edge], g.Bond[edge] = uint16(e.Atom), EdgeBond(kind|b.Order<<4)
			neighbors = neighbors.plus(rulesOfNeighbor[kind&15][p.traits[e.Atom].Kind()])
			edge++
		}
		g.Traits[i], g.Start[i+1] = t|neighbors.lacks(), uint16(edge)
	}
}
