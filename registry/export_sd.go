package registry

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/layout"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/pipeline"
)

// sdExporter holds the workspaces that write SD records and check them.
type sdExporter struct {
	rec, check record.Record
	text       []byte
	drawer     layout.Drawer
	writer     molfile.Writer
	parser     molfile.Parser
	namer      identity.Namer

	due []*spectra.Assigned // of the next record
}

const (
	sdRun       = 256 // conformers in one piece of an export
	sdAtomBytes = 200 // about the text of a heavy atom, with its bonds and hydrogens
)

// export writes a conformer, or a compound: its drawing if it was submitted
// without 3D coordinates, and then its conformers, of which it returns those
// that one piece has no room for.
func (sd *sdExporter) export(plan *sdPlan, conformer uint64, piece *Exported) (rest []sdModel, err error) {
	models, typed, orphans := plan.models, plan.typed, plan.orphans
	if conformer != 0 {
		if models, typed = plan.only(conformer); len(models)+len(typed) == 0 {
			return nil, ErrNotFound
		}
		orphans = plan.spectra
	}
	sd.text = sd.text[:0]
	if len(models) == 0 || conformer == 0 && (plan.flat || models[0].name != plan.Name()) {
		sd.describe(ids.Compound(plan.number), plan.Name(), plan.compound, exportFields(plan.otherNames, plan.common))
		sd.due = orphans
		err = sd.appendDrawing(plan.compound)
	} else {
		first := models[0]
		if first.spectra = orphans; conformer == 0 {
			first.spectra = slices.DeleteFunc(slices.Clone(plan.spectra), func(a *spectra.Assigned) bool {
				return a.Conformer != first.Number && plan.model(a.Conformer) != nil
			})
		}
		models, err = models[1:], sd.appendModel(plan, first, plan.otherNames)
	}
	if err != nil {
		return nil, err
	}
	n := min(len(models), sdRun)
	if piece.Text, err = sd.finish(plan, models[:n]); err != nil {
		return nil, err
	}
	for _, number := range typed {
		piece.Warnings = append(piece.Warnings, ids.Conformer(plan.number, number)+" has typed torsions and no coordinates, and is left out")
	}
	return models[n:], nil
}

// finish adds models to the text, and returns it.
func (sd *sdExporter) finish(plan *sdPlan, models []sdModel) (string, error) {
	for _, m := range models {
		if err := sd.appendModel(plan, m, nil); err != nil {
			return "", err
		}
	}
	return string(sd.text), nil
}

func (sd *sdExporter) appendModel(plan *sdPlan, m sdModel, synonyms []string) error {
	conformer, err := catalog.Decode[stored.Conformer](m.Record)
	if err != nil {
		return err
	}
	sd.describe(ids.Conformer(plan.number, m.Number), m.name, plan.compound, exportFields(synonyms, slices.Concat(plan.common, m.properties)))
	if sd.due = m.spectra; !conformer.Model(&sd.rec.Molecule, plan.compound.Molecule) {
		return ErrDamaged
	}
	return sd.append(plan.compound)
}

// exportRest yields, without an ID, the pieces that follow a compound's first.
func exportRest(ctx context.Context, plan *sdPlan, models []sdModel) iter.Seq[Exported] {
	return pipeline.Ordered(ctx, slices.Chunk(models, sdRun), pipeline.Job[[]sdModel, Exported]{
		Weight: func(run []sdModel) int { return len(run) * sdAtomBytes * len(plan.compound.Molecule.Atoms) },
		NewWorker: func() func([]sdModel) Exported {
			var sd sdExporter
			return func(run []sdModel) (piece Exported) {
				var err error
				sd.text = sd.text[:0]
				if piece.Text, err = sd.finish(plan, run); err != nil {
					piece.Error = fmt.Sprintf("%s to %s: %v", ids.Conformer(plan.number, run[0].Number), ids.Conformer(plan.number, run[len(run)-1].Number), err)
				}
				return piece
			}
		},
	})
}

// describe sets the title and the data fields of the next record.
func (sd *sdExporter) describe(id, name string, c *stored.Compound, fields []record.Property) {
	sd.rec.Name = name
	sd.rec.Properties = append(sd.rec.Properties[:0],
		record.Property{Name: record.IDField, Value: id},
		record.Property{Name: record.OwnPrefix + "configuration", Value: c.Keys.Configuration})
	sd.rec.Properties = append(sd.rec.Properties, fields...)
}

// appendDrawing writes the drawing that a compound came with, or else a new one.
func (sd *sdExporter) appendDrawing(c *stored.Compound) error {
	m := &sd.rec.Molecule
	if m.Set(c.Molecule); m.Geometry == mol.Drawing && sd.append(c) == nil {
		return nil
	}
	m.Geometry, m.Coords = mol.NoCoords, m.Coords[:0]
	layout.ShowFusionHydrogens(m)
	if err := sd.drawer.Draw(m); err != nil {
		return err
	}
	return sd.append(c)
}

// append writes the record if it reads back as the compound. A drawing can say
// more or less than its marks, which no later reader could notice.
func (sd *sdExporter) append(c *stored.Compound) error {
	fields, err := spectrumFields(sd.due, &sd.rec.Molecule)
	if err != nil {
		return err
	}
	rec := sd.rec
	rec.Properties = append(rec.Properties, fields...)
	text, err := sd.writer.Append(sd.text, &rec)
	if err == nil {
		err = sd.parser.Parse(string(text[len(sd.text):]), &sd.check)
	}
	var id *identity.Identity
	if err == nil {
		id, err = sd.namer.Name(&sd.check.Molecule)
	}
	if err == nil && (!bytes.Equal(id.Constitution, c.Constitution) || !bytes.Equal(id.Configuration, c.Configuration)) {
		err = errors.New("its molfile would be read as another compound")
	}
	if err != nil {
		return fmt.Errorf("%w; export it as smiles, csv or jsonl", err)
	}
	sd.text = text
	return nil
}
