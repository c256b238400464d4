package command

import (
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func orientationsCommand() *cli.Command {
	return &cli.Command{
		Name:      "orientations",
		Category:  generatingGroup,
		Usage:     "measure, list or count orientation functions",
		ArgsUsage: "INPUT...",
		Description: describe("An orientation function gives a sign to each of a set of quadruples of atoms, and covers\n"+
			"configuration and conformation at once. For a 3D model this prints its function,\n"+
			"canonical form and chirality. For any other structure it lists each possible function\n"+
			"once.",
			"conreg orientations model.sdf --types all",
			"conreg orientations 'FC(Cl)(Br)C(F)(Cl)Br' --tests 1,2c,4 --count",
			"conreg orientations C1CCCCC1 --3d | conreg register -",
			"conreg orientations 'C1/C=C/CCCCC1' --types none --quadruple 1-2-3-4 --3d"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "types", Value: "i,ii", Usage: "select the quadruples in `LIST`: i (stereocentres), ii (torsions), all or none"},
			&cli.StringSliceFlag{Name: "quadruple", Usage: "add the atoms `A-B-C-D`, and their images under symmetry"},
			&cli.StringFlag{Name: "tests", Usage: "apply the tests in `LIST`: 1, 2a, 2b, 2c, 3, 4, 5, 6 or none", DefaultText: "all, but 2c and 3 not in rings"},
			switchFlag("no-zeros", "allow no flat quadruple"),
			&cli.Float64Flag{Name: "tolerance", Value: 0.1, Usage: "take a tetrahedron of up to `VOLUME` Å³ as flat"},
			switchFlag("generate", "list the functions of a 3D model's compound in place of its own"),
			switchFlag("3d", "write an SD file with a conformer for each function that has one"),
			seedFlag(),
			generatorEffortFlag(),
		}, generatorFlags(), inputFlags()),
		Action: action(runOrientations),
	}
}

func runOrientations(s *session) error {
	inputs, err := s.inputs()
	if err != nil {
		return err
	}
	req := registry.OrientationsRequest{
		Inputs: inputs, Types: s.String("types"), Tests: s.String("tests"), NoZeros: s.Bool("no-zeros"), Tolerance: new(s.Float64("tolerance")),
		Generate: s.Bool("generate"), Models: s.Bool("3d"), Seed: s.Uint64("seed"), Effort: s.Int64("effort"), Limit: s.limit(),
	}
	for _, text := range s.StringSlice("quadruple") {
		var q [4]int
		if !readDashed(text, q[:]) {
			return usagef("--quadruple takes four atom numbers, as in 1-2-15-16, not %q", text)
		}
		req.Quadruples = append(req.Quadruples, q)
	}
	if s.Bool("count") {
		return printCounts(s, inputs, registry.CountOrientations(s.ctx, req))
	}
	return printResults(s, rowsIf(s, s.marking(), api.Orientations, registry.Orientations, req), results[registry.Orientation]{
		head:    func(r registry.Orientation) registry.Generated { return r.Generated },
		sd:      req.Models,
		none:    "No function is left; try fewer --tests, or with --3d another --tolerance or --seed.",
		columns: []string{"record", "name", "function", "canonical", "chirality", "symmetry_number"},
		cells: func(r registry.Orientation) []string {
			s.listQuadruples(r)
			chirality := "achiral"
			if *r.Chiral {
				chirality = "chiral"
			}
			return []string{strconv.Itoa(r.Record), title(r.Generated), r.Function, r.Canonical, chirality, strconv.FormatUint(r.SymmetryNumber, 10)}
		},
	})
}

// listQuadruples says, before a record's first row, what the signs of a function are of.
func (s *session) listQuadruples(r registry.Orientation) {
	const most = 60
	var list []string
	for _, q := range r.Quadruples[:min(len(r.Quadruples), most)] {
		list = append(list, numberList(q[:], "-"))
	}
	if len(r.Quadruples) > most {
		list = append(list, "… (--json lists all)")
	}
	if list != nil {
		s.noticef("record %d: %s: %s", r.Record, counted(len(r.Quadruples), "quadruple"), strings.Join(list, " "))
	}
}
