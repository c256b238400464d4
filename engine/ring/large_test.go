package ring

import (
	"errors"
	"runtime"
	"testing"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
)

// honeycomb returns rows of zigzag chains, each joined to the next at every other atom.
// Closing the rows makes a zigzag tube, and joining the last to the first an armchair one.
func honeycomb(width, rows int32, closeRows, joinLast bool) *mol.Molecule {
	m := &mol.Molecule{Atoms: make([]mol.Atom, width*rows)}
	for y := range rows {
		for x := range width {
			if x+1 < width || closeRows {
				m.Bonds = append(m.Bonds, mol.Bond{A: y*width + x, B: y*width + (x+1)%width})
			}
			if (x+y)%2 == 0 && (y+1 < rows || joinLast) {
				m.Bonds = append(m.Bonds, mol.Bond{A: y*width + x, B: (y+1)%rows*width + x})
			}
		}
	}
	m.Link()
	return m
}

// listWatched counts the rings of each size, and the bytes allocated on the way.
func listWatched(m *mol.Molecule) (sizes map[int]int, effort int, bytes uint64, err error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f := Finder{Watch: new(halt.Watch)}
	sizes = map[int]int{}
	err = f.Watch.Run(func() error {
		f.Find(m)
		for _, r := range f.Rings(m) {
			sizes[len(r.Atoms)]++
		}
		return nil
	})
	runtime.ReadMemStats(&after)
	return sizes, f.effort, after.TotalAlloc - before.TotalAlloc, err
}

func TestNanotubesCostTheSameForEachAtom(t *testing.T) {
	for _, rows := range []int32{100, 900} {
		m := honeycomb(20, rows, true, false)
		sizes, effort, bytes, err := listWatched(m)
		if err != nil || len(sizes) != 2 || sizes[6] != 10*int(rows-1) || sizes[20] != int(rows) {
			t.Errorf("%d rows: rings %v, error %v", rows, sizes, err)
		}
		if atoms := len(m.Atoms); effort > 400*atoms || bytes > 1000*uint64(atoms) {
			t.Errorf("%d rows: %d steps and %d bytes an atom", rows, effort/atoms, bytes/uint64(atoms))
		}
	}
}

// An armchair tube has exponentially many shortest ways round.
func TestLargeRingsAreThinnedAndSmallOnesKept(t *testing.T) {
	m := honeycomb(900, 20, false, true)
	sizes, _, bytes, err := listWatched(m)
	if err != nil || len(sizes) != 2 || sizes[6] != 8980 || sizes[40] == 0 {
		t.Errorf("rings %v, error %v", sizes, err)
	}
	if perAtom := bytes / uint64(len(m.Atoms)); perAtom > 10_000 {
		t.Errorf("%d bytes an atom", perAtom)
	}
}

func TestTangledRingsAreRefused(t *testing.T) {
	_, effort, bytes, err := listWatched(honeycomb(134, 134, true, true))
	if !errors.Is(err, errTangled) || effort > 1.1*maxEffort || bytes > 50<<20 {
		t.Errorf("%d steps, %d bytes, error %v", effort, bytes, err)
	}
}
