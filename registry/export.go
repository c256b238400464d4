package registry

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/formula"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/stream"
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

// Exported is a piece of an export: a header, the records of one id, or, with
// no ID, more conformers of the compound before. The texts of all pieces, one
// after another, are the file.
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
	return stream.Rows(func(emit func(Exported) error) error {
		if !slices.Contains([]string{"smiles", "sdf", "csv", "jsonl"}, req.Format) {
			return fault.Invalidf("the format is smiles, sdf, csv or jsonl, not %q", req.Format)
		}
		targets, err := r.exportTargets(ctx, req)
		if err != nil {
			return err
		}
		ctx := r.catalog.ReadAhead(ctx)
		var columns *exportColumns
		if req.Format == "smiles" || req.Format == "csv" {
			if columns, err = r.exportColumns(ctx, targets, req.Format); err != nil {
				return err
			}
			if err := emit(Exported{Text: columns.header()}); err != nil {
				return err
			}
		}
		plans := new(catalog.Memo[*sdPlan])
		job := pipeline.Job[target, iter.Seq[Exported]]{NewWorker: func() func(target) iter.Seq[Exported] {
			w := &exporter{registry: r, req: req, columns: columns, plans: plans}
			return func(t target) iter.Seq[Exported] { return w.export(ctx, t) }
		}}
		for pieces := range pipeline.Ordered(ctx, slices.Values(targets), job) {
			for piece := range pieces {
				if err := emit(piece); err != nil {
					return err
				}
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
		for rec, err := range r.catalog.AllRecords(ctx, stored.CompoundKind) {
			if err != nil {
				return nil, err
			}
			if selected.Has(rec.Compound) {
				targets = append(targets, target{compound: rec.Compound})
			}
		}
		return targets, nil
	}
	for _, id := range req.IDs {
		var t target
		if t.compound, t.conformer, err = ids.Parse(id); err != nil {
			return nil, err
		}
		if req.Format != "sdf" || req.Flat {
			t.conformer = 0
		}
		if selected.Has(t.compound) {
			targets = append(targets, t)
		}
	}
	return stream.Distinct(targets), nil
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
	plans    *catalog.Memo[*sdPlan]
	sd       sdExporter
}

// export makes a target's first piece at once, and any others as they are asked for.
func (w *exporter) export(ctx context.Context, t target) iter.Seq[Exported] {
	piece := Exported{ID: cmp.Or(ids.Conformer(t.compound, t.conformer), ids.Compound(t.compound))}
	var plan *sdPlan
	var rest []sdModel
	c, err := w.registry.catalog.Compound(ctx, t.compound)
	if err == nil {
		if w.req.Format != "sdf" {
			piece.Text, err = w.line(ctx, t.compound, c)
		} else if plan, err = w.plans.Of(t.compound, func() (*sdPlan, error) { return w.registry.planSD(ctx, t.compound, c, w.req.Flat) }); err == nil {
			rest, err = w.sd.export(plan, t.conformer, &piece)
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", piece.ID, err)
		}
	}
	if err != nil {
		piece.Error = err.Error()
	}
	if len(rest) == 0 { // so that the plan is not held while the piece waits its turn
		return slices.Values([]Exported{piece})
	}
	return func(yield func(Exported) bool) {
		if yield(piece) {
			exportRest(ctx, plan, rest)(yield)
		}
	}
}

// line writes a compound in a format that has a line for each.
func (w *exporter) line(ctx context.Context, n uint64, c *stored.Compound) (string, error) {
	switch p, _, err := w.registry.exportProfile(ctx, n, true); {
	case err != nil:
		return "", err
	case w.columns != nil:
		return w.columns.row(ids.Compound(n), c, p)
	default:
		return exportJSON(ids.Compound(n), c, p)
	}
}

func exportJSON(id string, c *stored.Compound, p *catalog.Profile) (string, error) {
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
		id, p.Name(), p.Synonyms(), c.SMILES, string(formula.Append(nil, c.Molecule)), c.Keys.Constitution, c.Keys.Configuration,
		append([]Property{}, publicProperties(p.Properties)...),
	})
	return line.String(), err
}
