package export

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
	"github.com/conreg/conreg/engine/layout"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/index/spectra"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/store"
)

const (
	// PieceModels is the most conformers that follow the first record of a piece.
	PieceModels = 256

	atomBytes = 200 // about the text of a heavy atom, with its bonds and hydrogens
)

// sdWriter holds the workspaces that write SD records and check them.
type sdWriter struct {
	next, readBack record.Record
	text           []byte // of the piece at hand

	drawer   layout.Drawer
	writer   molfile.Writer
	parser   molfile.Parser
	namer    naming.Namer
	analyzer site.Analyzer
}

func newSDWriter(ctx context.Context) *sdWriter {
	sd := &sdWriter{namer: naming.Namer{Depth: naming.CompoundOnly}}
	sd.drawer.SetContext(ctx)
	sd.writer.SetContext(ctx)
	sd.namer.SetContext(ctx)
	sd.analyzer.SetContext(ctx)
	return sd
}

// writeFirst writes a conformer, or a compound: its drawing if it was submitted
// without 3D coordinates, and then its conformers, of which it returns those
// that one piece has no room for.
func (sd *sdWriter) writeFirst(plan *sdPlan, conformer uint64, piece *Piece) (rest []sdModel, err error) {
	models, typed := plan.models, plan.typed
	if conformer != 0 {
		models, typed = plan.only(conformer)
		if len(models)+len(typed) == 0 {
			return nil, store.ErrNotFound
		}
	}
	// The first record carries whatever belongs to none of the others.
	sd.text = sd.text[:0]
	switch {
	case conformer != 0 && len(models) == 0:
		err = sd.appendDrawing(plan, plan.spectra)
	case conformer != 0:
		err = sd.appendModel(plan, models[0], plan.otherNames, plan.spectra)
		models = nil
	case len(models) == 0 || plan.flat || models[0].name != plan.Name():
		err = sd.appendDrawing(plan, plan.orphans)
	default:
		err = sd.appendModel(plan, models[0], plan.otherNames, plan.spectraWithOrphans(models[0].Number))
		models = models[1:]
	}
	if err != nil {
		return nil, err
	}
	fitting := min(len(models), PieceModels)
	if piece.Text, err = sd.finish(plan, models[:fitting]); err != nil {
		return nil, err
	}
	for _, number := range typed {
		piece.Warnings = append(piece.Warnings,
			ids.Conformer(plan.number, number)+" has typed torsions and no coordinates, and is left out")
	}
	return models[fitting:], nil
}

// laterPieces yields, without an ID, the pieces that follow a compound's first.
func laterPieces(ctx context.Context, plan *sdPlan, models []sdModel) iter.Seq[Piece] {
	return pipeline.Ordered(ctx, slices.Chunk(models, PieceModels), pipeline.Job[[]sdModel, Piece]{
		Weight: func(run []sdModel) int { return len(run) * atomBytes * len(plan.compound.Molecule.Atoms) },
		NewWorker: func() func([]sdModel) Piece {
			sd := newSDWriter(ctx)
			return func(run []sdModel) Piece { return sd.writeLater(plan, run) }
		},
	})
}

func (sd *sdWriter) writeLater(plan *sdPlan, run []sdModel) Piece {
	sd.text = sd.text[:0]
	text, err := sd.finish(plan, run)
	if err != nil {
		first := ids.Conformer(plan.number, run[0].Number)
		last := ids.Conformer(plan.number, run[len(run)-1].Number)
		return Piece{Error: fmt.Sprintf("%s to %s: %v", first, last, err)}
	}
	return Piece{Text: text}
}

// finish adds models to the text, and returns it.
func (sd *sdWriter) finish(plan *sdPlan, models []sdModel) (string, error) {
	for _, m := range models {
		if err := sd.appendModel(plan, m, nil, m.spectra); err != nil {
			return "", err
		}
	}
	return string(sd.text), nil
}

func (sd *sdWriter) appendModel(plan *sdPlan, m sdModel, synonyms []string, assigned []*spectra.Assigned) error {
	conformer, err := catalog.Decode[stored.Conformer](m.Record)
	if err != nil {
		return err
	}
	fields := fieldsOf(synonyms, slices.Concat(plan.common, m.properties))
	sd.describe(ids.Conformer(plan.number, m.Number), m.name, plan.compound, fields)
	if !conformer.Model(&sd.next.Molecule, plan.compound.Molecule) {
		return store.ErrDamaged
	}
	return sd.appendNext(plan.compound, assigned)
}

// appendDrawing writes the drawing that a compound came with, or else a new one.
func (sd *sdWriter) appendDrawing(plan *sdPlan, assigned []*spectra.Assigned) error {
	c, m := plan.compound, &sd.next.Molecule
	sd.describe(ids.Compound(plan.number), plan.Name(), c, fieldsOf(plan.otherNames, plan.common))
	m.Set(c.Molecule)
	if m.Geometry == mol.Drawing && sd.appendNext(c, assigned) == nil {
		return nil
	}
	m.Geometry, m.Coords = mol.NoCoords, m.Coords[:0]
	layout.ShowFusionHydrogens(m)
	if err := sd.drawer.Draw(m); err != nil {
		return err
	}
	return sd.appendNext(c, assigned)
}

// describe sets the title and the data fields of the next record.
func (sd *sdWriter) describe(id, name string, c *stored.Compound, fields []record.Property) {
	sd.next.Name = name
	sd.next.Properties = append(sd.next.Properties[:0],
		record.Property{Name: record.IDField, Value: id},
		record.Property{Name: record.OwnPrefix + "configuration", Value: c.Keys.Configuration})
	sd.next.Properties = append(sd.next.Properties, fields...)
}

// appendNext writes the next record, with some spectra, if it reads back as the compound.
func (sd *sdWriter) appendNext(c *stored.Compound, assigned []*spectra.Assigned) error {
	rec := sd.next
	if len(assigned) > 0 {
		structure, err := sd.analyzer.Analyze(&rec.Molecule)
		if err != nil {
			return err
		}
		rec.Properties = append(rec.Properties, spectrumFields(assigned, structure)...)
	}
	text, err := sd.writer.Append(sd.text, &rec)
	if err == nil {
		err = sd.checkReadsAs(c, string(text[len(sd.text):]))
	}
	if err != nil {
		return fmt.Errorf("%w; export it as smiles, csv or jsonl", err)
	}
	sd.text = text
	return nil
}

// checkReadsAs names a record again. A drawing can say more or less than its
// marks, which no later reader could notice.
func (sd *sdWriter) checkReadsAs(c *stored.Compound, text string) error {
	if err := sd.parser.Parse(text, &sd.readBack); err != nil {
		return err
	}
	if err := sd.namer.Name(naming.Structure{Molecule: &sd.readBack.Molecule}); err != nil {
		return err
	}
	id := sd.namer.ID
	if !bytes.Equal(id.Constitution, c.Constitution) || !bytes.Equal(id.Configuration, c.Configuration) {
		return errors.New("its molfile would be read as another compound")
	}
	return nil
}
