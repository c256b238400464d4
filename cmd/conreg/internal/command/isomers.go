package command

import (
	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func isomersCommand() *cli.Command {
	return &cli.Command{
		Name:      "isomers",
		Category:  generatingGroup,
		Usage:     "list or count the constitutions of a molecular formula",
		ArgsUsage: "FORMULA",
		Description: describe("Lists every connected structure of a formula once, in Kekulé form, with neutral atoms at\n"+
			"their usual valences. Most of them are not stable compounds: --require and --forbid\n"+
			"narrow the list.",
			"conreg isomers C6H6 --count",
			"conreg isomers C7H8O --require c1ccccc1 --forbid '[H]O' --merge",
			"conreg isomers C6H10O --smarts --forbid '[r3,r4]' --limit 0 | conreg register -"),
		Flags: flags([]cli.Flag{
			&cli.StringSliceFlag{Name: "require", Usage: "keep only those that contain `QUERY`; may be repeated"},
			&cli.StringSliceFlag{Name: "forbid", Usage: "leave out those that contain `QUERY`; may be repeated"},
			switchFlag("smarts", "read the queries as SMARTS"),
			switchFlag("merge", "keep one of the bond-order patterns that share a constitution key"),
			switchFlag("sdf", "write an SD file of drawings"),
			generatorEffortFlag(),
		}, generatorFlags()),
		Action: action(runIsomers),
	}
}

func runIsomers(s *session) error {
	args, err := s.arguments(1, 1)
	if err != nil {
		return err
	}
	req := registry.IsomersRequest{
		Formula: args[0], Require: s.StringSlice("require"), Forbid: s.StringSlice("forbid"), SMARTS: s.Bool("smarts"),
		Merge: s.Bool("merge"), SDF: s.Bool("sdf"), Effort: s.Int64("effort"), Limit: s.limit(),
	}
	if s.Bool("count") {
		s.showRows()
		count, err := registry.CountIsomers(s.ctx, req)
		if s.screen.Progress(nil); err != nil {
			return err
		}
		return printOne(s, count, func(registry.Count) {
			s.linef("%s", count.Count)
			s.report(count.Origin)
		})
	}
	return printResults(s, rowsIf(s, s.marking(), api.Isomers, registry.Isomers, req), results[registry.Isomer]{
		head:    func(r registry.Isomer) registry.Generated { return r.Generated },
		sd:      req.SDF,
		none:    "There is no such isomer with neutral atoms at their usual valences.",
		columns: []string{"smiles", "name"},
		cells:   func(r registry.Isomer) []string { return []string{r.SMILES, title(r.Generated)} },
	})
}
