package command

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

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

// inputs takes all the command's arguments, of which there must be one or more, as INPUT.
func (s *session) inputs() ([]registry.Input, error) {
	args, err := s.arguments(1, -1)
	if err != nil {
		return nil, err
	}
	if i := slices.Index(args, "-"); i >= 0 && slices.Contains(args[i+1:], "-") {
		return nil, usagef("standard input (-) can be read only once")
	}
	inputs := make([]registry.Input, len(args))
	for i := 0; i < len(args) && err == nil; i++ {
		inputs[i], err = s.input(args[i])
	}
	return inputs, err
}

// input resolves one INPUT: standard input, a file, or else a SMILES string.
func (s *session) input(arg string) (registry.Input, error) {
	opts, err := s.readOptions()
	if err != nil {
		return registry.Input{}, err
	}
	if arg == "-" {
		return registry.Input{Name: "standard input", Reader: s.App.Reader, Options: opts}, nil
	}
	switch info, err := os.Stat(arg); {
	case err == nil && info.IsDir() && !couldBeSMILES(arg):
		return registry.Input{}, fmt.Errorf("%s is a directory; name the files in it", arg)
	case err == nil && info.Mode()&fs.ModeDevice != 0 && couldBeSMILES(arg): // on Windows, CON is the console
		return registry.Input{SMILES: arg, Options: opts}, nil
	case err == nil && !info.IsDir():
		in := registry.Files(arg)[0]
		if in.Options = opts; info.Mode().IsRegular() {
			s.bytesTotal.Add(info.Size())
			in.Reader = countingReader{in.Reader, &s.bytesRead}
		}
		return in, nil
	case couldBeSMILES(arg):
		return registry.Input{SMILES: arg, Options: opts}, nil
	case !errors.Is(err, fs.ErrNotExist):
		return registry.Input{}, err
	case strings.ContainsAny(arg, `./\`):
		return registry.Input{}, fmt.Errorf("%s: no such file", arg)
	}
	return registry.Input{}, fmt.Errorf("%s: no such file, and it is not SMILES either", arg)
}

var fileExtension = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)\.(smi(les)?|cxsmi(les)?|sdf?|mol2?|mdl|csv|tsv|txt|xlsx?|jsonl?|xyz|pdb|ent|cif|gz|bz2|zip)$`)
})

// couldBeSMILES tells a SMILES string, even a faulty one, from a mistyped file name.
func couldBeSMILES(arg string) bool {
	const plain = "BCNOPSFIbcnopslr0123456789.%/\\-+:*$"
	first, _, _ := strings.Cut(strings.TrimSpace(arg), " ")
	if fileExtension().MatchString(arg) || strings.IndexAny(first, `./\~`) == 0 {
		return false
	}
	return strings.ContainsAny(first, "[]()=#@>") || strings.Trim(first, plain) == ""
}

type countingReader struct {
	io.Reader
	count *atomic.Int64
}

func (r countingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.count.Add(int64(n))
	return n, err
}
