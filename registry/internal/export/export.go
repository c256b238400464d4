// Package export writes registered compounds as a file that registers again with
// the same keys, names, properties and spectra.
//
// Compounds are written on all cores and come out in order. A table takes two
// passes, as its header must list every property. An SD record is read back and
// named before it is given out, and the spectra in it are renumbered for its atoms.
package export

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Format is that of a file.
type Format string

// The formats. Only SD holds conformers.
const (
	SMILES Format = "smiles"
	SD     Format = "sdf"
	CSV    Format = "csv"
	JSONL  Format = "jsonl"
)

// Formats lists them all.
var Formats = []Format{SMILES, SD, CSV, JSONL}

// Request says what to write.
type Request struct {
	Format   Format
	Flat     bool     // write no conformers
	All      bool     // every compound, in place of IDs
	IDs      []string // of compounds and conformers
	Selected *indexes.Selection
}

// Piece is a header, the records of one id, or more conformers of the compound before.
type Piece struct {
	ID, Text string
	Error    string // why there is no text
	Warnings []string
}

// target is a compound, or one of its conformers.
type target struct{ compound, conformer uint64 }

// Pieces yields the pieces of a file in order.
func Pieces(ctx context.Context, c catalog.Catalog, req Request) iter.Seq2[Piece, error] {
	return stream.Rows(func(emit func(Piece) error) error {
		targets, err := req.targets(ctx, c)
		if err != nil {
			return err
		}
		ctx := effort.Lift(c.ReadAhead(ctx))
		f := &file{Request: req, catalog: c}
		if req.Format == SMILES || req.Format == CSV {
			if f.columns, err = findColumns(ctx, c, targets, req.Format); err != nil {
				return err
			}
			if err := emit(Piece{Text: f.columns.header()}); err != nil {
				return err
			}
		}
		job := pipeline.Job[target, iter.Seq[Piece]]{NewWorker: func() func(target) iter.Seq[Piece] {
			sd := newSDWriter(ctx)
			return func(t target) iter.Seq[Piece] { return f.pieces(ctx, sd, t) }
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

func (req Request) targets(ctx context.Context, c catalog.Catalog) (targets []target, err error) {
	if req.All {
		for rec, err := range c.AllRecords(ctx, stored.CompoundKind) {
			if err != nil {
				return nil, err
			}
			if req.Selected.Has(rec.Compound) {
				targets = append(targets, target{compound: rec.Compound})
			}
		}
		return targets, nil
	}
	for _, id := range req.IDs {
		compound, conformer, err := ids.Parse(id)
		if err != nil {
			return nil, err
		}
		if req.Format != SD || req.Flat {
			conformer = 0
		}
		if req.Selected.Has(compound) {
			targets = append(targets, target{compound, conformer})
		}
	}
	return stream.Distinct(targets), nil
}

// file is what the workers of one export share.
type file struct {
	Request
	catalog catalog.Catalog
	columns *columns // nil unless it is a table
	plans   catalog.Memo[*sdPlan]
}

// pieces makes a target's first piece at once, and any others as they are asked for.
func (f *file) pieces(ctx context.Context, sd *sdWriter, t target) iter.Seq[Piece] {
	first := Piece{ID: ids.Of(t.compound, t.conformer)}
	c, err := f.catalog.Compound(ctx, t.compound)
	if err != nil {
		first.Error = err.Error()
		return slices.Values([]Piece{first})
	}
	var rest iter.Seq[Piece]
	if f.Format == SD {
		rest, err = f.records(ctx, sd, t, c, &first)
	} else {
		first.Text, err = f.line(ctx, t.compound, c)
	}
	if err != nil {
		first.Error = fmt.Sprintf("%s: %v", first.ID, err)
	}
	return func(yield func(Piece) bool) {
		if yield(first) && rest != nil {
			rest(yield)
		}
	}
}

// records fills the first piece of a target's SD records. It returns the others, or nil.
func (f *file) records(ctx context.Context, sd *sdWriter, t target, c *stored.Compound, first *Piece,
) (iter.Seq[Piece], error) {
	plan, err := f.plans.Of(t.compound, func() (*sdPlan, error) { return planSD(ctx, f.catalog, t.compound, c, f.Flat) })
	if err != nil {
		return nil, err
	}
	rest, err := sd.writeFirst(plan, t.conformer, first)
	if len(rest) == 0 { // so that the plan is not held while the piece waits its turn
		return nil, err
	}
	return laterPieces(ctx, plan, rest), nil
}

// line writes a compound in a format that has a line for each.
func (f *file) line(ctx context.Context, compound uint64, c *stored.Compound) (string, error) {
	profile, err := profileForSMILES(ctx, f.catalog, compound)
	if err != nil {
		return "", err
	}
	if f.Format == JSONL {
		return jsonLine(ids.Compound(compound), c, profile)
	}
	return f.columns.row(ids.Compound(compound), c, profile)
}
