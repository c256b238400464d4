// Package formula gives a molecule's formula in Hill order, and its masses.
package formula

import (
	"cmp"
	"math/bits"
	"slices"
	"strconv"

	"github.com/conreg/conreg/engine/mol"
)

const electronMass = 0.000548580

// term is the number of atoms of one element and isotope.
type term struct {
	element mol.Element
	isotope uint16
	count   int32
}

// Append adds the formula of all m's components together to dst: carbon, then
// hydrogen, then the rest by symbol, or all by symbol if there is no carbon. An
// isotope follows its element, as in CH3[2H]O, and the net charge comes last,
// as in C2H3O2- or Fe+3.
func Append(dst []byte, m *mol.Molecule) []byte {
	var counts [128]int32 // by place in the alphabet
	var present [2]uint64
	var labelled []term
	var hydrogens, charge int32
	for i := range m.Atoms {
		a := &m.Atoms[i]
		place := alphabet.place[a.Element] & 127
		present[place>>6&1] |= 1 << (place & 63)
		hydrogens, charge = hydrogens+int32(a.Hydrogens), charge+int32(a.Charge)
		if a.Isotope == 0 {
			counts[place]++
		} else {
			labelled = withLabel(labelled, *a)
		}
	}
	write := func(place uint8) {
		e := alphabet.element[place]
		dst, present[place>>6&1] = term{e, 0, counts[place]}.append(dst), present[place>>6&1]&^(1<<(place&63))
		for _, t := range labelled {
			if t.element == e {
				dst = t.append(dst)
			}
		}
	}
	c, h := alphabet.place[mol.C], alphabet.place[mol.H]
	counts[h] += hydrogens
	if present[h>>6] |= 1 << (h & 63); present[c>>6]>>(c&63)&1 != 0 {
		write(c)
		write(h)
	}
	for word := range present {
		for present[word] != 0 {
			write(uint8(64*word + bits.TrailingZeros64(present[word])))
		}
	}
	return appendCharge(dst, int(charge))
}

// withLabel counts an atom among terms that ascend by isotope.
func withLabel(terms []term, a mol.Atom) []term {
	i, found := slices.BinarySearchFunc(terms, a, func(t term, a mol.Atom) int {
		return cmp.Or(cmp.Compare(t.isotope, a.Isotope), cmp.Compare(t.element, a.Element))
	})
	if !found {
		terms = slices.Insert(terms, i, term{element: a.Element, isotope: a.Isotope})
	}
	terms[i].count++
	return terms
}

// alphabet orders the elements by symbol.
var alphabet = func() (t struct {
	element [mol.MaxElement + 1]mol.Element
	place   [256]uint8
}) {
	for i := range t.element {
		t.element[i] = mol.Element(i)
	}
	slices.SortFunc(t.element[:], func(a, b mol.Element) int { return cmp.Compare(a.String(), b.String()) })
	for i, e := range t.element {
		t.place[e] = uint8(i)
	}
	return t
}()

func (t term) append(dst []byte) []byte {
	switch {
	case t.count == 0:
		return dst
	case t.isotope == 0:
		dst = append(dst, t.element.String()...)
	default:
		dst = strconv.AppendInt(append(dst, '['), int64(t.isotope), 10)
		dst = append(append(dst, t.element.String()...), ']')
	}
	if t.count > 1 {
		dst = strconv.AppendInt(dst, int64(t.count), 10)
	}
	return dst
}

func appendCharge(dst []byte, charge int) []byte {
	switch {
	case charge > 0:
		dst = append(dst, '+')
	case charge < 0:
		dst, charge = append(dst, '-'), -charge
	}
	if charge > 1 {
		dst = strconv.AppendInt(dst, int64(charge), 10)
	}
	return dst
}

// Mass returns m's average mass, from standard atomic weights, and its
// monoisotopic mass, from each element's most abundant isotope, in daltons. A
// labelled atom has its isotope's mass in both. The monoisotopic mass of an ion
// allows for the electrons that it has gained or lost.
func Mass(m *mol.Molecule) (average, monoisotopic float64) {
	hydrogens, charge := 0, 0
	for i := range m.Atoms {
		a := &m.Atoms[i]
		hydrogens += int(a.Hydrogens)
		charge += int(a.Charge)
		weight := a.Element.Weight()
		_, exact := a.Element.CommonIsotope()
		if a.Isotope != 0 {
			exact = isotopeMass(a.Element, a.Isotope)
			weight = exact
		}
		average += weight
		monoisotopic += exact
	}
	_, protium := mol.H.CommonIsotope()
	average += float64(hydrogens) * mol.H.Weight()
	return average, monoisotopic + float64(hydrogens)*protium - float64(charge)*electronMass
}

// isotopeMass returns the mass of a nuclide, or its mass number if it is not listed.
func isotopeMass(e mol.Element, number uint16) float64 {
	mass, known := float64(number), nuclides[e]
	if i := int(number) - int(known.first); i >= 0 && i < len(known.excess) {
		mass += float64(known.excess[i]) / 1e6
	}
	return mass
}
