//go:build !amd64 || purego

package tautomer

func mix(hash, around []uint64, rotation int) { mixPortable(hash, around, rotation) }
