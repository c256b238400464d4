package spectra

import (
	"math"
	"slices"

	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
)

// Version changes with the layout below, and with the codes or what a record yields.
//
// A segment's items are records that have spectra. Its words are:
//
//	the number of references
//	the references, sorted, referenceWords each:
//	    the key's 16 hashes, two a word, the earlier in the high half
//	    shift and split as float32; compound<<24 | atom<<8 | hydrogen
//	    exchangeable<<24 | element<<16 | mass
//	the peak lists, each:
//	    compound; peaks<<32 | calculated<<24 | element<<16 | mass
//	    its distinct shifts, ascending, as float32, two a word
const Version = 1

const referenceWords = 11

// Reference is a measured site.
type Reference struct {
	Key      Key
	Compound uint64
	nucleus  site.Nucleus
	Measurement
	Exchangeable bool
}

func halves(high, low uint32) uint64 { return uint64(high)<<32 | uint64(low) }
func bits(x float64) uint32          { return math.Float32bits(float32(x)) }
func value(half uint64) float64      { return float64(math.Float32frombits(uint32(half))) }

type referenceRow = [referenceWords]uint64

func (r *Reference) row() (w referenceRow) {
	hashes := slices.Concat(r.Key.constitution[:], r.Key.configuration[:], r.Key.conformation[:])
	for i := range 8 {
		w[i] = halves(hashes[2*i], hashes[2*i+1])
	}
	w[8], w[9] = halves(bits(r.Shift), bits(r.Split)), r.Compound<<24|uint64(r.Atom)<<8|uint64(r.Hydrogen)
	w[10] = packNucleus(r.nucleus, r.Exchangeable)
	return w
}

func packNucleus(n site.Nucleus, flag bool) uint64 {
	word := uint64(n.Element)<<16 | uint64(n.Mass)
	if flag {
		word |= 1 << 24
	}
	return word
}

func unpackNucleus(word uint64) (n site.Nucleus, flag bool) {
	return site.Nucleus{Element: mol.Element(word >> 16), Mass: uint16(word)}, word>>24&1 == 1
}

func hashAt(row []uint64, i int) uint32 { return uint32(row[i/2] >> (32 * (1 - i%2))) }

func (r *Reference) set(row []uint64) {
	r.Key.constitution[0] = hashAt(row, 0)
	for i := range site.Shells {
		r.Key.constitution[i+1], r.Key.configuration[i], r.Key.conformation[i] = hashAt(row, 1+i), hashAt(row, 6+i), hashAt(row, 11+i)
	}
	r.Shift, r.Split = value(row[8]>>32), value(row[8])
	r.Compound, r.Atom, r.Hydrogen = row[9]>>24, int32(uint16(row[9]>>8)), uint8(row[9])
	r.nucleus, r.Exchangeable = unpackNucleus(row[10])
}
