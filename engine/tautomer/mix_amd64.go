//go:build !purego

package tautomer

import "golang.org/x/sys/cpu"

// mix is mixPortable, eight at a time where vectors can multiply 64-bit numbers.
func mix(hash, around []uint64, rotation int) {
	if cpu.X86.HasAVX512DQ {
		mixAVX512(hash, around[:len(hash)], rotation)
	} else {
		mixPortable(hash, around, rotation)
	}
}

//go:noescape
func mixAVX512(hash, around []uint64, rotation int)
