package input

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/internal/mol2"
	"github.com/conreg/conreg/codec/internal/pdb"
	"github.com/conreg/conreg/codec/internal/xyz"
	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/table"
	"github.com/conreg/conreg/codec/text"
)

// Parser parses records of any format. The zero value is ready for use, by one
// goroutine at a time.
type Parser struct {
	smiles  smiles.Parser
	molfile molfile.Parser
	scratch record.Record

	format   record.Format // of the last record
	settings settings
}

// SetContext makes Parse fail soon after ctx is cancelled, where it has to search.
func (p *Parser) SetContext(ctx context.Context) { p.molfile.SetContext(ctx) }

// Parse reads raw into rec. An error is a *record.Error; rec then still has the
// name, if one could be read.
func (p *Parser) Parse(raw record.Raw, rec *record.Record) error {
	err := raw.Err
	if err != nil {
		rec.Reset()
	} else {
		err = p.parse(raw, rec)
	}
	if len(rec.Properties) > 0 {
		dropOwnFields(rec)
	}
	if err != nil {
		line := raw.Line
		if fault, ok := errors.AsType[*text.Fault](err); ok {
			if err = fault.Err; line > 0 {
				line += fault.Line
			}
		}
		return &record.Error{File: raw.File, Line: line, Err: err}
	}
	if raw.Note != "" {
		rec.Notes = append(rec.Notes, raw.Note)
	}
	return nil
}

func (p *Parser) parse(raw record.Raw, rec *record.Record) error {
	if raw.Format == record.SMILES {
		return p.parseSMILES(raw.Text, rec)
	}
	rec.Reset()
	if raw.Format != p.format {
		with, err := parseSettings(raw.Format)
		if err != nil {
			return err
		}
		p.format, p.settings = raw.Format, with
	}
	switch raw.Format.Syntax() {
	case record.Molfile:
		p.molfile.Racemic = p.settings.racemic
		defer nameFromField(rec, p.settings.nameField)
		return p.molfile.Parse(raw.Text, rec)
	case record.CSV:
		return p.parseRow(raw.Text, p.settings, rec)
	case record.JSON:
		defer nameFromField(rec, p.settings.nameField)
		if p.settings.generated {
			return p.parseGenerated(raw.Text, p.settings, rec)
		}
		return p.parseJSON(raw.Text, p.settings, rec)
	case record.XYZ:
		return xyz.Parse(raw.Text, p.settings.hints, rec)
	case record.MOL2:
		return mol2.Parse(raw.Text, p.settings.hints, rec)
	case record.PDB:
		return pdb.Parse(raw.Text, p.settings.hints, rec)
	}
	return fmt.Errorf("unknown format %q", raw.Format)
}

// nameFromField names a record by the field that the user chose or, if it has no
// title and is not conreg's own export, by a usual field such as Name or ID.
func nameFromField(rec *record.Record, chosen string) {
	if chosen == "" && rec.Name != "" {
		return
	}
	names := make([]string, len(rec.Properties))
	for i, p := range rec.Properties {
		names[i] = p.Name
	}
	field := slices.IndexFunc(names, func(name string) bool { return table.Fold(name) == table.Fold(chosen) })
	if chosen == "" {
		if field = table.NameColumn(names); slices.Contains(names, record.IDField) {
			return
		}
	}
	if field >= 0 {
		rec.Name = firstLine(rec.Properties[field].Value)
	} else if chosen != "" {
		rec.Notes = append(rec.Notes, fmt.Sprintf("the record has no field %s to take its name from", text.Excerpt(chosen)))
	}
}

// dropOwnFields removes what conreg wrote about a record when it exported or
// rejected it.
func dropOwnFields(rec *record.Record) {
	rec.Properties = slices.DeleteFunc(rec.Properties, func(p record.Property) bool {
		if p.Name == record.CodeField {
			rec.Code = p.Value
		}
		if p.Name == record.NameField {
			rec.Name = p.Value
		}
		return strings.HasPrefix(p.Name, record.OwnPrefix) && p.Name != record.SynonymField
	})
}
