package command

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func reindexCommand() *cli.Command {
	return &cli.Command{
		Name:     "reindex",
		Category: keepingGroup,
		Usage:    "build every index anew from the store",
		Description: describe("Indexes catch up and are rebuilt on their own, so this only spares the first search the wait.",
			"conreg reindex --db lab.db"),
		Flags:  flags(registryFlags(), jsonFlags()),
		Action: action(runReindex),
	}
}

func runReindex(s *session) error {
	built, err := resultOf(s, api.Reindex, api.None{})
	if err != nil {
		return err
	}
	return printOne(s, built, func(built registry.Reindexed) { s.noticef("Rebuilt: %s.", strings.Join(built.Indexes, ", ")) })
}
