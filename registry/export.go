package registry

import (
	"context"
	"iter"
	"slices"

	"github.com/conreg/conreg/registry/internal/export"
	"github.com/conreg/conreg/registry/internal/fault"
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

// Export yields the pieces of a file. An id that is not registered, or a
// compound that the format cannot hold, gives a piece with an Error.
func (r *Registry) Export(ctx context.Context, req ExportRequest) iter.Seq2[Exported, error] {
	return stream.Rows(func(emit func(Exported) error) error {
		format := export.Format(req.Format)
		if !slices.Contains(export.Formats, format) {
			return fault.Invalidf("the format is smiles, sdf, csv or jsonl, not %q", req.Format)
		}
		selected, err := r.selection(ctx, Filter{Where: req.Where, Retired: req.Retired || !req.All})
		if err != nil {
			return err
		}
		file := export.Request{Format: format, Flat: req.Flat, All: req.All, IDs: req.IDs, Selected: selected}
		return stream.Relay(func(p export.Piece) error {
			return emit(Exported{Origin: Origin{Error: p.Error, Warnings: p.Warnings}, ID: p.ID, Text: p.Text})
		}, export.Pieces(ctx, r.catalog, file))
	})
}
