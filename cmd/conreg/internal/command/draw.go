package command

import (
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func drawCommand() *cli.Command {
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
			"conreg draw CR-000016.2 --3d -o conformer.svg"),
		Flags: flags([]cli.Flag{
			outputFlag("-"),
			&cli.StringFlag{Name: "highlight", Usage: "highlight every match of the substructure `QUERY`"},
			switchFlag("smarts", "QUERY is SMARTS"),
			&cli.StringFlag{Name: "highlight-atoms", Usage: "highlight the atoms in `LIST`, such as 1,4-9"},
			&cli.StringSliceFlag{Name: "note", Usage: "write a text beside an atom, as `ATOM=TEXT`"},
			&cli.StringSliceFlag{Name: "caption", Usage: "add the property `NAME` to the captions"},
			switchFlag("no-captions", "leave out names and ids"),
			switchFlag("cip", "label stereocentres and double bonds R, S, E or Z"),
			switchFlag("numbers", "show atom numbers"),
			switchFlag("hydrogens", "draw every hydrogen"),
			switchFlag("monochrome", "draw formulas in black"),
			switchFlag("redraw", "ignore the coordinates that a structure came with"),
			switchFlag("3d", "draw balls and sticks, building a model if there is none"),
			seedFlag(),
			&cli.IntFlag{Name: "columns", Usage: "put `N` structures in a row", DefaultText: "up to 6"},
		}, limitFlags(gridLimit), inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runDraw),
	}
}

func runDraw(s *session) error {
	request, err := s.drawRequest()
	if err != nil {
		return err
	}
	drawing, err := resultIf(s, len(request.Compounds) > 0, api.Draw, registry.Draw, request)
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
		s.sayCut("")
	}
	if drawing.Drawn == 0 && outcome == nil {
		return errors.New("there is nothing to draw; give structures, ids or a hit list")
	}
	if err := s.writeDrawing(drawing); err != nil {
		return err
	}
	return outcome
}

func (s *session) writeDrawing(drawing registry.Drawing) error {
	if path := s.String("output"); path != "" && path != "-" && drawing.Drawn > 0 {
		if err := s.writeSVG(path, drawing.SVG); err != nil {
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
		Limit: s.shown(), Columns: s.Int("columns"),
		Highlight: s.String("highlight"), SMARTS: s.Bool("smarts"), Notes: map[int]string{},
		Captions: s.StringSlice("caption"), NoCaptions: s.Bool("no-captions"),
		CIP: s.Bool("cip"), Numbers: s.Bool("numbers"), Hydrogens: s.Bool("hydrogens"),
		Monochrome: s.Bool("monochrome"), Redraw: s.Bool("redraw"), Models: s.Bool("3d"), Seed: s.Uint64("seed"),
	}
	if _, err := s.svgName("output"); err != nil {
		return request, err
	}
	for _, note := range s.StringSlice("note") {
		atom, text, found := strings.Cut(note, "=")
		n, err := strconv.Atoi(atom)
		if !found || err != nil {
			return request, usagef("--note is ATOM=TEXT, such as 2=57.3, not %q", note)
		}
		request.Notes[n] = text
	}
	if request.HighlightAtoms, err = s.atomList("highlight-atoms"); err != nil {
		return request, err
	}
	request.Compounds, request.Inputs, err = s.idsAndInputs()
	return request, err
}
