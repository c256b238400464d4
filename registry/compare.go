package registry

import (
	"cmp"
	"context"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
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
		return Comparison{}, fault.Invalidf("an id can be compared only in a registry")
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
	first := &stored.Compound{Molecule: a.ID.Molecule, Keys: a.Keys}
	second := &stored.Compound{Molecule: b.ID.Molecule, Keys: b.Keys}
	if c.Relation, err = new(relator).relation(ctx, first, second); err != nil {
		return c, err
	}
	if c.Relation != RelationSame || a.Conformation == nil || b.Conformation == nil {
		return c, ctx.Err()
	}
	if a.Code != b.Code {
		c.Relation = RelationConformers
	}
	frame, err := a.ID.Frame()
	if err != nil {
		return c, err
	}
	like, err := frame.Compare(a.Conformation.Shape, b.Conformation.Shape)
	c.Likeness = likeness(like)
	return c, err
}

func (w *identifier) operand(ctx context.Context, r *Registry, o Operand) (Identified, error) {
	w.SetContext(ctx)
	w.req = &IdentifyRequest{Torsions: o.Torsions}
	if o.ID != "" {
		if len(o.Torsions) > 0 {
			return Identified{}, fault.Invalidf("torsions cannot be typed for the stored %s; give its SMILES", o.ID)
		}
		_, name, err := r.nameStored(ctx, &w.Namer, o.ID)
		if err != nil {
			return Identified{}, err
		}
		return w.row(Origin{Name: name}), nil
	}
	e, err := intake.Sole(ctx, o.Input.source())
	if err != nil {
		return Identified{}, err
	}
	row := w.identify(ctx, e)
	row.Record = 0
	return row, cmp.Or(ctx.Err(), e.Err)
}

// nameStored names the compound or conformer with an id, as if it were a record.
func (r *Registry) nameStored(ctx context.Context, n *naming.Namer, id string) (compound uint64, name string, err error) {
	compound, number, err := ids.Parse(id)
	if err != nil {
		return 0, "", err
	}
	c, err := r.catalog.Compound(ctx, compound)
	if err != nil {
		return 0, "", err
	}
	n.SetContext(effort.Lift(ctx))
	var conformer *stored.Conformer
	if number == 0 {
		name, err = r.catalog.Profiles().Name(ctx, compound, c)
	} else if conformer, err = r.catalog.Conformer(ctx, compound, number); err == nil {
		name, err = r.catalog.Profiles().Title(ctx, compound, conformer.Name)
	}
	if err != nil {
		return 0, "", err
	}
	return compound, name, n.NameStored(c, conformer)
}
