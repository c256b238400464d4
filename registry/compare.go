package registry

import (
	"context"

	"github.com/conreg/conreg/codec/stored"
)

// Operand is one side of a comparison: a stored compound or conformer, or else
// an input of one record.
type Operand struct {
	ID       string    `json:"id,omitempty"`
	Input    Input     `json:"input,omitzero"`
	Torsions []Torsion `json:"torsions,omitempty"` // as for Identify
}

// CompareRequest asks how two structures are related.
type CompareRequest struct {
	A Operand `json:"a"`
	B Operand `json:"b"`
}

// Comparison says what B is to A.
type Comparison struct {
	// Relation is RelationSame for one compound, unless both sides have conformations
	// and those differ.
	Relation  Relation   `json:"relation"`
	*Likeness            // set for two conformations of one compound
	A         Identified `json:"a"`
	B         Identified `json:"b"`
}

// Compare compares two inputs. It needs no registry.
func Compare(ctx context.Context, req CompareRequest) (Comparison, error) {
	if req.A.ID != "" || req.B.ID != "" {
		return Comparison{}, invalidf("an id can be compared only in a registry")
	}
	return compare(ctx, nil, req)
}

// Compare compares two inputs, stored compounds or stored conformers.
func (r *Registry) Compare(ctx context.Context, req CompareRequest) (Comparison, error) {
	return compare(ctx, r, req)
}

func compare(ctx context.Context, r *Registry, req CompareRequest) (c Comparison, err error) {
	var a, b identifier
	if c.A, err = a.operand(ctx, r, req.A); err != nil {
		return c, err
	}
	if c.B, err = b.operand(ctx, r, req.B); err != nil {
		return c, err
	}
	c.Relation = new(relator).relation(&stored.Compound{Molecule: a.id.Molecule, Keys: a.keys}, &stored.Compound{Molecule: b.id.Molecule, Keys: b.keys})
	if c.Relation != RelationSame || a.conformation == nil || b.conformation == nil {
		return c, ctx.Err()
	}
	if a.code != b.code {
		c.Relation = RelationConformers
	}
	frame, err := a.id.Frame()
	if err != nil {
		return c, err
	}
	like, err := frame.Compare(a.conformation.Shape, b.conformation.Shape)
	c.Likeness = likeness(like)
	return c, err
}

func (w *identifier) operand(ctx context.Context, r *Registry, o Operand) (Identified, error) {
	w.req = &IdentifyRequest{Torsions: o.Torsions}
	if o.ID != "" {
		if len(o.Torsions) > 0 {
			return Identified{}, invalidf("torsions cannot be typed for the stored %s; give its SMILES", o.ID)
		}
		_, name, err := w.nameStored(ctx, r, o.ID)
		if err != nil {
			return Identified{}, err
		}
		return w.row(Origin{Name: name}), nil
	}
	e, err := soleRecord(o.Input)
	if err != nil {
		return Identified{}, err
	}
	row := w.identify(e)
	row.Record = 0
	return row, e.err
}
