package command

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func refileCommand() *cli.Command {
	return &cli.Command{
		Name:     "refile",
		Category: keepingGroup,
		Usage:    "file anew what this version reads differently",
		Description: describe("Reads every submission again, and lists what must change for the registry to agree.\n"+
			"Nothing is stored without --apply. Every id stays: of two compounds that turn out to be\n"+
			"one, the later is retired for the earlier, and a submission that turns out to be another\n"+
			"compound moves there. The history keeps what each step replaced.",
			"conreg refile --db lab.db",
			"conreg refile --db lab.db --apply --reason 'after the upgrade'"),
		Flags: flags([]cli.Flag{
			switchFlag("apply", "make the changes"),
			&cli.StringFlag{Name: "reason", Usage: "why, in `TEXT` for the history"},
		}, userFlags(), registryFlags(), jsonFlags()),
		Action: action(runRefile),
	}
}

func runRefile(s *session) error {
	if _, err := s.arguments(0, 0); err != nil {
		return err
	}
	request := registry.RefileRequest{Apply: s.Bool("apply"), Reason: s.String("reason"), Who: s.who()}
	mode := registry.ReadOnly
	if request.Apply {
		mode = registry.ReadWrite
	}
	target, err := s.open(mode)
	if err != nil {
		return err
	}
	changes, left := 0, 0
	err = printRows(s, api.Refile.Rows(s.ctx, target, request), view[registry.Refiled]{
		columns: []string{"action", "id", "to", "what", "read as"},
		cells: func(step registry.Refiled) []string {
			return []string{step.Action, step.ID, destination(step), step.What, step.SMILES}
		},
		origin: func(step registry.Refiled) registry.Origin {
			if step.Action == "left" {
				left++
			} else {
				changes++
			}
			return registry.Origin{}
		},
		none: "Every record is read as it was stored.",
	})
	switch {
	case changes > 0 && request.Apply:
		s.noticef("Applied %s.", counted(changes, "step"))
	case changes > 0 && err == nil:
		s.noticef("This is a plan of %s, and nothing was changed. Make a backup, then add --apply.", counted(changes, "step"))
	}
	if left > 0 {
		s.noticef("Nothing can put %s right; see the steps marked left.", counted(left, "record"))
	}
	return err
}

func destination(step registry.Refiled) string {
	if step.New == "" {
		return step.To
	}
	return strings.TrimSpace(step.To + " (new " + step.New + ")")
}
