package depict

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/svg"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Sheet is some structures to draw in one style: registered ones first, then the inputs.
type Sheet struct {
	Style     *Style
	Compounds []Ref
	Inputs    []intake.Source
	Limit     int  // 0 means all
	Columns   int  // of the grid; 0 makes it about square
	Separate  bool // a picture of each in place of the grid

	Captions   []string // properties to show under each structure
	NoCaptions bool
}

// Drawing is a sheet as SVG.
type Drawing struct {
	Grid     string   // empty if nothing could be drawn
	Pictures []string // in place of Grid, if they are to be separate
	Drawn    int
	More     bool            // there were more structures than the limit
	Problems []intake.Origin // the structures with an error or a warning
}

// cell is a picture, or the reason why there is none.
type cell struct {
	intake.Origin
	picture *svg.Picture
}

// Draw draws the structures on all cores. One that cannot be drawn keeps its place,
// with only a caption. The catalog is used only for Compounds.
func (s *Sheet) Draw(ctx context.Context, c catalog.Catalog) (d Drawing, err error) {
	cells := stream.Rows(func(emit func(cell) error) error {
		if err := s.drawCompounds(ctx, c, emit); err != nil {
			return err
		}
		return stream.Relay(emit, s.drawInputs(ctx))
	})
	var pictures []*svg.Picture
	for next, err := range cells {
		if err != nil {
			return Drawing{}, err
		}
		if s.Limit > 0 && len(pictures) == s.Limit {
			d.More = true
			break
		}
		if next.Error != "" || len(next.Warnings) > 0 {
			d.Problems = append(d.Problems, next.Origin)
		}
		if next.Error == "" {
			d.Drawn++
		} else {
			next.picture = svg.Blank(cmp.Or(next.Name, fmt.Sprintf("record %d", next.Record)), "could not be drawn")
		}
		pictures = append(pictures, next.picture)
	}
	if s.Separate {
		for _, picture := range pictures {
			d.Pictures = append(d.Pictures, string(svg.Append(nil, 1, picture)))
		}
	} else if d.Drawn > 0 {
		d.Grid = string(svg.Append(nil, s.Columns, pictures...))
	}
	return d, nil
}

func (s *Sheet) drawInputs(ctx context.Context) iter.Seq2[cell, error] {
	return intake.Each(ctx, s.Inputs, func() func(*intake.Entry) cell {
		a := artist{Style: s.Style}
		return func(e *intake.Entry) cell {
			if e.Err != nil {
				return cell{Origin: e.Origin()}
			}
			picture, err := a.draw(ctx, &subject{Record: &e.Record, Caption: s.caption("", &e.Record)})
			if err != nil {
				return cell{Origin: e.Fail(err)}
			}
			return cell{e.Origin(), picture}
		}
	})
}

// caption returns the lines under a structure. The heading may be empty.
func (s *Sheet) caption(heading string, rec *record.Record) []string {
	if s.NoCaptions {
		return nil
	}
	lines := []string{heading, rec.Name}
	for _, name := range s.Captions {
		var values []string
		for _, p := range rec.Properties {
			if strings.EqualFold(p.Name, name) {
				values = append(values, p.Value)
			}
		}
		if len(values) > 0 {
			lines = append(lines, name+": "+strings.Join(values, "; "))
		}
	}
	return stream.Distinct(lines)
}
