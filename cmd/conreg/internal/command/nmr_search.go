package command

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func nmrSearchCommand() *cli.Command {
	return &cli.Command{
		Name:      "search",
		Usage:     "find compounds by a peak list",
		ArgsUsage: "PEAKS...",
		Description: describe("PEAKS is shifts in ppm, text pasted from a paper's experimental section, a file of\n"+
			"either, or -. The score is the matched share of both lists, so missing and extra peaks\n"+
			"lower it and rule nothing out.",
			"conreg nmr search 171.0 60.4 21.0 14.2",
			"conreg nmr search '1H NMR (400 MHz, CDCl3) δ 4.12 (q, J = 7.1 Hz, 2H), 2.05 (s, 3H), 1.26 (t, 3H)'"),
		Flags: flags([]cli.Flag{
			peakNucleusFlag(),
			&cli.Float64Flag{Name: "tolerance", Usage: "a peak may be off by `PPM`", DefaultText: "2 for 13C, 0.2 for 1H"},
			&cli.Float64Flag{Name: "threshold", Usage: "only compounds with at least the score `T`, from 0 to 1"},
		}, limitFlags(rankingLimit), filterFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRSearch),
	}
}

func runNMRSearch(s *session) error {
	args, err := s.arguments(1, -1)
	if err != nil {
		return err
	}
	peaks, err := s.peakList(strings.Join(args, ", "))
	if err != nil {
		return err
	}
	req := registry.SearchPeaksRequest{PeakList: peaks, Filter: s.filter(), Tolerance: s.Float64("tolerance"), Threshold: s.Float64("threshold"), Limit: s.limit()}
	return printRows(s, rowsOf(s, api.SearchPeaks, req), view[registry.PeakHit]{
		columns: []string{"id", "score", "peaks", "name", "smiles"},
		limited: true,
		none:    "No stored spectrum is like that; check --nucleus, or try a wider --tolerance. Only compounds with spectra can be found.",
		cells: func(hit registry.PeakHit) []string {
			var matches []string
			for _, m := range hit.Matches {
				text := fmt.Sprintf("%s %d of %d ±%s", m.Nucleus, m.Matched, m.Matched+m.Extra, ppm(m.Nucleus, m.Deviation))
				if m.Missing > 0 {
					text += fmt.Sprintf(", %d more stored", m.Missing)
				}
				if m.Calculated {
					text += " (calculated)"
				}
				matches = append(matches, text)
			}
			return []string{hit.ID, fmt.Sprintf("%.2f", hit.Score), strings.Join(matches, "; "), hit.Name, hit.SMILES}
		},
	})
}
