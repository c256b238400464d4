package command

import (
	"cmp"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func lookupCommand() *cli.Command {
	return &cli.Command{
		Name:      "lookup",
		Category:  findingGroup,
		Usage:     "tell whether structures are registered, and name their relatives",
		ArgsUsage: "INPUT...",
		Description: describe("Prints each record's id if its compound is registered, and its conformer's if that is.\n"+
			"Relatives are registered stereoisomers, less specified forms, tautomers and salts.",
			"conreg lookup 'OC(=O)c1ccccc1OC(C)=O'",
			"conreg lookup catalogue.csv --json"),
		Flags:  flags(typedFlags(), registryFlags(), jsonFlags(), inputFlags()),
		Action: action(runLookup),
	}
}

func runLookup(s *session) error {
	inputs, torsions, err := s.typedInputs()
	if err != nil {
		return err
	}
	return printRows(s, rowsOf(s, api.Lookup, registry.LookupRequest{Inputs: inputs, Torsions: torsions}), view[registry.Entry]{
		columns: []string{"record", "id", "name", "notes"},
		cells: func(e registry.Entry) []string {
			id := cmp.Or(e.Conformer, e.ID, "not registered")
			if id == e.ID && e.Conformation != "" {
				id += " (not this conformer)"
			}
			return []string{strconv.Itoa(e.Record), id, e.Name, entryNotes(e, nil)}
		},
		origin: func(e registry.Entry) registry.Origin { return e.Origin },
		none:   noRecords,
	})
}
