package lewis

import (
	"errors"
	"testing"

	"github.com/conreg/conreg/engine/internal/halt"
	"github.com/conreg/conreg/engine/mol"
)

func annulene(size int32) *mol.Molecule {
	m := new(mol.Molecule)
	for v := range size {
		m.Atoms = append(m.Atoms, mol.Atom{Element: mol.C, Hydrogens: 1})
		m.Bonds = append(m.Bonds, mol.Bond{A: v, B: (v + 1) % size, Order: uint8(1 + v%2)})
	}
	m.Link()
	return m
}

func TestOneSearchShowsThatNoBondOfAnAnnuleneIsFixed(t *testing.T) {
	const size = 2000
	var s Standardizer
	s.Standardize(annulene(size))
	for bond := range int32(size) {
		if s.Fixed(bond) {
			t.Fatalf("bond %d is fixed", bond)
		}
	}
	if s.matcher.Work > 10*size {
		t.Errorf("%d steps an atom", s.matcher.Work/size)
	}
}

func TestWorkPastTheLimitIsRefused(t *testing.T) {
	s := Standardizer{Watch: new(halt.Watch)}
	m := annulene(100)
	s.Standardize(m)
	s.matcher.Work = maxEffort + 1
	err := s.Watch.Run(func() error {
		s.Fixed(0)
		s.Fixed(1)
		return nil
	})
	if !errors.Is(err, errTooConjugated) {
		t.Errorf("got %v", err)
	}
}
