package command

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func nmrCodesCommand() *cli.Command {
	return &cli.Command{
		Name:      "codes",
		Usage:     "print atom-centred shell codes, and find the stored nuclei most like each",
		ArgsUsage: "INPUT|ID...",
		Description: describe("A code gives a nucleus's surroundings in up to five shells, with / between shells, +\n"+
			"before configuration and | before conformation. Equivalent sites have one class. Only\n"+
			"ids and --nearest need a registry.",
			"conreg nmr codes 'C[C@@H](O)CC' --nucleus 1H", "conreg nmr codes model.sdf --nearest 3 --no-conformation"),
		Flags: flags([]cli.Flag{
			nucleiFlag("13C,1H"),
			&cli.IntFlag{Name: "shells", Value: 5, Usage: "print the first `K` shells"},
			&cli.IntFlag{Name: "nearest", Usage: "list the `N` stored nuclei that share the most shells with each site", DefaultText: "none"},
		}, codePartFlags(), filterFlags(), inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRCodes),
	}
}

func runNMRCodes(s *session) error {
	subjects, err := s.subjects()
	if err != nil {
		return err
	}
	req := registry.SiteCodesRequest{
		Subjects: subjects, CodeParts: s.codeParts(), Filter: s.filter(), Nuclei: s.nuclei(), Shells: s.Int("shells"), Nearest: s.Int("nearest"),
	}
	return printRows(s, rowsIf(s, len(subjects.IDs) > 0 || req.Nearest > 0, api.SiteCodes, registry.SiteCodes, req), view[registry.SiteCode]{
		columns: []string{"record", "nucleus", "atom", "n", "class", "nearest (shells)", "code"},
		origin:  func(row registry.SiteCode) registry.Origin { return row.Origin },
		none:    noRecords,
		cells: func(row registry.SiteCode) []string {
			if row.Site == nil {
				return []string{whose(row.Origin, row.ID)}
			}
			var nearest []string
			for _, n := range row.Nearest {
				nearest = append(nearest, fmt.Sprintf("%s:%v %s (%d)", n.ID, n.Label(), ppm(row.Nucleus, n.Shift), n.Shells))
			}
			return []string{
				whose(row.Origin, row.ID), row.Nucleus, row.Label(), strconv.Itoa(row.Count), strconv.Itoa(row.Class), strings.Join(nearest, ", "), row.Code,
			}
		},
	})
}
