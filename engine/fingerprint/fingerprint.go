// Package fingerprint makes circular fingerprints: a bit for the surroundings of
// each atom out to no, one and two bonds, as in ECFP4 and RDKit's Morgan
// fingerprint of radius 2. Configuration takes no part.
package fingerprint

import (
	"cmp"
	"context"
	"iter"
	"math/bits"
	"slices"

	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/ring"
	"github.com/conreg/conreg/internal/buf"
)

// Size is the number of bits in a fingerprint.
const Size = 2048

// Fingerprint is a set of bits.
type Fingerprint [Size / 64]uint64

// set turns a bit on.
func (f *Fingerprint) set(bit int) { f[bit/64] |= 1 << (bit % 64) }

// Count returns the number of bits that are on.
func (f *Fingerprint) Count() (n int) {
	for _, word := range f {
		n += bits.OnesCount64(word)
	}
	return n
}

// Bits yields the bits that are on, lowest first.
func (f *Fingerprint) Bits() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range f {
			for ; word != 0; word &= word - 1 {
				if !yield(i*64 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// Tanimoto returns the share of the bits on in either that are on in both.
func Tanimoto(a, b *Fingerprint) float64 {
	both, either := 0, 0
	for i := range a {
		both += bits.OnesCount64(a[i] & b[i])
		either += bits.OnesCount64(a[i] | b[i])
	}
	return float64(both) / float64(max(either, 1))
}

// Maker makes fingerprints. The zero value is ready; it serves one goroutine.
type Maker struct {
	rings      ring.Finder
	aromatic   aromatic.Perceiver
	hash, next []uint64 // of each atom's surroundings, at this radius and the next
	visitor    []int32  // the last atom to count each bond
	features   []feature
	watch      halt.Watch
}

// feature is an atom's surroundings out to some radius.
type feature struct {
	bonds  uint64 // a hash of which bonds they cover
	radius int
	hash   uint64
}

// Make returns the fingerprint of m, whose aromatic flags it sets. Give it a
// standard form: the result depends on where charges and hydrogens are drawn.
func (k *Maker) Make(m *mol.Molecule) (f Fingerprint) {
	k.rings.Find(m)
	k.aromatic.PerceiveIn(m, &k.rings, k.rings.Rings(m))
	k.hash, k.next = buf.Sized(k.hash, len(m.Atoms)), buf.Sized(k.next, len(m.Atoms))
	for i, a := range m.Atoms {
		code := uint64(a.Element) | uint64(uint8(a.Charge))<<8 | uint64(a.Hydrogens)<<16 | uint64(m.Degree(int32(i)))<<24 | uint64(a.Isotope)<<32
		if k.rings.Atom[i] {
			code |= 1 << 48
		}
		k.hash[i] = mix(code)
		f.set(int(k.hash[i] % Size))
	}
	k.features = k.features[:0]
	k.widen(m, 1)
	k.widen(m, 2)

	// Surroundings that cover the same bonds say the same thing, and count once.
	slices.SortFunc(k.features, func(a, b feature) int {
		if a.bonds != b.bonds {
			return cmp.Compare(a.bonds, b.bonds)
		}
		return cmp.Or(a.radius-b.radius, cmp.Compare(a.hash, b.hash))
	})
	for i, x := range k.features {
		if i == 0 || x.bonds != k.features[i-1].bonds {
			f.set(int(x.hash % Size))
		}
	}
	return f
}

// MakeContext is Make, and stops when ctx is cancelled.
func (k *Maker) MakeContext(ctx context.Context, m *mol.Molecule) (f Fingerprint, err error) {
	k.rings.Watch = &k.watch
	err = k.watch.Do(ctx, func() { f = k.Make(m) })
	return f, err
}

// widen takes every atom's surroundings one bond further, to radius 1 or 2.
func (k *Maker) widen(m *mol.Molecule, radius int) {
	k.visitor = buf.Filled(k.visitor, len(m.Bonds), -1)
	for atom := range int32(len(m.Atoms)) {
		var around, covered uint64 // sums, so that the order of the bonds is nothing to them
		for _, e := range m.Edges(atom) {
			kind := uint64(m.Bonds[e.Bond].Order)
			if m.Bonds[e.Bond].Aromatic {
				kind = 0
			}
			around += mix(k.hash[e.Atom] + kind)
			if radius == 1 {
				covered += mix(uint64(e.Bond))
				continue
			}
			for _, far := range m.Edges(e.Atom) {
				if k.visitor[far.Bond] != atom {
					k.visitor[far.Bond] = atom
					covered += mix(uint64(far.Bond))
				}
			}
		}
		k.next[atom] = mix(k.hash[atom] ^ around + uint64(radius))
		if m.Degree(atom) > 0 {
			k.features = append(k.features, feature{covered, radius, k.next[atom]})
		}
	}
	k.hash, k.next = k.next, k.hash
}

// mix is the output function of the SplitMix64 generator.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
