package command

import (
	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func nmrAuditCommand() *cli.Command {
	return &cli.Command{
		Name:      "audit",
		Usage:     "list stored assignments that look wrong",
		ArgsUsage: "[ID...]",
		Description: describe("Holds each measured shift against what the other compounds predict, and lists the worst\n"+
			"first, with the atom that it may have been exchanged with. Then come multiplicities and\n"+
			"atom numbers that contradict their structure.",
			"conreg nmr audit --nucleus 13C", "conreg nmr audit CR-000018 --threshold 4"),
		Flags: flags([]cli.Flag{
			nucleiFlag("all"),
			&cli.Float64Flag{Name: "threshold", Value: 8, Usage: "list shifts that are off by `N` uncertainties or more"},
		}, limitFlags(listLimit), filterFlags(), registryFlags(), jsonFlags()),
		Action: action(func(s *session) error {
			req := registry.AuditShiftsRequest{Filter: s.filter(), IDs: s.Args().Slice(), Nuclei: s.nuclei(), Threshold: s.Float64("threshold"), Limit: s.limit()}
			return printRows(s, rowsOf(s, api.AuditShifts, req), view[registry.SuspectShift]{
				columns: []string{"id", "nucleus", "atom", "observed", "predicted", "±", "reason", "name"},
				limited: true,
				none:    "No assignment looks wrong.",
				cells: func(d registry.SuspectShift) []string {
					var atom, uncertainty string
					if d.Site != nil {
						atom = d.Label()
					}
					if d.Predicted != nil {
						uncertainty = ppm(d.Nucleus, d.Uncertainty)
					}
					return []string{d.ID, d.Nucleus, atom, optionalPPM(d.Nucleus, d.Observed), optionalPPM(d.Nucleus, d.Predicted), uncertainty, d.Reason, d.Name}
				},
			})
		}),
	}
}

func optionalPPM(nucleus string, shift *float64) string {
	if shift == nil {
		return ""
	}
	return ppm(nucleus, *shift)
}
