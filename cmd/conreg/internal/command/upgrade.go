package command

import (
	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func upgradeCommand() *cli.Command {
	return &cli.Command{
		Name:     "upgrade",
		Category: keepingGroup,
		Usage:    "bring the store to the newest format",
		Description: describe("A registry of an older format is read as it is, and the first write upgrades it. This\n"+
			"does so now. Ids stay, and older versions of conreg cannot open the result.",
			"conreg upgrade --db lab.db"),
		Flags:  flags(registryFlags(), jsonFlags()),
		Action: action(runUpgrade),
	}
}

func runUpgrade(s *session) error {
	formats, err := resultOf(s, api.Upgrade, api.None{})
	if err != nil {
		return err
	}
	return printOne(s, formats, func(formats registry.Upgraded) {
		if formats.From == formats.To {
			s.noticef("The registry has format %d already, which is the newest.", formats.To)
		} else {
			s.noticef("The registry now has format %d.", formats.To)
		}
	})
}
