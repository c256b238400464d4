package command

import (
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

const readingGroup = "Reading files"

// inputFlags are for commands that call session.inputs.
func inputFlags() []cli.Flag {
	text := func(name, usage string) cli.Flag {
		return &cli.StringFlag{Name: name, Usage: usage, Category: readingGroup}
	}
	return []cli.Flag{
		text("input-format", "read as `FORMAT`: smiles, sdf, csv, tsv, xlsx, jsonl, mol2, xyz or pdb (default: by content)"),
		text("encoding", "read text as `NAME` (default: by byte-order mark, UTF-8, or else Windows-1252)"),
		text("structure-column", "a table's structures are in `COLUMN`, a header or a number"),
		text("name-column", "names are in `COLUMN` of a table, or in that field of SD records"),
		text("sheet", "read only the sheet `NAME` of a workbook"),
		text("chiral-flag", "a drawing with chiral flag 0 is `absolute` (the default) or racemic"),
		text("template", "take the bonds and charges of XYZ, PDB and MOL2 records from `STRUCTURE`, a SMILES or a file"),
		&cli.IntFlag{Name: "charge", Usage: "the net charge `N` of each XYZ, PDB or MOL2 record", DefaultText: "by content", Category: readingGroup},
	}
}

func (s *session) readOptions() (registry.ReadOptions, error) {
	opts := registry.ReadOptions{
		Format: s.String("input-format"), Encoding: s.String("encoding"), Template: s.String("template"),
		StructureColumn: s.String("structure-column"), NameColumn: s.String("name-column"), Sheet: s.String("sheet"),
	}
	if s.IsSet("charge") {
		opts.Charge = new(s.Int("charge"))
	}
	switch reading := s.String("chiral-flag"); reading {
	case "", "absolute", "racemic":
		opts.Racemic = reading == "racemic"
	default:
		return opts, usagef("--chiral-flag is absolute or racemic, not %q", reading)
	}
	if info, err := os.Stat(opts.Template); err == nil && info.Mode().IsRegular() {
		if opts.Template, err = s.templateIn(opts.Template); err != nil {
			return opts, err
		}
	}
	if opts == (registry.ReadOptions{}) {
		return opts, nil
	}
	return opts, opts.Validate()
}

// templateIn returns the SMILES of the first structure in a file.
func (s *session) templateIn(path string) (string, error) {
	for row, err := range registry.Identify(s.ctx, registry.IdentifyRequest{Inputs: registry.Files(path)}) {
		if err == nil && row.Error != "" {
			err = fmt.Errorf("--template: %s", row.Error)
		}
		return row.SMILES, err
	}
	return "", fmt.Errorf("--template: %s holds no structure", path)
}
