package registry

import (
	"context"
	"fmt"
	"slices"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/codec/table"
	"github.com/conreg/conreg/registry/internal/catalog"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/pipeline"
)

// exportColumns is the columns of a table. A property that some compound has
// several values of gets as many columns.
type exportColumns struct {
	delimiter byte
	names     []string
	places    map[string][]int
}

// exportColumns goes through the targets once, as the header must come first.
func (r *Registry) exportColumns(ctx context.Context, targets []target, format string) (*exportColumns, error) {
	c := &exportColumns{delimiter: ',', places: map[string][]int{}}
	if format == "smiles" {
		c.delimiter = '\t'
	}
	job := pipeline.Job[target, []record.Property]{NewWorker: func() func(target) []record.Property {
		return func(t target) []record.Property {
			p, _, err := r.exportProfile(ctx, t.compound, true)
			if err != nil { // its row will say so
				return nil
			}
			return exportFields(p.Synonyms(), p.Properties)
		}
	}}
	count, next := map[string]int{}, 0
	for fields := range pipeline.Ordered(ctx, slices.Values(targets), job) {
		clear(count)
		for _, f := range fields {
			if count[f.Name]++; count[f.Name] > len(c.places[f.Name]) {
				c.places[f.Name], c.names = append(c.places[f.Name], len(c.names)), append(c.names, f.Name)
			}
		}
		if next++; len(c.names) > table.MaxColumns-3 {
			return nil, fmt.Errorf("with those of %s, the synonyms and properties need more than %d columns; export as sdf or jsonl",
				ids.Compound(targets[next-1].compound), table.MaxColumns)
		}
	}
	return c, ctx.Err()
}

func (c *exportColumns) header() string { return c.line(record.IDField, "name", "smiles", c.names) }

func (c *exportColumns) line(id, name, smiles string, rest []string) string {
	cells := append([]string{id, name, smiles}, rest...)
	if c.delimiter == '\t' {
		slices.Reverse(cells[:3])
	}
	for i, cell := range cells {
		cells[i] = table.Guard(cell)
	}
	return string(table.AppendRow(nil, c.delimiter, cells))
}

func (c *exportColumns) row(id string, compound *stored.Compound, p *catalog.Profile) (string, error) {
	values := make([]string, len(c.names))
	for _, f := range exportFields(p.Synonyms(), p.Properties) {
		places := c.places[f.Name]
		free := slices.IndexFunc(places, func(place int) bool { return values[place] == "" })
		if free < 0 {
			return "", fmt.Errorf("it was given the property %q during the export; export it again", f.Name)
		}
		values[places[free]] = f.Value
	}
	return c.line(id, p.Name(), compound.SMILES, values), nil
}
