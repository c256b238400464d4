package command

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func findCommand() *cli.Command {
	return &cli.Command{
		Name:      "find",
		Category:  findingGroup,
		Usage:     "list compounds by name, property, formula or mass",
		ArgsUsage: "CONDITION...",
		Description: describe(`All conditions must hold. Case and accents do not count, except in a formula.

  word  "some words"  chloro*     in any name or property; or a formula
  FIELD:words  FIELD=value        in one field; its whole value
  FIELD<3  FIELD>=3  FIELD=1..3   numbers
  has:FIELD  NOT condition  condition OR condition

FIELD is name, formula, mass, exactmass, submitter or the name of a property.`,
			"conreg find aspirin",
			`conreg find 'mass<300 "melting point"=120..140 NOT supplier:acme'`,
			"conreg find formula=C9H8O4"),
		Flags:  flags([]cli.Flag{retiredFlag()}, limitFlags(listLimit), registryFlags(), jsonFlags()),
		Action: action(runFind),
	}
}

func runFind(s *session) error {
	args, err := s.arguments(1, -1)
	if err != nil {
		return err
	}
	request := registry.FindRequest{Filter: s.filter(), Limit: s.limit()}
	request.Where = strings.Join(args, " ")
	return printRows(s, rowsOf(s, api.Find, request), view[registry.Summary]{
		columns: []string{"id", "name", "formula", "mass", "notes", "smiles"},
		cells: func(c registry.Summary) []string {
			return []string{c.ID, c.Name, c.Formula, fmt.Sprintf("%.2f", c.Mass), retirementNote(c.Retired), c.SMILES}
		},
		limited: true,
		none:    "No compound matches. Words must match whole, unless they have a *; for a structure, use `conreg search`.",
	})
}
