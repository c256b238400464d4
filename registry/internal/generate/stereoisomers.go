package generate

import (
	"context"
	"fmt"
	"iter"
	"math/big"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/stereoisomers"
	"github.com/conreg/conreg/registry/internal/intake"
)

// StereoisomerOptions say which stereoisomers are wanted, and how.
type StereoisomerOptions struct {
	Formal bool // cages may turn inside out
	SDF    bool
	AtMost int64 // refuse a record that has more; 0 for no such limit
}

// Stereoisomer is the details of one.
type Stereoisomer struct {
	Chirality  string
	Enantiomer int64 // the number of its mirror image, if that is another
}

// Stereoisomers yields each stereoisomer of each record once, enantiomers next to each other.
func (job Job) Stereoisomers(ctx context.Context, o StereoisomerOptions) iter.Seq2[Result[Stereoisomer], error] {
	return expandEach(ctx, job, o.expand)
}

// CountStereoisomers counts them by Nourse's equation.
func (job Job) CountStereoisomers(ctx context.Context, o StereoisomerOptions) iter.Seq2[Summary[Count], error] {
	return summarize(ctx, job, func(_ *intake.Entry, id *identity.Identity) (Count, error) {
		set, err := stereoisomers.New(ctx, id, o.Formal)
		if err != nil {
			return Count{}, err
		}
		all, achiral, err := set.Count(ctx)
		return Count{all, achiral}, err
	})
}

// SymmetryGroups yields the configuration symmetry group of each record.
func (job Job) SymmetryGroups(ctx context.Context) iter.Seq2[Summary[stereoisomers.Group], error] {
	return summarize(ctx, job, func(_ *intake.Entry, id *identity.Identity) (stereoisomers.Group, error) {
		return stereoisomers.NewGroupContext(ctx, id)
	})
}

func (o StereoisomerOptions) expand(ctx context.Context, e *intake.Entry, id *identity.Identity,
	yield func(candidate[Stereoisomer]) bool,
) error {
	set, err := stereoisomers.New(ctx, id, o.Formal)
	if err != nil {
		return err
	}
	if o.AtMost > 0 {
		n, _, err := set.Count(ctx)
		if err != nil {
			return err
		}
		if n.Cmp(big.NewInt(o.AtMost)) > 0 {
			return fmt.Errorf("it has %v stereoisomers, more than the %d allowed (--at-most)", n, o.AtMost)
		}
	}
	origin := e.Origin()
	for isomer, err := range set.Generate(ctx) {
		if err != nil {
			return err
		}
		m := set.Molecule(isomer.Parities)
		details := &Stereoisomer{isomer.Chirality.String(), isomer.Enantiomer}
		finish := func(f *finisher, head *Head) (*Stereoisomer, error) {
			err := f.identify(head, m, "")
			if err == nil && o.SDF {
				err = f.writeSD(head, f.namer.ID.Molecule, field{"chirality", details.Chirality})
			}
			return details, err
		}
		if !yield(candidate[Stereoisomer]{Head{Origin: origin, Number: isomer.Number}, finish}) {
			break
		}
	}
	return nil
}
