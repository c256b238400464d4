package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry/internal/pipeline"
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
		return Drawing{}, invalidf("drawing %s needs a registry", req.Compounds[0].ID)
	}
	if req.Query != nil {
		return Drawing{}, invalidf("drawing a query needs a registry")
	}
	return draw(ctx, req, nil)
}

// Draw draws registered compounds and other structures. A compound looks as it
// did when first submitted, if it came with a drawing.
func (r *Registry) Draw(ctx context.Context, req DrawRequest) (Drawing, error) {
	return draw(ctx, req, r)
}

// cell is a picture, or the reason why there is none.
type cell struct {
	Origin
	picture *svg.Picture
}

func draw(ctx context.Context, req DrawRequest, r *Registry) (result Drawing, err error) {
	if req.Query != nil {
		return r.drawQuery(req)
	}
	style, err := newStyle(req)
	if err != nil {
		return result, err
	}
	var pictures []*svg.Picture
	for _, cells := range []iter.Seq2[cell, error]{r.drawCompounds(ctx, style), drawInputs(ctx, style)} {
		for c, err := range cells {
			if err != nil {
				return Drawing{}, err
			}
			if result.More = req.Limit > 0 && len(pictures) == req.Limit; result.More {
				break
			}
			if c.Error != "" || len(c.Warnings) > 0 {
				result.Problems = append(result.Problems, c.Origin)
			}
			if c.Error == "" {
				result.Drawn++
			} else {
				c.picture = svg.Blank(cmp.Or(c.Name, fmt.Sprintf("record %d", c.Record)), "could not be drawn")
			}
			pictures = append(pictures, c.picture)
		}
	}
	if req.Separate {
		for _, picture := range pictures {
			result.Pictures = append(result.Pictures, string(svg.Append(nil, 1, picture)))
		}
	} else if result.Drawn > 0 {
		result.SVG = string(svg.Append(nil, req.Columns, pictures...))
	}
	return result, nil
}

func drawInputs(ctx context.Context, style *style) iter.Seq2[cell, error] {
	return eachRecord(ctx, style.Inputs, func() func(*entry) cell {
		a := artist{style: style}
		return func(e *entry) cell {
			if e.err != nil {
				return cell{Origin: e.origin()}
			}
			picture, err := a.draw(ctx, &subject{Record: &e.Record})
			if err != nil {
				return cell{Origin: e.fail(err)}
			}
			return cell{e.origin(), picture}
		}
	})
}

func (r *Registry) drawCompounds(ctx context.Context, style *style) iter.Seq2[cell, error] {
	type fetched struct {
		*subject
		err error
	}
	return rows(func(emit func(cell) error) error {
		list := style.Compounds
		if style.Limit > 0 && len(list) > style.Limit {
			list = list[:style.Limit+1]
		}
		subjects := make([]fetched, len(list))
		for i, listed := range list {
			s, err := r.subject(ctx, listed, style.Models && !style.Redraw)
			if err != nil && !errors.Is(err, ErrNotFound) && !errors.Is(err, errNoCoordinates) {
				return err
			}
			subjects[i] = fetched{s, err}
		}
		job := pipeline.Job[fetched, cell]{NewWorker: func() func(fetched) cell {
			a := artist{style: style}
			return func(f fetched) cell {
				if f.err != nil {
					return cell{Origin: Origin{Name: f.id, Error: f.err.Error()}}
				}
				return a.drawCompound(ctx, f.subject)
			}
		}}
		for c := range pipeline.Ordered(ctx, slices.Values(subjects), job) {
			if err := emit(c); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
}

func (a *artist) drawCompound(ctx context.Context, s *subject) (c cell) {
	c.Name = s.id
	// As with a record of a file, a bug must not cost the rest.
	defer func() {
		if p := recover(); p != nil {
			*a, c.Error = artist{style: a.style}, fmt.Sprintf("%s: internal error: %v; please report it", s.id, p)
		}
	}()
	var err error
	if c.picture, err = a.draw(ctx, s); err != nil {
		c.Error = s.id + ": " + err.Error()
	}
	for _, note := range s.Notes {
		c.Warnings = append(c.Warnings, s.id+": "+note)
	}
	return c
}

// subject is a structure to draw, and what is known of it.
type subject struct {
	*record.Record
	id      string // if it is registered
	retired bool
	atoms   []int   // the numbers of those to highlight
	order   []int32 // the atom that has each number, or mol.Hydrogen; nil for input order
}

var errNoCoordinates = errors.New("it was registered as torsions and has no coordinates; make a model of its code with build")

// subject fetches a registered structure, as a stored model if one is wanted and
// there is one. Even with an error the subject has its id.
func (r *Registry) subject(ctx context.Context, listed HitRef, model bool) (*subject, error) {
	s := &subject{Record: new(record.Record), id: strings.ToUpper(listed.ID)}
	s.atoms = slices.DeleteFunc(slices.Clone(listed.Atoms), func(n int) bool { return n == 0 })
	n, k, err := parseID(listed.ID)
	if err != nil {
		return s, err
	}
	s.id = cmp.Or(conformerID(n, k), compoundID(n))
	compound, err := r.compound(ctx, n)
	if err != nil {
		return s, err
	}
	profile, err := r.profile(ctx, n)
	if err != nil {
		return s, err
	}
	retirement, err := r.retirement(ctx, n)
	if err != nil {
		return s, err
	}
	s.Name, s.Properties, s.retired = profile.name(), profile.properties, retirement != nil
	s.Molecule.Set(compound.Molecule)
	var writer smiles.Writer
	written := compound.Molecule.Clone()
	new(aromatic.Perceiver).Perceive(written) // it bears on the order of the atoms
	writer.Append(nil, written)
	s.order = writer.Order
	if k == 0 && !model {
		return s, nil
	}
	var stored mol.Molecule
	switch conformer, err := r.conformer(ctx, n, max(k, 1)); {
	case k == 0 && errors.Is(err, ErrNotFound):
	case err != nil:
		return s, err
	case model && conformer.Model(&stored, compound.Molecule):
		s.Molecule, s.id = stored, conformerID(n, max(k, 1))
	case model && k > 0:
		return s, fmt.Errorf("%s: %w", s.id, errNoCoordinates)
	}
	return s, nil
}
