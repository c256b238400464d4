package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/engine/stereoisomers"
	"github.com/conreg/conreg/registry/internal/generate"
	"github.com/conreg/conreg/registry/internal/stream"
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
	return req.rows(ctx, nil)
}

// Stereoisomers is the function of that name, and marks what is registered.
func (r *Registry) Stereoisomers(ctx context.Context, req StereoisomersRequest) iter.Seq2[Stereoisomer, error] {
	return req.rows(ctx, r)
}

func (req StereoisomersRequest) options() generate.StereoisomerOptions {
	return generate.StereoisomerOptions{Formal: req.Formal, SDF: req.SDF, AtMost: req.AtMost}
}

func (req StereoisomersRequest) rows(ctx context.Context, r *Registry) iter.Seq2[Stereoisomer, error] {
	results := generatorJob(r, req.Inputs, req.Limit).Stereoisomers(ctx, req.options())
	return stream.Map(results, func(result generate.Result[generate.Stereoisomer]) Stereoisomer {
		row := Stereoisomer{Generated: publicGenerated(result.Head)}
		if d := result.Details; d != nil {
			row.Chirality, row.Enantiomer = d.Chirality, d.Enantiomer
		}
		return row
	})
}

// CountStereoisomers counts each record's stereoisomers by Nourse's equation,
// without generating them.
func CountStereoisomers(ctx context.Context, req StereoisomersRequest) iter.Seq2[Count, error] {
	return stream.Map(generatorJob(nil, req.Inputs, 0).CountStereoisomers(ctx, req.options()), publicCount)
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
	groups := generatorJob(nil, req.Inputs, 0).SymmetryGroups(ctx)
	return stream.Map(groups, func(s generate.Summary[stereoisomers.Group]) SymmetryGroup {
		if s.Value == nil {
			return SymmetryGroup{Origin: Origin(s.Origin)}
		}
		return SymmetryGroup{Origin(s.Origin), s.Value.Order.String(), s.Value.Generators, s.Value.Elements}
	})
}
