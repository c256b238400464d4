package export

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

// leadingColumns come before the fields: the id, the name and the SMILES.
const leadingColumns = 3

// columns is those of a table's fields. A property that some compound has
// several values of gets as many columns.
type columns struct {
	format Format
	names  []string
	places map[string][]int // in names
}

// findColumns goes through the targets once, as the header must come first.
func findColumns(ctx context.Context, c catalog.Catalog, targets []target, format Format) (*columns, error) {
	fields := func(t target) []record.Property {
		profile, err := profileForSMILES(ctx, c, t.compound)
		if err != nil { // its row will say so
			return nil
		}
		return fieldsOf(profile.Synonyms(), profile.Properties)
	}
	job := pipeline.Job[target, []record.Property]{NewWorker: func() func(target) []record.Property { return fields }}
	all := &columns{format: format, places: map[string][]int{}}
	values := map[string]int{} // that one compound has of each field
	next := 0
	for fields := range pipeline.Ordered(ctx, slices.Values(targets), job) {
		clear(values)
		for _, f := range fields {
			values[f.Name]++
			if values[f.Name] > len(all.places[f.Name]) {
				all.places[f.Name] = append(all.places[f.Name], len(all.names))
				all.names = append(all.names, f.Name)
			}
		}
		if leadingColumns+len(all.names) > table.MaxColumns {
			return nil, fmt.Errorf(
				"with those of %s, the synonyms and properties need more than %d columns; export as sdf or jsonl",
				ids.Compound(targets[next].compound), table.MaxColumns)
		}
		next++
	}
	return all, ctx.Err()
}

func (c *columns) header() string { return c.line(record.IDField, "name", "smiles", c.names) }

func (c *columns) row(id string, compound *stored.Compound, p *catalog.Profile) (string, error) {
	values := make([]string, len(c.names))
	for _, f := range fieldsOf(p.Synonyms(), p.Properties) {
		places := c.places[f.Name]
		free := slices.IndexFunc(places, func(place int) bool { return values[place] == "" })
		if free < 0 {
			return "", fmt.Errorf("it was given the property %q during the export; export it again", f.Name)
		}
		values[places[free]] = f.Value
	}
	return c.line(id, p.Name(), compound.SMILES, values), nil
}

func (c *columns) line(id, name, smiles string, fields []string) string {
	delimiter, cells := byte(','), []string{id, name, smiles}
	if c.format == SMILES {
		delimiter, cells = '\t', []string{smiles, name, id}
	}
	cells = append(cells, fields...)
	for i, cell := range cells {
		cells[i] = table.Guard(cell)
	}
	return string(table.AppendRow(nil, delimiter, cells))
}
