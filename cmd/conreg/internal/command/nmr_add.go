package command

import (
	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func nmrAddCommand() *cli.Command {
	return &cli.Command{
		Name:      "add",
		Usage:     "add assigned shifts to a compound from a CSV table",
		ArgsUsage: "ID TABLE",
		Description: describe("The table has a header with shift and atom, and if wanted nucleus, multiplicity,\n"+
			"solvent, frequency, temperature and calculated. An atom is 3, several are \"3 5\", the\n"+
			"hydrogens on atom 3 are H3, and one of two is 3a or 3b. Atoms count as in the compound's\n"+
			"SMILES (`conreg draw ID --numbers`), or as in --structure.",
			"conreg nmr add CR-000018 shifts.csv --solvent CDCl3", "conreg nmr add CR-000018 protons.csv --structure ethanol.mol --nucleus 1H"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "structure", Usage: "the compound as the table numbers it, as `INPUT`"},
			&cli.StringFlag{Name: "nucleus", Usage: "the `NUCLEUS` of rows that name none", DefaultText: "by the atom"},
			&cli.StringFlag{Name: "solvent", Usage: "the solvent's `NAME`"},
			&cli.Float64Flag{Name: "frequency", Usage: "the frequency in `MHZ`", DefaultText: "unknown"},
			&cli.Float64Flag{Name: "temperature", Usage: "the temperature in `KELVIN`", DefaultText: "unknown"},
			switchFlag("calculated", "the shifts were calculated, and are no evidence for predictions"),
			&cli.StringFlag{Name: "method", Usage: "they were calculated by `METHOD`"},
		}, userFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRAdd),
	}
}

func runNMRAdd(s *session) error {
	args, err := s.arguments(2, 2)
	if err != nil {
		return err
	}
	table, err := s.stream(args[1])
	if err != nil {
		return err
	}
	req := registry.AddSpectraRequest{ID: args[0], Name: table.Name, Table: table.Reader, Who: s.who()}
	req.Conditions = registry.Conditions{
		Nucleus: s.String("nucleus"), Solvent: s.String("solvent"), Frequency: s.Float64("frequency"),
		Temperature: s.Float64("temperature"), Calculated: s.Bool("calculated"), Method: s.String("method"),
	}
	if s.IsSet("structure") {
		in, err := s.input(s.String("structure"))
		if err != nil {
			return err
		}
		req.Structure = &in
	}
	added, err := resultOf(s, api.AddSpectra, req)
	if err != nil {
		return aboutID(err, args[0])
	}
	return printOne(s, added, func(added registry.AddedSpectra) {
		s.linef("%s  %s  %s", added.ID, added.Status, added.SMILES)
		s.printSpectra(added.Spectra)
		s.report(registry.Origin{Warnings: added.Warnings})
	})
}
