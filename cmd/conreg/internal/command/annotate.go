package command

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func annotateCommand() *cli.Command {
	return &cli.Command{
		Name:      "annotate",
		Category:  keepingGroup,
		Usage:     "set a compound's properties and synonyms",
		ArgsUsage: "ID [NAME=VALUE...]",
		Description: describe("NAME=VALUE replaces all values of that property. Earlier ones stay in the history.",
			"conreg annotate CR-000001 'melting point=135' --synonym ASA",
			"conreg annotate CR-000001 --unset 'melting point' --reason 'wrong batch'"),
		Flags: flags([]cli.Flag{
			&cli.StringSliceFlag{Name: "set", Usage: "set the property `NAME=VALUE`"},
			&cli.StringSliceFlag{Name: "unset", Usage: "remove the property `NAME`"},
			&cli.StringSliceFlag{Name: "synonym", Usage: "add the synonym `NAME`"},
			&cli.StringSliceFlag{Name: "drop-synonym", Usage: "remove the name or synonym `NAME`"},
			&cli.StringFlag{Name: "reason", Usage: "`TEXT` for the history"},
		}, userFlags(), registryFlags(), jsonFlags()),
		Action: action(runAnnotate),
	}
}

func runAnnotate(s *session) error {
	args, err := s.arguments(1, -1)
	if err != nil {
		return err
	}
	request := registry.AnnotateRequest{
		ID: args[0], Unset: s.StringSlice("unset"), Synonyms: s.StringSlice("synonym"),
		DropSynonyms: s.StringSlice("drop-synonym"), Reason: s.String("reason"), Who: s.who(),
	}
	for _, setting := range append(args[1:], s.StringSlice("set")...) {
		name, value, ok := strings.Cut(setting, "=")
		if !ok {
			return usagef("%q is not NAME=VALUE; to add a name, use --synonym", setting)
		}
		request.Set = append(request.Set, registry.Property{Name: strings.TrimSpace(name), Value: strings.TrimSpace(value)})
	}
	compound, err := resultOf(s, api.Annotate, request)
	if err != nil {
		return aboutID(err, args[0])
	}
	return printOne(s, compound, func(c registry.Summary) {
		c.Synonyms = newest(s, c.Synonyms, "synonyms")
		s.printSummary(c)
		s.printProperties(newest(s, c.Properties, "properties"))
	})
}
