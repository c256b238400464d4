package command

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/rogpeppe/go-internal/robustio"
	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/hitlist"
	"github.com/conreg/conreg/cmd/conreg/internal/terminal"
	"github.com/conreg/conreg/registry"
)

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:      "export",
		Category:  keepingGroup,
		Usage:     "write the registry or a hit list as SMILES, SD, CSV or JSON Lines",
		ArgsUsage: "[ID | HITS]...",
		Description: describe(`With no argument it writes every compound. HITS is a file, or - for standard
input, with ids or with the output of search, find, near, lookup or register.
Registering an export gives the same keys, names and properties. SD files hold
the conformers too; the other formats hold one line a compound.`,
			"conreg export -o registry.sdf.gz",
			"conreg export CR-000012 CR-000007.2 --format sdf",
			"conreg search c1ccncc1 --limit 0 --json | conreg export - -o pyridines.csv"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "format", Usage: "write `FORMAT`: smiles, sdf, csv or jsonl", DefaultText: "by the name of --output, or smiles"},
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`, gzipped if its name ends in .gz"},
			&cli.BoolFlag{Name: "flat", Usage: "in SD, one drawing a compound and no conformers", DisableDefaultText: true},
		}, filterFlags(), registryFlags(), jsonFlags()),
		Action: action(runExport),
	}
}

func runExport(s *session) error {
	request := registry.ExportRequest{Filter: s.filter(), Flat: s.Bool("flat"), All: !s.Args().Present()}
	var err error
	if request.Format, err = s.exportFormat(); err != nil {
		return err
	}
	// The hits are read first, as the command that makes them may hold the registry.
	if request.IDs, err = s.hitList(); err != nil {
		return err
	}
	reg, err := s.open(registry.ReadOnly)
	if err != nil {
		return err
	}
	s.showRows()
	defer s.screen.Progress(nil)
	var failed error
	onTerminal := terminal.IsTerminal(s.App.Writer) && cmp.Or(s.String("output"), "-") == "-"
	err = s.writeOutput(func(out io.Writer) error {
		for piece, err := range reg.Export(s.ctx, request) {
			if onTerminal {
				piece.Text = terminal.CleanLines(piece.Text)
			}
			if err == nil {
				_, err = io.WriteString(out, piece.Text)
			}
			if err != nil {
				return err
			}
			if s.report(piece.Origin); piece.Error != "" {
				failed = errReported
			} else if piece.ID != "" {
				s.rows.Add(1)
			}
		}
		return nil
	})
	if err == nil && (s.IsSet("output") || s.rows.Load() == 0) {
		s.noticef("Exported %s.", counted(s.rows.Load(), "id"))
	}
	return cmp.Or(err, failed)
}

func (s *session) exportFormat() (string, error) {
	formats := map[string]string{
		"smiles": "smiles", "smi": "smiles", "cxsmiles": "smiles", "tsv": "smiles", "sdf": "sdf", "sd": "sdf", "mol": "sdf",
		"csv": "csv", "jsonl": "jsonl", "json": "jsonl", "ndjson": "jsonl",
	}
	chosen := strings.ToLower(s.String("format"))
	switch {
	case s.Bool("json") && chosen != "" && formats[chosen] != "jsonl":
		return "", usagef("--json and --format %s ask for different formats", chosen)
	case s.Bool("json"):
		return "jsonl", nil
	case chosen != "" && formats[chosen] == "":
		return "", usagef("--format is smiles, sdf, csv or jsonl, not %q", chosen)
	case chosen != "" || !s.IsSet("output") || s.String("output") == "-":
		return formats[cmp.Or(chosen, "smiles")], nil
	}
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(s.String("output")), ".gz"))
	if format := formats[strings.TrimPrefix(extension, ".")]; format != "" {
		return format, nil
	}
	return "", usagef("the name %s gives no format; end it in .smi, .sdf, .csv or .jsonl, or add --format", s.String("output"))
}

// hitList returns the ids among the arguments and in the files that they name.
func (s *session) hitList() (ids []string, err error) {
	for _, arg := range s.Args().Slice() {
		listed := []registry.HitRef{{ID: arg}}
		if arg == "-" {
			arg = "standard input"
			listed, err = hitlist.Read(s.App.Reader)
		} else if !registry.IsID(arg) {
			listed, err = hitlist.Read(registry.Files(arg)[0].Reader)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", arg, err)
		}
		for _, hit := range listed {
			ids = append(ids, hit.ID)
		}
	}
	return ids, nil
}

// writeOutput writes to standard output, or to the file that --output names,
// which takes the place of an older one only once it is whole.
func (s *session) writeOutput(write func(io.Writer) error) error {
	return s.writeTo(s.String("output"), write)
}

// writeTo is writeOutput for a file that another flag names.
func (s *session) writeTo(name string, write func(io.Writer) error) error {
	if name == "" || name == "-" {
		return write(s.screen)
	}
	partial := name + ".partial"
	if info, err := os.Lstat(name); err == nil && !info.Mode().IsRegular() { // a device, pipe or link must stay what it is
		partial = name
	}
	file, err := os.Create(partial)
	if err != nil {
		return err
	}
	buffered := bufio.NewWriterSize(file, 1<<16)
	if strings.HasSuffix(strings.ToLower(name), ".gz") {
		packed := gzip.NewWriter(buffered)
		err = cmp.Or(write(packed), packed.Close())
	} else {
		err = write(buffered)
	}
	if err = cmp.Or(err, buffered.Flush()); err == nil && partial != name {
		err = file.Sync()
	}
	if err = cmp.Or(err, file.Close()); partial == name {
		return err
	}
	if err != nil {
		return errors.Join(err, os.Remove(partial))
	}
	return robustio.Rename(partial, name)
}
