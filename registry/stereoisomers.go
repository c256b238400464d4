package registry

import (
	"context"
	"fmt"
	"iter"
	"math/big"

	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/stereoisomers"
	"github.com/conreg/conreg/registry/internal/intake"
)

// StereoisomersRequest asks for the stereoisomers that keep each record's marks.
// Marks in an AND or OR group stand for both of the group's forms.
type StereoisomersRequest struct {
	Inputs []Input `json:"inputs"`
	// Formal lets cages turn inside out, as Nourse's count does.
	Formal bool `json:"formal,omitempty"`
	SDF    bool `json:"sdf,omitempty"`   // give each row an SD record with a drawing
	Limit  int  `json:"limit,omitempty"` // rows in all; 0 means all
	// AtMost, if not 0, refuses a record that has more isomers, in place of listing them.
	AtMost int64 `json:"at_most,omitempty"`
}

// Stereoisomer is one stereoisomer of a record.
type Stereoisomer struct {
	Generated
	Chirality string `json:"chirality,omitempty"` // chiral, meso or achiral
	// Enantiomer is the number of its mirror image, if that is another row.
	Enantiomer int64 `json:"enantiomer,omitempty"`
}

// Stereoisomers yields each stereoisomer once, enantiomers next to each other.
func Stereoisomers(ctx context.Context, req StereoisomersRequest) iter.Seq2[Stereoisomer, error] {
	return generate(ctx, nil, req.Limit, prospectsOf(req.Inputs, req.expand))
}

// Stereoisomers is the function of that name, and marks what is registered.
func (r *Registry) Stereoisomers(ctx context.Context, req StereoisomersRequest) iter.Seq2[Stereoisomer, error] {
	return generate(ctx, r, req.Limit, prospectsOf(req.Inputs, req.expand))
}

func (req StereoisomersRequest) expand(ctx context.Context, e *intake.Entry, id *identity.Identity, yield func(prospect[Stereoisomer]) bool) error {
	set, err := stereoisomers.New(ctx, id, req.Formal)
	if err != nil {
		return err
	}
	if req.AtMost > 0 {
		n, _, err := set.Count(ctx)
		if err != nil {
			return err
		}
		if n.Cmp(big.NewInt(req.AtMost)) > 0 {
			return fmt.Errorf("it has %v stereoisomers, more than the %d allowed (--at-most)", n, req.AtMost)
		}
	}
	origin := Origin(e.Origin())
	for isomer, err := range set.Generate(ctx) {
		if err != nil {
			return err
		}
		m := set.Molecule(isomer.Parities)
		finish := func(ctx context.Context, f *finisher, head Generated) (*Stereoisomer, error) {
			row := &Stereoisomer{head, isomer.Chirality.String(), isomer.Enantiomer}
			id, err := f.describe(ctx, &row.Generated, m, "")
			if err == nil && req.SDF {
				err = f.writeSD(&row.Generated, id.Molecule, "chirality", row.Chirality)
			}
			return row, err
		}
		if !yield(prospect[Stereoisomer]{Generated{Origin: origin, Number: isomer.Number}, finish}) {
			break
		}
	}
	return nil
}

// CountStereoisomers counts each record's stereoisomers by Nourse's equation,
// without generating them.
func CountStereoisomers(ctx context.Context, req StereoisomersRequest) iter.Seq2[Count, error] {
	return eachCount(ctx, req.Inputs, func(_ *intake.Entry, id *identity.Identity) (Count, error) {
		set, err := stereoisomers.New(ctx, id, req.Formal)
		if err != nil {
			return Count{}, err
		}
		all, achiral, err := set.Count(ctx)
		return Count{Count: all.String(), Achiral: achiral.String()}, err
	})
}

// SymmetryGroup is a record's configuration symmetry group in Nourse's notation,
// centres being numbered as atoms of the input. In (12'34'), centre 1 goes to 2 and
// inverts, 2 goes to 3, 3 goes to 4 and inverts, and 4 goes to 1.
type SymmetryGroup struct {
	Origin
	GroupOrder string   `json:"group_order,omitempty"` // in decimal, of any size
	Generators []string `json:"generators,omitempty"`
	Elements   []string `json:"elements,omitempty"` // left out if there are thousands
}

// SymmetryGroups yields the configuration symmetry group of each record.
func SymmetryGroups(ctx context.Context, req StereoisomersRequest) iter.Seq2[SymmetryGroup, error] {
	return intake.Each(ctx, sources(req.Inputs), eachNamed(ctx, func(e *intake.Entry, id *identity.Identity) (SymmetryGroup, error) {
		g, err := stereoisomers.NewGroupContext(ctx, id)
		return SymmetryGroup{Origin(e.Origin()), g.Order.String(), g.Generators, g.Elements}, err
	}, func(o Origin) SymmetryGroup { return SymmetryGroup{Origin: o} }))
}
