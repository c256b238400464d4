package generate

import (
	"context"

	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/layout"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/rotamers"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/store"
)

// finisher is the workspace in which one core turns candidates into results.
type finisher struct {
	ctx     context.Context
	catalog catalog.Catalog // may have no Store

	namer    *naming.Namer
	smiles   smiles.Writer
	drawer   layout.Drawer
	molfiles molfile.Writer
	modeler  rotamers.Modeler
	builder  build.Builder
}

func newFinisher(ctx context.Context, c catalog.Catalog) *finisher {
	depth := naming.NoRelatives
	if c.Store == nil { // there is no conformer to look for
		depth = naming.CompoundOnly
	}
	f := &finisher{ctx: ctx, catalog: c, namer: newNamer(ctx, depth)}
	f.drawer.SetContext(ctx)
	f.molfiles.SetContext(ctx)
	return f
}

// identify names a result, with the conformation of its model or else that of code,
// and looks for it in the registry. The namer holds it until the next call.
func (f *finisher) identify(head *Head, m *mol.Molecule, code string) error {
	if err := f.namer.Name(naming.Structure{Molecule: m, Code: code}); err != nil {
		return err
	}
	head.SMILES, head.Configuration = f.namer.SMILES(), f.namer.Keys.Configuration
	if f.catalog.Store == nil {
		return nil
	}
	filing := f.namer.Sought()
	if err := f.catalog.Store.Find(f.ctx, []*store.Filing{&filing}); err != nil {
		return err
	}
	if match := filing.Match; !match.Collision {
		head.ID, head.Conformer = ids.Compound(match.Compound), ids.Conformer(match.Compound, match.Conformer)
	}
	return nil
}

// field is a data field of an SD record. It is marked as conreg's own, and left out if it has no value.
type field struct{ name, value string }

// writeSD gives a result its SD record, with a new drawing of m unless m is a model.
func (f *finisher) writeSD(head *Head, m *mol.Molecule, fields ...field) error {
	rec := record.Record{Name: Title(head.Name, head.Number)}
	rec.Molecule.Set(m)
	if m.Geometry != mol.Model {
		if err := f.drawer.Draw(&rec.Molecule); err != nil {
			return err
		}
	}
	return f.writeRecord(head, &rec, fields...)
}

// writeRecord is writeSD for a record that has its name, its coordinates and any other fields.
func (f *finisher) writeRecord(head *Head, rec *record.Record, fields ...field) error {
	for _, own := range append(fields, field{"id", head.ID}, field{"conformer", head.Conformer}) {
		if own.value != "" {
			rec.Properties = append(rec.Properties, record.Property{Name: record.OwnPrefix + own.name, Value: own.value})
		}
	}
	text, err := f.molfiles.Append(nil, rec)
	head.SDF = string(text)
	return err
}
