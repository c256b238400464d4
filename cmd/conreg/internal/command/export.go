package command

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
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
			"conreg export CR-000012 CR-000009.2 --format sdf",
			"conreg search c1ccncc1 --limit 0 --json | conreg export - -o pyridines.csv"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "format", Usage: "write `FORMAT`: smiles, sdf, csv or jsonl", DefaultText: "by the name of --output, or smiles"},
			outputFlag("-"),
			switchFlag("flat", "in SD, one drawing a compound and no conformers"),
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
	s.bytesTotal.Store(0) // the share of the hits read says nothing of the export
	pieces := rowsOf(s, api.Export, request)
	s.showRows()
	defer s.screen.Progress(nil)
	var failed error
	onTerminal := terminal.IsTerminal(s.App.Writer) && cmp.Or(s.String("output"), "-") == "-"
	err = s.writeTo(s.String("output"), func(out io.Writer) error {
		for piece, err := range pieces {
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
		if registry.IsID(arg) {
			ids = append(ids, arg)
			continue
		}
		in, err := s.stream(arg)
		if err != nil {
			return nil, fmt.Errorf("%w\nThe arguments say what to export; name the file to write with -o", err)
		}
		listed, err := s.readHits(in.Reader)
		if err != nil {
			return nil, fmt.Errorf("%s: %w; export writes what is registered, so `conreg register` structures first", in.Name, err)
		}
		for _, hit := range listed {
			ids = append(ids, hit.ID)
		}
	}
	return ids, nil
}
