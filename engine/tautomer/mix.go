package tautomer

import "math/bits"

// mixPortable rotates each hash, adds what is around it, scrambles it, and clears around.
func mixPortable(hash, around []uint64, rotation int) {
	around = around[:len(hash)]
	for v, h := range hash {
		hash[v], around[v] = scramble(bits.RotateLeft64(h, rotation)+around[v]), 0
	}
}

// scramble is a one-to-one mixing of 64 bits. Stored keys depend on it.
func scramble(x uint64) uint64 {
	x = (x ^ x>>32 + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>29) * 0x94d049bb133111eb
	return x ^ x>>32
}
