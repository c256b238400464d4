package command

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func conformationsCommand() *cli.Command {
	return &cli.Command{
		Name:      "conformations",
		Category:  generatingGroup,
		Usage:     "list or count the rotamer combinations of a structure",
		ArgsUsage: "INPUT...",
		Description: describe("Lists each combination of staggered rotamers once, with its shell code, statistical\n"+
			"weight and point group. Ring closure and clashes are ignored unless --3d builds the\n"+
			"models.",
			"conreg conformations 'CC(C)CC(C)C' --merge-mirror",
			"conreg conformations CCCCCCCCCCCCCCCCCCCC --eclipsed --count",
			"conreg conformations 'CCOC(C)=O ethyl acetate' --planar --3d | conreg register -"),
		Flags: flags([]cli.Flag{
			switchFlag("merge-mirror", "take two mirror images as one"),
			switchFlag("planar", "keep bonds to sp2 atoms eclipsed, as in amides and dienes"),
			switchFlag("eclipsed", "add the eclipsed positions; the same as --shells 1"),
			&cli.IntFlag{Name: "shells", Usage: "take every position on the grid of shell `K`, from 1 to 4", DefaultText: "staggered only"},
			switchFlag("3d", "write an SD file of models, and drop what cannot be built"),
			seedFlag(),
		}, generatorFlags(), inputFlags()),
		Action: action(runConformations),
	}
}

func runConformations(s *session) error {
	inputs, err := s.inputs()
	if err != nil {
		return err
	}
	req := registry.ConformationsRequest{
		Inputs: inputs, Planar: s.Bool("planar"), Shells: s.Int("shells"), MergeMirror: s.Bool("merge-mirror"),
		Models: s.Bool("3d"), Seed: s.Uint64("seed"), Limit: s.limit(),
	}
	if s.Bool("eclipsed") && req.Shells == 0 {
		req.Shells = 1
	}
	if s.Bool("count") {
		return printCounts(s, inputs, registry.CountConformations(s.ctx, req))
	}
	none := ""
	if req.Models {
		none = "None of them can be built; --eclipsed or --shells gives more positions."
	}
	return printResults(s, rowsIf(s, s.marking(), api.Conformations, registry.Conformations, req), results[registry.Rotamer]{
		head:    func(r registry.Rotamer) registry.Generated { return r.Generated },
		sd:      req.Models,
		none:    none,
		columns: []string{"smiles", "name", "conreg_conformation", "conreg_weight", "conreg_symmetry", "conreg_torsions"},
		cells: func(r registry.Rotamer) []string {
			return []string{r.SMILES, title(r.Generated), r.Conformation, r.Weight, r.Symmetry, strings.Trim(fmt.Sprint(r.Torsions), "[]")}
		},
	})
}
