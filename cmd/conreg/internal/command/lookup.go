package command

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

const relativesInNotes = 4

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
	reg, err := s.open(registry.ReadOnly)
	if err != nil {
		return err
	}
	return printRows(s, reg.Lookup(s.ctx, registry.LookupRequest{Inputs: inputs, Torsions: torsions}), view[registry.Entry]{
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

// entryNotes says in one cell what else there is to know of a record.
func entryNotes(e registry.Entry, normalisations []string) string {
	var notes []string
	if e.Retired != nil {
		notes = append(notes, retirementNote(e.Retired))
	}
	for _, r := range e.Relatives[:min(len(e.Relatives), relativesInNotes)] {
		notes = append(notes, relativeNote(r)+" "+r.ID)
	}
	if len(e.Relatives) > relativesInNotes || e.MoreRelatives {
		notes = append(notes, "more relatives (see --json)")
	}
	if len(normalisations) > 0 {
		notes = append(notes, "for the parent: "+strings.Join(normalisations, ", "))
	}
	return strings.Join(notes, "; ")
}

func relativeNote(r registry.Relative) string {
	if r.Retired != nil {
		return string(r.Relation) + " (retired)"
	}
	return string(r.Relation)
}
