package command

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func nmrCouplingsCommand() *cli.Command {
	return &cli.Command{
		Name:      "couplings",
		Usage:     "vicinal proton couplings of conformers, and conformers from couplings",
		ArgsUsage: "INPUT|ID...",
		Description: describe("Lists the couplings of 3D models; a compound's id stands for all its conformers. With\n"+
			"--coupling, ranks the models by measured couplings instead. With --constraints too,\n"+
			"prints the torsions that those allow, as `build --torsion` takes them; `build\n"+
			"--coupling` tries them all. An atom is a hydrogen or the one that bears it; of a CH2, 3a\n"+
			"names one proton and 3 whichever fits.",
			"conreg nmr couplings CR-000016.1", "conreg nmr couplings CR-000016 --coupling 2-3=10.5 --coupling 2-3=4.2",
			"conreg nmr couplings 'OC[C@H](N)C=O' --coupling 2a-3=10.5 --constraints"),
		Flags:  flags(couplingFlags(), []cli.Flag{switchFlag("constraints", "print torsion ranges")}, inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRCouplings),
	}
}

func couplingFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "coupling", Aliases: []string{"j"}, Usage: "a measured vicinal proton coupling in Hz, as `2-3a=9.5`; may be repeated"},
		&cli.Float64Flag{Name: "coupling-tolerance", Value: 1.5, Usage: "a torsion may miss a coupling by `HZ`"},
	}
}

func runNMRCouplings(s *session) error {
	subjects, err := s.subjects()
	if err != nil {
		return err
	}
	stored := len(subjects.IDs) > 0
	req := registry.MeasuredCouplingsRequest{Subjects: subjects, Couplings: s.StringSlice("coupling"), CouplingTolerance: s.Float64("coupling-tolerance")}
	switch {
	case s.Bool("constraints") && len(req.Couplings) == 0:
		return usagef("--constraints needs a measured coupling, as in --coupling 2-3=9.5")
	case s.Bool("constraints"):
		return printRows(s, rowsIf(s, stored, api.CouplingConstraints, registry.CouplingConstraints, req), view[registry.TorsionConstraint]{
			columns: []string{"record", "one of"},
			origin:  func(c registry.TorsionConstraint) registry.Origin { return c.Origin },
			cells: func(c registry.TorsionConstraint) []string {
				var choices []string
				for _, r := range c.Ranges {
					choices = append(choices, fmt.Sprintf("--torsion %s=%v..%v", numberList(c.Atoms, "-"), r[0], r[1]))
				}
				return []string{whose(c.Origin, ""), strings.Join(choices, "   ")}
			},
		})
	case len(req.Couplings) > 0:
		return printRows(s, rowsIf(s, stored, api.RankByCouplings, registry.RankByCouplings, req), view[registry.RankedModel]{
			columns: []string{"rank", "model", "rms Hz", "calculated", "name"},
			origin:  func(m registry.RankedModel) registry.Origin { return m.Origin },
			cells: func(m registry.RankedModel) []string {
				return []string{strconv.Itoa(m.Rank), whose(m.Origin, m.Conformer), fmt.Sprintf("%.2f", *m.Deviation), spaced("%.1f", m.Couplings), m.Name}
			},
		})
	}
	return printRows(s, rowsIf(s, stored, api.Couplings, registry.Couplings, registry.CouplingsRequest{Subjects: subjects}), view[registry.Coupling]{
		columns: []string{"model", "protons", "torsion", "Hz", "equation"},
		origin:  func(c registry.Coupling) registry.Origin { return c.Origin },
		cells: func(c registry.Coupling) []string {
			if c.ProtonPair == nil {
				return []string{whose(c.Origin, c.Conformer)}
			}
			torsion := "mean"
			if c.Torsion != nil {
				torsion = fmt.Sprintf("%.0f", *c.Torsion)
			}
			return []string{whose(c.Origin, c.Conformer), c.First.Label() + "-" + c.Second.Label(), torsion, fmt.Sprintf("%.1f", c.Hertz), c.Equation}
		},
	})
}
