package registry

import (
	"bytes"
	"context"
	"encoding/json"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/formula"
	"github.com/conreg/conreg/registry/internal/pipeline"
)

// ExportRequest asks for compounds as a file that Register reads back with the
// same keys, names and properties.
type ExportRequest struct {
	// Filter narrows the export. A retired compound that IDs names is exported.
	Filter
	// Format is smiles, sdf, csv or jsonl. Only sdf holds conformers.
	Format string `json:"format"`
	// All asks for the whole registry, in the order of the ids. Otherwise IDs lists
	// compounds and conformers, each of which is exported once.
	All bool     `json:"all,omitempty"`
	IDs []string `json:"ids,omitempty"`
	// Flat writes one drawing for each compound of an SD file, and no conformers.
	Flat bool `json:"flat,omitempty"`
}

// Exported is a piece of an export: a header, or the records of one id. The
// texts of all pieces, one after another, are the file.
type Exported struct {
	Origin
	ID   string `json:"id,omitempty"`
	Text string `json:"text"`
}

// target is a compound, or one of its conformers.
type target struct{ compound, conformer uint64 }

// Export yields the pieces of a file. An id that is not registered, or a
// compound that the format cannot hold, gives a piece with an Error.
func (r *Registry) Export(ctx context.Context, req ExportRequest) iter.Seq2[Exported, error] {
	return rows(func(emit func(Exported) error) error {
		if !slices.Contains([]string{"smiles", "sdf", "csv", "jsonl"}, req.Format) {
			return invalidf("the format is smiles, sdf, csv or jsonl, not %q", req.Format)
		}
		targets, err := r.exportTargets(ctx, req)
		if err != nil {
			return err
		}
		ctx := r.readAhead(ctx)
		var columns *exportColumns
		if req.Format == "smiles" || req.Format == "csv" {
			if columns, err = r.exportColumns(ctx, targets, req.Format); err != nil {
				return err
			}
			if err := emit(Exported{Text: columns.header()}); err != nil {
				return err
			}
		}
		job := pipeline.Job[target, Exported]{NewWorker: func() func(target) Exported {
			w := &exporter{registry: r, req: req, columns: columns}
			return func(t target) Exported { return w.export(ctx, t) }
		}}
		for piece := range pipeline.Ordered(ctx, slices.Values(targets), job) {
			if err := emit(piece); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

func (r *Registry) exportTargets(ctx context.Context, req ExportRequest) (targets []target, err error) {
	req.Retired = req.Retired || !req.All
	selected, err := r.selection(ctx, req.Filter)
	if err != nil {
		return nil, err
	}
	if req.All {
		for rec, err := range r.allRecords(ctx, stored.CompoundKind) {
			if err != nil {
				return nil, err
			}
			if selected.has(rec.Compound) {
				targets = append(targets, target{compound: rec.Compound})
			}
		}
		return targets, nil
	}
	for _, id := range req.IDs {
		var t target
		if t.compound, t.conformer, err = parseID(id); err != nil {
			return nil, err
		}
		if req.Format != "sdf" || req.Flat {
			t.conformer = 0
		}
		if selected.has(t.compound) {
			targets = append(targets, t)
		}
	}
	return distinct(targets), nil
}

// exportFields returns what is written about a compound besides its name.
func exportFields(synonyms []string, properties []record.Property) (fields []record.Property) {
	for _, synonym := range synonyms {
		fields = append(fields, record.Property{Name: record.SynonymField, Value: synonym})
	}
	return append(fields, properties...)
}

// exporter is one worker of an export.
type exporter struct {
	registry *Registry
	req      ExportRequest
	columns  *exportColumns
	sd       sdExporter
}

func (w *exporter) export(ctx context.Context, t target) Exported {
	piece := Exported{ID: compoundID(t.compound)}
	if t.conformer != 0 {
		piece.ID = conformerID(t.compound, t.conformer)
	}
	c, err := w.registry.compound(ctx, t.compound)
	if err != nil {
		piece.Error = err.Error()
		return piece
	}
	p, assigned, err := w.registry.exportProfile(ctx, t.compound, w.req.Format != "sdf")
	w.sd.spectra = assigned
	switch {
	case err != nil:
	case w.columns != nil:
		piece.Text, err = w.columns.row(piece.ID, c, p)
	case w.req.Format == "jsonl":
		piece.Text, err = exportJSON(piece.ID, c, p)
	default:
		piece.Text, piece.Warnings, err = w.exportSD(ctx, t, c, p)
	}
	if err != nil {
		piece.Error = piece.ID + ": " + err.Error()
	}
	return piece
}

func exportJSON(id string, c *stored.Compound, p *profile) (string, error) {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(struct {
		ID            string     `json:"id"`
		Name          string     `json:"name,omitempty"`
		Synonyms      []string   `json:"synonyms,omitempty"`
		SMILES        string     `json:"smiles"`
		Formula       string     `json:"formula"`
		Constitution  string     `json:"constitution"`
		Configuration string     `json:"configuration"`
		Properties    []Property `json:"properties"` // even if empty: it tells a reader that the other members are none
	}{
		id, p.name(), p.synonyms(), c.SMILES, string(formula.Append(nil, c.Molecule)), c.Keys.Constitution, c.Keys.Configuration,
		append([]Property{}, publicProperties(p.properties)...),
	})
	return line.String(), err
}
