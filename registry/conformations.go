package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/rotamers"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/generate"
	"github.com/conreg/conreg/registry/internal/stream"
)

// ConformationsRequest asks for the combinations of rotamers of each record, and of
// each of its stereoisomers if it leaves centres open. By default bonds take their
// staggered positions.
type ConformationsRequest struct {
	Inputs []Input `json:"inputs"`
	// Planar gives bonds to sp2 atoms their eclipsed positions in place of the
	// staggered ones, as amides, esters and dienes have them.
	Planar bool `json:"planar,omitempty"`
	// Shells, from 1 to 4, gives every position on that shell's grid. The first has
	// the staggered and the eclipsed ones.
	Shells      int  `json:"shells,omitempty"`
	MergeMirror bool `json:"merge_mirror,omitempty"` // take two mirror images as one
	// Models gives each row a model, from Seed, and drops those that cannot be built.
	Models bool   `json:"3d,omitempty"`
	Seed   uint64 `json:"seed,omitempty"`
	Limit  int    `json:"limit,omitempty"` // rows in all; 0 means all
}

// Rotamer is one conformation of a record.
type Rotamer struct {
	Generated
	// Conformation is the shell code of a model with exactly these torsions, or that
	// of the model if one was built.
	Conformation string    `json:"conformation,omitempty"`
	Torsions     []Torsion `json:"torsions,omitempty"` // one for each listed bond, of the input's atoms
	// Weight, in decimal, is how many combinations of positions are this conformation.
	Weight         string   `json:"weight,omitempty"`
	Symmetry       string   `json:"symmetry,omitempty"`        // the point group of its heavy atoms
	SymmetryNumber uint64   `json:"symmetry_number,omitempty"` // its proper rotations
	Chiral         *bool    `json:"chiral,omitempty"`
	Energy         *float64 `json:"energy,omitempty"` // of the model, in kcal/mol
}

func (req ConformationsRequest) options() (o generate.ConformationOptions, err error) {
	switch {
	case req.Shells < 0 || req.Shells > conform.Shells:
		return o, fault.Invalidf("a code has shells 1 to %d, not %d", conform.Shells, req.Shells)
	case req.Planar && req.Shells > 0:
		return o, fault.Invalidf(
			"planar positions (--planar) add nothing to a shell's grid (--eclipsed, --shells), which has them")
	}
	positions := rotamers.Options{Planar: req.Planar, Shells: req.Shells, MergeMirror: req.MergeMirror}
	return generate.ConformationOptions{Options: positions, Models: req.Models, Seed: req.Seed}, nil
}

// Conformations yields each conformation once.
func Conformations(ctx context.Context, req ConformationsRequest) iter.Seq2[Rotamer, error] {
	return req.rows(ctx, nil)
}

// Conformations is the function of that name, and marks what is registered: the
// compound, and a conformer that has the same code.
func (r *Registry) Conformations(ctx context.Context, req ConformationsRequest) iter.Seq2[Rotamer, error] {
	return req.rows(ctx, r)
}

func (req ConformationsRequest) rows(ctx context.Context, r *Registry) iter.Seq2[Rotamer, error] {
	options, err := req.options()
	if err != nil {
		return stream.Refused[Rotamer](err)
	}
	return stream.Map(generatorJob(r, req.Inputs, req.Limit).Conformations(ctx, options), publicRotamer)
}

func publicRotamer(result generate.Result[generate.Conformation]) Rotamer {
	c := result.Details
	if c == nil {
		return Rotamer{Generated: publicGenerated(result.Head)}
	}
	torsions := make([]Torsion, len(c.Torsions))
	for i, t := range c.Torsions {
		torsions[i] = Torsion(t)
	}
	return Rotamer{
		Generated: publicGenerated(result.Head), Conformation: c.Code, Torsions: torsions,
		Weight: c.Rotamer.Weight.String(), Symmetry: c.Rotamer.PointGroup, SymmetryNumber: c.Rotamer.Symmetry,
		Chiral: new(c.Rotamer.Chiral), Energy: c.Energy,
	}
}

// CountConformations counts each record's conformations by Nourse's equation, which
// ignores ring closure and clashes. With Models it counts the models.
func CountConformations(ctx context.Context, req ConformationsRequest) iter.Seq2[Count, error] {
	options, err := req.options()
	if err != nil {
		return stream.Refused[Count](err)
	}
	return stream.Map(generatorJob(nil, req.Inputs, 0).CountConformations(ctx, options), publicCount)
}
