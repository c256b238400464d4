package command

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func nmrVerifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "verify",
		Usage:     "rank candidate structures against a peak list",
		ArgsUsage: "INPUT|ID...",
		Description: describe("Predicts each candidate's spectra, assigns the peaks to them as well as can be, and\n"+
			"shows the best one's assignment. A lower cost is better; a difference of 2.3 stands for\n"+
			"odds of about ten to one.",
			"conreg nmr verify 'CCOC(C)=O' 'CCC(=O)OC' --peaks '171.0 60.4 21.0 14.2'",
			"conreg isomers C4H8O2 --limit 0 | conreg nmr verify - --peaks peaks.txt"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "peaks", Usage: "the `PEAKS`: shifts, a paper's text, a file of either, or -"},
			peakNucleusFlag(),
		}, limitFlags(rankingLimit), shiftSourceFlags(), inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRVerify),
	}
}

func runNMRVerify(s *session) error {
	subjects, err := s.subjects()
	switch {
	case err != nil:
		return err
	case s.String("peaks") == "":
		return usagef("nmr verify needs --peaks, as in --peaks '171.0 60.4 21.0 14.2'")
	}
	req := registry.VerifyStructuresRequest{Subjects: subjects, ShiftSources: s.shiftSources(), Limit: s.shown()}
	if req.PeakList, err = s.peakList(s.String("peaks")); err != nil {
		return err
	}
	var best *registry.RankedStructure
	err = printRows(s, rowsOf(s, api.VerifyStructures, req), view[registry.RankedStructure]{
		columns: []string{"rank", "record", "cost", "fit", "name", "smiles"},
		cells:   candidateCells,
		none:    "There were no candidates.",
		origin: func(c registry.RankedStructure) registry.Origin {
			if best == nil && c.Standing != nil {
				best = &c
			}
			return c.Origin
		},
	})
	if best == nil {
		return err
	}
	if !s.Bool("json") {
		s.printAssignment(best)
	}
	if req.Limit > 0 && best.Of > req.Limit {
		s.sayCut(" of " + grouped(best.Of))
	}
	return err
}

func candidateCells(c registry.RankedStructure) []string {
	var fits []string
	for _, f := range c.Fits {
		text := f.Nucleus + " ±" + ppm(f.Nucleus, f.Deviation)
		if f.Missing > 0 {
			text += fmt.Sprintf(", %d missing", f.Missing)
		}
		if len(f.Unassigned) > 0 {
			text += fmt.Sprintf(", %d extra", len(f.Unassigned))
		}
		fits = append(fits, text)
	}
	return []string{strconv.Itoa(c.Rank), whose(c.Origin, c.ID), fmt.Sprintf("%.1f", c.Cost), strings.Join(fits, "; "), c.Name, c.SMILES}
}

func (s *session) printAssignment(c *registry.RankedStructure) {
	for _, f := range c.Fits {
		s.section(fmt.Sprintf("%s assignment of the best, numbered as it was given", f.Nucleus), "atoms", "predicted", "±", "observed")
		for _, a := range f.Assignment {
			observed := "not seen"
			if a.Observed != nil {
				observed = fmt.Sprint(*a.Observed)
			}
			_ = s.screen.Row(siteList(a.Sites), ppm(f.Nucleus, a.Predicted), ppm(f.Nucleus, a.Uncertainty), observed) // a failed write is reported at the end
		}
		for _, shift := range f.Unassigned {
			_ = s.screen.Row("none", "", "", fmt.Sprint(shift))
		}
	}
}
