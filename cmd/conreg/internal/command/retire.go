package command

import (
	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func retireCommand() *cli.Command {
	return &cli.Command{
		Name:      "retire",
		Category:  keepingGroup,
		Usage:     "take a compound out of use, keeping its record",
		ArgsUsage: "ID --reason TEXT",
		Description: describe("Searches leave a retired compound out unless given --retired. It keeps its id and\n"+
			"history, and lookup, register and show still name it, as retired.",
			"conreg retire CR-000014 --reason 'wrong tautomer' --replaced-by CR-000010",
			"conreg retire CR-000014 --undo --reason 'confirmed by NMR'"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "reason", Usage: "why, in `TEXT` for the history"},
			&cli.StringFlag{Name: "replaced-by", Usage: "the `ID` to use instead"},
			switchFlag("undo", "bring a retired compound back"),
		}, userFlags(), registryFlags(), jsonFlags()),
		Action: action(runRetire),
	}
}

func runRetire(s *session) error {
	args, err := s.arguments(1, 1)
	if err != nil {
		return err
	}
	if s.String("reason") == "" {
		return usagef("retire needs --reason, which goes into the history")
	}
	compound, err := resultOf(s, api.Retire, registry.RetireRequest{
		ID: args[0], Reason: s.String("reason"), ReplacedBy: s.String("replaced-by"), Undo: s.Bool("undo"), Who: s.who(),
	})
	if err != nil {
		return aboutID(err, args[0])
	}
	return printOne(s, compound, func(c registry.Summary) {
		c.Synonyms = newest(s, c.Synonyms, "synonyms")
		s.printSummary(c)
	})
}
