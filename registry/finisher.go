package registry

import (
	"context"
	"slices"

	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/layout"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/rotamers"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/store"
)

// finisher is the workspace in which one core turns candidates into rows.
type finisher struct {
	registry *Registry // may be nil
	naming.Namer
	smiles   smiles.Writer
	drawer   layout.Drawer
	molfiles molfile.Writer
	modeler  rotamers.Modeler
	builder  build.Builder
}

func newFinisher(ctx context.Context, r *Registry) *finisher {
	f := &finisher{registry: r}
	f.SetContext(ctx)
	f.drawer.SetContext(ctx)
	f.molfiles.SetContext(ctx)
	return f
}

// writeSD gives a row its SD record, with a new drawing of m unless m is a model.
// Fields are given as names and values, and are marked as conreg's own.
func (f *finisher) writeSD(head *Generated, m *mol.Molecule, fields ...string) error {
	rec := record.Record{Name: head.Title()}
	rec.Molecule.Set(m)
	if m.Geometry != mol.Model {
		if err := f.drawer.Draw(&rec.Molecule); err != nil {
			return err
		}
	}
	return f.writeRecord(head, &rec, fields...)
}

// writeRecord is writeSD for a record that has its name, its coordinates and any other fields.
func (f *finisher) writeRecord(head *Generated, rec *record.Record, fields ...string) error {
	for field := range slices.Chunk(append(fields, "id", head.ID, "conformer", head.Conformer), 2) {
		if field[1] != "" {
			rec.Properties = append(rec.Properties, record.Property{Name: record.OwnPrefix + field[0], Value: field[1]})
		}
	}
	text, err := f.molfiles.Append(nil, rec)
	head.SDF = string(text)
	return err
}

// describe names a result, with the conformation of its model or else that of code,
// and looks for it in the registry. The identity is valid until the next call.
func (f *finisher) describe(ctx context.Context, head *Generated, m *mol.Molecule, code string) (id *identity.Identity, err error) {
	if f.Depth = naming.NoRelatives; f.registry == nil {
		f.Depth = naming.CompoundOnly
	}
	if err := f.Name(naming.Structure{Molecule: m, Code: code}); err != nil {
		return nil, err
	}
	head.SMILES, head.Configuration = f.SMILES(), f.Keys.Configuration
	if f.registry == nil {
		return f.ID, nil
	}
	filing := f.Sought()
	if err := f.registry.store.Find(ctx, []*store.Filing{&filing}); err != nil {
		return nil, err
	}
	if match := filing.Match; !match.Collision {
		head.ID, head.Conformer = ids.Compound(match.Compound), ids.Conformer(match.Compound, match.Conformer)
	}
	return f.ID, nil
}
