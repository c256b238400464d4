package orbit

import "math/big"

// Multisets returns the number of ways to take k things of n kinds: C(n+k-1, k).
func Multisets(n *big.Int, k int) *big.Int {
	ways := big.NewInt(1)
	for size := range k {
		growMultisets(ways, n, size)
	}
	return ways
}

// growMultisets turns the number of multisets of a size into that of the next size.
func growMultisets(ways, kinds *big.Int, size int) {
	ways.Mul(ways, new(big.Int).Add(kinds, big.NewInt(int64(size))))
	ways.Quo(ways, big.NewInt(int64(size+1)))
}

// MirroredMultisets returns how many multisets of k things are their own mirror images,
// if n kinds come with theirs and some of those are achiral. Such a multiset has a few
// pairs of enantiomers, and the rest of it is achiral.
func MirroredMultisets(n, achiral *big.Int, k int) *big.Int {
	pairs := new(big.Int).Sub(n, achiral)
	pairs.Rsh(pairs, 1)
	rest := []*big.Int{big.NewInt(1)} // by size
	for size := range k {
		rest = append(rest, new(big.Int).Set(rest[size]))
		growMultisets(rest[size+1], achiral, size)
	}
	total, paired := new(big.Int), big.NewInt(1)
	for taken := 0; 2*taken <= k; taken++ {
		total.Add(total, new(big.Int).Mul(paired, rest[k-2*taken]))
		growMultisets(paired, pairs, taken)
	}
	return total
}
