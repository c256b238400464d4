package registry

import (
	"context"
	"slices"

	"github.com/conreg/conreg/registry/internal/depict"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/search"
)

// DrawRequest asks for one picture of some structures. Atoms are numbered from
// 1: as in the input, or for a registered compound as in its SMILES.
type DrawRequest struct {
	Compounds []HitRef `json:"compounds,omitempty"` // drawn first, their Atoms highlighted
	Inputs    []Input  `json:"inputs,omitempty"`
	Limit     int      `json:"limit,omitempty"`   // the most structures to draw; 0 means all
	Columns   int      `json:"columns,omitempty"` // of the grid; 0 makes it about square
	// Separate asks for a picture of each structure in place of the grid.
	Separate bool `json:"separate,omitempty"`
	// Query is a search's query, to be drawn in place of any structures, with the
	// atom numbers that a Geometry names it by. Only SMARTS bears on it.
	Query *Input `json:"query,omitempty"`

	Highlight      string         `json:"highlight,omitempty"`       // a substructure, as SMILES
	SMARTS         bool           `json:"smarts,omitempty"`          // Highlight or Query is SMARTS
	HighlightAtoms []int          `json:"highlight_atoms,omitempty"` // to highlight in every structure
	Notes          map[int]string `json:"notes,omitempty"`           // to write beside atoms

	Captions   []string `json:"captions,omitempty"` // properties to show under each structure
	NoCaptions bool     `json:"no_captions,omitempty"`
	CIP        bool     `json:"cip,omitempty"`
	Numbers    bool     `json:"numbers,omitempty"`
	Hydrogens  bool     `json:"hydrogens,omitempty"` // draw each as an atom
	Monochrome bool     `json:"monochrome,omitempty"`
	Redraw     bool     `json:"redraw,omitempty"` // ignore the coordinates that there are

	// Models asks for balls and sticks. A structure without 3D coordinates is
	// built, by Seed.
	Models bool   `json:"3d,omitempty"`
	Seed   uint64 `json:"seed,omitempty"`
}

// HitRef names a registered structure and some of its atoms, as a Hit does.
type HitRef struct {
	ID    string `json:"id"`              // of a compound or a conformer
	Atoms []int  `json:"atoms,omitempty"` // those that a query matched, from 1; 0 is a counted hydrogen
}

// Drawing is a picture of one structure, or a grid of several.
type Drawing struct {
	SVG   string `json:"svg,omitempty"` // empty if nothing could be drawn
	Drawn int    `json:"drawn"`
	More  bool   `json:"more,omitempty"` // there were more structures than the limit
	// Problems has the structures with an error or a warning. One with an error
	// keeps its place in the grid, with only a caption.
	Problems []Origin `json:"problems,omitempty"`
	// Pictures takes the place of SVG if the request was for separate ones.
	Pictures []string `json:"pictures,omitempty"`
	// Bonds join the numbered atoms of a Query.
	Bonds [][2]int `json:"bonds,omitempty"`
}

// Draw draws structures that need no registry.
func Draw(ctx context.Context, req DrawRequest) (Drawing, error) {
	if len(req.Compounds) > 0 {
		return Drawing{}, fault.Invalidf("drawing %s needs a registry", req.Compounds[0].ID)
	}
	if req.Query != nil {
		return Drawing{}, fault.Invalidf("drawing a query needs a registry")
	}
	return draw(ctx, req, nil)
}

// Draw draws registered compounds and other structures. A compound looks as it
// did when first submitted, if it came with a drawing.
func (r *Registry) Draw(ctx context.Context, req DrawRequest) (Drawing, error) {
	return draw(ctx, req, r)
}

func draw(ctx context.Context, req DrawRequest, r *Registry) (Drawing, error) {
	if req.Query != nil {
		return drawQuery(ctx, req, r.searcher())
	}
	style, err := req.style(ctx)
	if err != nil {
		return Drawing{}, err
	}
	sheet := depict.Sheet{
		Style: style, Inputs: sources(req.Inputs), Limit: req.Limit, Columns: req.Columns, Separate: req.Separate,
		Captions: req.Captions, NoCaptions: req.NoCaptions,
	}
	for _, ref := range req.Compounds {
		sheet.Compounds = append(sheet.Compounds, depict.Ref(ref))
	}
	d, err := sheet.Draw(ctx, catalogOf(r))
	drawing := Drawing{SVG: d.Grid, Drawn: d.Drawn, More: d.More, Pictures: d.Pictures}
	for _, problem := range d.Problems {
		drawing.Problems = append(drawing.Problems, Origin(problem))
	}
	return drawing, err
}

// style checks the request, and compiles its highlight.
func (req *DrawRequest) style(ctx context.Context) (*depict.Style, error) {
	s := &depict.Style{
		Atoms: req.HighlightAtoms, Notes: req.Notes, CIP: req.CIP, Numbers: req.Numbers, Hydrogens: req.Hydrogens,
		Monochrome: req.Monochrome, Redraw: req.Redraw, Model: req.Models, Seed: req.Seed,
	}
	switch {
	case req.Limit < 0 || req.Columns < 0:
		return nil, fault.Invalidf("the limit and the number of columns cannot be negative")
	case slices.ContainsFunc(s.NamedAtoms(), func(n int) bool { return n < 1 }):
		return nil, fault.Invalidf("atoms are numbered from 1")
	case req.Highlight == "":
		return s, nil
	}
	matching := search.Matching{SMARTS: req.SMARTS}
	q, err := matching.Parse(ctx, req.Highlight)
	if err != nil {
		return nil, fault.Invalidf("the substructure to highlight: %w", err)
	}
	s.Query, s.Pattern = q, matching.Compile(q)
	return s, nil
}

// drawQuery draws a query's skeleton, so that its atoms can be pointed at.
func drawQuery(ctx context.Context, req DrawRequest, s search.Searcher) (Drawing, error) {
	if len(req.Compounds)+len(req.Inputs) > 0 {
		return Drawing{}, fault.Invalidf("a query is drawn on its own, without other structures")
	}
	q, err := s.SoleQuery(ctx, req.Query.source(), search.Matching{SMARTS: req.SMARTS})
	if err != nil {
		return Drawing{}, err
	}
	picture, bonds, err := depict.Query(ctx, q)
	if err != nil {
		return Drawing{}, err
	}
	return Drawing{SVG: picture, Drawn: 1, Bonds: bonds}, nil
}
