package command

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

func drawCommand() *cli.Command {
	toggle := func(name, usage string) cli.Flag {
		return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
	}
	return &cli.Command{
		Name:      "draw",
		Category:  generatingGroup,
		Usage:     "draw structures as SVG",
		ArgsUsage: "INPUT|ID...",
		Description: describe(`Several structures make a grid. A file or standard input (-) may also be a hit
list: the output of another command, or ids, one a line. A structure that came
with a drawing keeps it. Atoms count from 1, as in the input or, for an id, as
in the compound's SMILES.`,
			"conreg draw 'C[C@H](N)C(=O)O alanine' --cip -o alanine.svg",
			"conreg draw library.sdf --highlight c1ccncc1 --caption IC50 -o pyridines.svg",
			"conreg search 'C(=O)N' --json | conreg draw - -o hits.svg",
			"conreg draw CR-000123.2 --3d -o conformer.svg"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`", DefaultText: "standard output"},
			&cli.StringFlag{Name: "highlight", Usage: "highlight every match of the substructure `QUERY`"},
			toggle("smarts", "QUERY is SMARTS"),
			&cli.StringFlag{Name: "highlight-atoms", Usage: "highlight the atoms in `LIST`, such as 1,4-9"},
			&cli.StringSliceFlag{Name: "note", Usage: "write a text beside an atom, as `ATOM=TEXT`"},
			&cli.StringSliceFlag{Name: "caption", Usage: "add the property `NAME` to the captions"},
			toggle("no-captions", "leave out names and ids"),
			toggle("cip", "label stereocentres and double bonds R, S, E or Z"),
			toggle("numbers", "show atom numbers"),
			toggle("hydrogens", "draw every hydrogen"),
			toggle("monochrome", "draw formulas in black"),
			toggle("redraw", "ignore the coordinates that a structure came with"),
			toggle("3d", "draw balls and sticks, building a model if there is none"),
			&cli.Uint64Flag{Name: "seed", Usage: "build models from the random seed `S`"},
			&cli.IntFlag{Name: "columns", Usage: "put `N` structures in a row", DefaultText: "up to 6"},
		}, limitFlags(100), inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runDraw),
	}
}

func runDraw(s *session) error {
	request, err := s.drawRequest()
	if err != nil {
		return err
	}
	draw := registry.Draw
	if len(request.Compounds) > 0 {
		reg, err := s.open(registry.ReadOnly)
		if err != nil {
			return err
		}
		draw = reg.Draw
	}
	drawing, err := draw(s.ctx, request)
	if err != nil {
		return err
	}
	var outcome error
	for _, problem := range drawing.Problems {
		if s.report(problem); problem.Error != "" {
			outcome = errReported
		}
	}
	if drawing.More {
		s.noticef("The grid was cut at %s; --limit 0 draws all.", grouped(request.Limit))
	}
	if drawing.Drawn == 0 && outcome == nil {
		return errors.New("there is nothing to draw")
	}
	if err := s.writeDrawing(drawing); err != nil {
		return err
	}
	return outcome
}

func (s *session) writeDrawing(drawing registry.Drawing) error {
	if path := s.String("output"); path != "" && path != "-" && drawing.Drawn > 0 {
		if err := os.WriteFile(path, []byte(drawing.SVG), 0o666); err != nil {
			return err
		}
		s.noticef("Drew %s in %s.", counted(drawing.Drawn, "structure"), path)
		drawing.SVG = ""
	}
	return printOne(s, drawing, func(d registry.Drawing) {
		_, _ = io.WriteString(s.screen, d.SVG) // a failed write is reported when the screen closes
	})
}

func (s *session) drawRequest() (request registry.DrawRequest, err error) {
	request = registry.DrawRequest{
		Limit: max(0, s.limit()-1), Columns: s.Int("columns"),
		Highlight: s.String("highlight"), SMARTS: s.Bool("smarts"), Notes: map[int]string{},
		Captions: s.StringSlice("caption"), NoCaptions: s.Bool("no-captions"),
		CIP: s.Bool("cip"), Numbers: s.Bool("numbers"), Hydrogens: s.Bool("hydrogens"),
		Monochrome: s.Bool("monochrome"), Redraw: s.Bool("redraw"), Models: s.Bool("3d"), Seed: s.Uint64("seed"),
	}
	// This also keeps -o from overwriting a file of structures.
	if path := s.String("output"); !strings.EqualFold(filepath.Ext(path), ".svg") {
		if info, err := os.Stat(path); filepath.Ext(path) != "" || err == nil && info.Mode().IsRegular() {
			return request, usagef("draw writes SVG, so %s should end in .svg; a tool such as rsvg-convert makes PNG or PDF from that", path)
		}
	}
	for _, note := range s.StringSlice("note") {
		atom, text, found := strings.Cut(note, "=")
		n, err := strconv.Atoi(atom)
		if !found || err != nil {
			return request, usagef("--note is ATOM=TEXT, such as 2=57.3, not %q", note)
		}
		request.Notes[n] = text
	}
	if request.HighlightAtoms, err = atomList(s.String("highlight-atoms")); err != nil {
		return request, err
	}
	request.Compounds, request.Inputs, err = s.idsAndInputs()
	return request, err
}

// atomList reads numbers and ranges, as in 1,4-9.
func atomList(list string) (atoms []int, err error) {
	for _, item := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' }) {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.ParseInt(from, 10, 16)
		last, lastErr := strconv.ParseInt(to, 10, 16)
		if firstErr != nil || lastErr != nil || last < first {
			return nil, usagef("--highlight-atoms takes atom numbers and ranges, such as 1,4-9, not %q", item)
		}
		for n := first; n <= last; n++ {
			atoms = append(atoms, int(n))
		}
		slices.Sort(atoms)
		atoms = slices.Compact(atoms)
	}
	return atoms, nil
}
