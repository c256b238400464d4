package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/codec/composition"
	"github.com/conreg/conreg/engine/isomers"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/generate"
	"github.com/conreg/conreg/registry/internal/search"
	"github.com/conreg/conreg/registry/internal/stream"
)

// IsomersRequest asks for the connected constitutions of a molecular formula, with all
// atoms neutral and at their lowest usual valences.
type IsomersRequest struct {
	Formula string `json:"formula"` // such as C4H9NO
	// An isomer has every substructure in Require and none in Forbid. They are read as
	// search reads them: as SMILES, or with SMARTS set, as SMARTS.
	Require []string `json:"require,omitempty"`
	Forbid  []string `json:"forbid,omitempty"`
	SMARTS  bool     `json:"smarts,omitempty"`
	// Merge keeps one of the bond-order patterns that share a constitution key.
	Merge bool `json:"merge,omitempty"`
	SDF   bool `json:"sdf,omitempty"` // give each row an SD record with a drawing
	// Effort is the most steps to take between two isomers, or in all when counting;
	// 0 means 200 million.
	Effort int64 `json:"effort,omitempty"`
	Limit  int   `json:"limit,omitempty"` // 0 means all
}

// Isomer is one isomer of a formula, which is its Name. Its SMILES is in Kekulé form.
type Isomer struct{ Generated }

// Isomers yields each isomer once.
func Isomers(ctx context.Context, req IsomersRequest) iter.Seq2[Isomer, error] {
	return req.rows(ctx, nil)
}

// Isomers is the function of that name, and marks those that are registered with no
// stereo marks.
func (r *Registry) Isomers(ctx context.Context, req IsomersRequest) iter.Seq2[Isomer, error] {
	return req.rows(ctx, r)
}

// CountIsomers counts the isomers, which takes generating them all.
func CountIsomers(ctx context.Context, req IsomersRequest) (Count, error) {
	options, err := req.options(ctx)
	if err != nil {
		return Count{}, err
	}
	count, err := generate.CountIsomers(ctx, options)
	return publicCount(count), err
}

func (req IsomersRequest) rows(ctx context.Context, r *Registry) iter.Seq2[Isomer, error] {
	options, err := req.options(ctx)
	if err != nil {
		return stream.Refused[Isomer](err)
	}
	results := generatorJob(r, nil, req.Limit).Isomers(ctx, options)
	return stream.Map(results, func(result generate.Result[generate.Isomer]) Isomer {
		return Isomer{publicGenerated(result.Head)}
	})
}

func (req IsomersRequest) options(ctx context.Context) (o generate.IsomerOptions, err error) {
	o = generate.IsomerOptions{Options: isomers.Options{Merge: req.Merge}, Name: req.Formula, SDF: req.SDF}
	counts, err := composition.Parse(req.Formula)
	if err == nil {
		o.Formula, err = isomers.NewFormula(counts)
	}
	if err != nil {
		return o, fault.Invalid(err)
	}
	if o.MaxSteps, err = checkEffort(req.Effort); err != nil {
		return o, err
	}
	if err := o.Restrict(ctx, search.Matching{SMARTS: req.SMARTS}, req.Require, req.Forbid); err != nil {
		return o, fault.Invalid(err)
	}
	return o, nil
}
