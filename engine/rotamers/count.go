package rotamers

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/engine/stereoisomers"
)

// maxStereoisomers is the most stereoisomers that Count sums over, unless no
// symmetry touches their centres.
const maxStereoisomers = 4096

// Count returns the number of conformations, by the paper's equation 1.
func (s *Set) Count(ctx context.Context) (*big.Int, error) {
	isomers, err := s.Stereoisomers(ctx)
	if err != nil {
		return nil, err
	}
	// If so, every stereoisomer has as many as the first.
	alike := s.symmetryAvoidsStereo() && (!s.options.MergeMirror || !s.id.Stereo.Grouped)
	if !alike && isomers.Cmp(big.NewInt(maxStereoisomers)) > 0 {
		return nil, fmt.Errorf("it has %v stereoisomers, and conformations are summed over at most %d: mark more of its centres", isomers, maxStereoisomers)
	}
	tallyOf := s.tally
	if len(s.id.Group().Twins) > 0 {
		tallyOf = newMixture(s).tally
	}
	total := new(big.Int)
	for found, err := range s.each(ctx) {
		if err != nil {
			return nil, err
		}
		t, err := tallyOf(ctx, found)
		if err != nil {
			return nil, err
		}
		n := t.all
		if t.achiral != nil {
			n.Rsh(n.Add(n, t.achiral), 1)
		}
		if alike && s.pairs(found) {
			isomers.Rsh(isomers, 1)
		}
		if alike {
			return n.Mul(n, isomers), nil
		}
		total.Add(total, n)
	}
	return total, nil
}

// symmetryAvoidsStereo reports whether no symmetry moves a stereogenic unit or its ligands.
func (s *Set) symmetryAvoidsStereo() bool {
	moved := make([]bool, len(s.id.Molecule.Atoms))
	for _, g := range s.id.Group().Generators() {
		for _, move := range g {
			moved[move.From] = true
		}
	}
	for unit, role := range s.roles {
		if role <= stereo.Dependent && slices.ContainsFunc(s.frame.Units.Atoms(int32(unit)), func(atom int32) bool { return moved[atom] }) {
			return false
		}
	}
	return true
}

// tally is the number of conformations of one stereoisomer, mirror images apart.
type tally struct {
	all     *big.Int
	achiral *big.Int // nil unless the stereoisomer is achiral and mirror images are merged
}

func (s *Set) tally(ctx context.Context, found stereoisomers.Isomer) (t tally, err error) {
	i, err := s.newIsomer(ctx, found)
	if err != nil {
		return t, err
	}
	if t.all, err = i.space.Count(ctx, nil); err == nil && s.options.MergeMirror && i.mirror != nil {
		t.achiral, err = i.space.Count(ctx, i.mirror)
	}
	return t, err
}
