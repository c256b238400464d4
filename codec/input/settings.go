package input

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/perceive"
)

// settings is what parsing needs besides a record's text. It follows the syntax
// in the record's Format, as "csv;structure=2;name=1" or "xyz;template=CCO", so
// these words are stored and must keep their meaning.
type settings struct {
	racemic         bool
	hints           perceive.Hints
	structure, name int // a table's columns, from 1
	nameField       string
	decimalComma    bool
	generated       bool
}

// settings returns a format with those options that bear on its syntax.
func (o Options) settings(syntax record.Format) record.Format {
	format := string(syntax)
	switch syntax {
	case record.Molfile, record.CSV, record.JSON:
		if o.Racemic {
			format += ";racemic"
		}
		if o.NameColumn != "" && syntax != record.CSV {
			format += ";name-field=" + url.QueryEscape(o.NameColumn)
		}
	case record.MOL2, record.XYZ, record.PDB:
		if o.Charge != nil {
			format += ";charge=" + strconv.Itoa(*o.Charge)
		}
		if o.Template != "" { // last, as it may hold semicolons
			format += ";template=" + o.Template
		}
	}
	return record.Format(format)
}

func parseSettings(format record.Format) (s settings, err error) {
	rest, template, _ := strings.Cut(string(format), ";template=")
	if template != "" {
		if s.hints.Template, err = smiles.Parse(template); err != nil {
			return s, fmt.Errorf("the template: %w", err)
		}
	}
	for _, word := range strings.Split(rest, ";")[1:] {
		switch key, value, _ := strings.Cut(word, "="); key {
		case "racemic":
			s.racemic = true
		case "decimal-comma":
			s.decimalComma = true
		case generatedWord:
			s.generated = true
		case "charge":
			s.hints.Charge = new(int)
			*s.hints.Charge, err = strconv.Atoi(value)
		case "name-field":
			s.nameField, err = url.QueryUnescape(value)
		case "structure":
			s.structure, err = strconv.Atoi(value)
		case "name":
			s.name, err = strconv.Atoi(value)
		default:
			err = strconv.ErrSyntax
		}
		if err != nil {
			return s, fmt.Errorf("unknown format %q", format)
		}
	}
	return s, nil
}
