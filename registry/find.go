package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/engine/formula"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/round"
	"github.com/conreg/conreg/registry/internal/stream"
)

// FindRequest asks for compounds by what is written about them.
//
// Where holds conditions, all of which must be met. Case and accents do not
// count, except in a formula.
//
//	aspirin   "acetic acid"   chloro*    words in a name or property; a formula
//	supplier:acme   name=urea            words in one field; its whole value
//	mass<300   "melting point"=120..140  numbers
//	has:logp   NOT salt   acme OR apex
//
// A field is name, formula, mass, exactmass, submitter or a property's name.
type FindRequest struct {
	Filter
	Limit int `json:"limit,omitempty"` // 0 means all
}

// Summary describes a registered compound in brief.
type Summary struct {
	ID         string     `json:"id"`
	Name       string     `json:"name,omitempty"`
	Synonyms   []string   `json:"synonyms,omitempty"`
	SMILES     string     `json:"smiles"`
	Formula    string     `json:"formula"`
	Mass       float64    `json:"mass"`       // average, in daltons
	ExactMass  float64    `json:"exact_mass"` // monoisotopic
	Properties []Property `json:"properties,omitempty"`
	// Retired is set if the compound has been retired.
	Retired *Retirement `json:"retired,omitempty"`
}

// Find yields the compounds that satisfy a query, in the order of their ids.
func (r *Registry) Find(ctx context.Context, req FindRequest) iter.Seq2[Summary, error] {
	return stream.Rows(func(emit func(Summary) error) error {
		if req.Where == "" {
			return fault.Invalidf("the query is empty")
		}
		selected, err := r.selection(ctx, req.Filter)
		if err != nil {
			return err
		}
		ctx := r.catalog.ReadAhead(ctx)
		found := 0
		for n := range selected.Matches() {
			summary, err := r.summary(ctx, n)
			if err == nil {
				err = emit(summary)
			}
			if err != nil {
				return err
			}
			if found++; found == req.Limit {
				break
			}
		}
		return nil
	})
}

func (r *Registry) summary(ctx context.Context, n uint64) (Summary, error) {
	p, err := r.catalog.Profile(ctx, n)
	if err != nil {
		return Summary{}, err
	}
	return r.summaryOf(ctx, n, p)
}

func (r *Registry) summaryOf(ctx context.Context, n uint64, p *catalog.Profile) (Summary, error) {
	c, err := r.catalog.Compound(ctx, n)
	if err != nil {
		return Summary{}, err
	}
	average, exact := formula.Mass(c.Molecule)
	s := Summary{
		ID: ids.Compound(n), Name: p.Name(), Synonyms: p.Synonyms(), Properties: publicProperties(p.Properties),
		SMILES: c.SMILES, Formula: string(formula.Append(nil, c.Molecule)),
		Mass: round.Decimals(average, 3), ExactMass: round.Decimals(exact, 5),
	}
	retired, err := r.catalog.Retirement(ctx, n)
	s.Retired = publicRetirement(retired)
	return s, err
}
