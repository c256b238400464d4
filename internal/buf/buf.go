// Package buf sizes the scratch slices that workspaces keep between molecules.
package buf

// Sized returns a slice of length n with any content, in s's storage if it fits.
func Sized[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, n+n/2)
	}
	return s[:n]
}

// Zeroed returns n zero values, in s's storage if they fit.
func Zeroed[T any](s []T, n int) []T {
	s = Sized(s, n)
	clear(s)
	return s
}

// Filled returns n copies of v, in s's storage if they fit.
func Filled[T any](s []T, n int, v T) []T {
	s = Sized(s, n)
	for i := range s {
		s[i] = v
	}
	return s
}

// Identity returns 0, 1, … n-1, in s's storage if they fit.
func Identity(s []int32, n int) []int32 {
	s = Sized(s, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// Bit returns 1 for true and 0 for false. It compiles to no branch, which is what
// hot loops over atoms want: their conditions cannot be predicted.
func Bit(b bool) uint64 {
	var bit uint64
	if b {
		bit = 1
	}
	return bit
}
