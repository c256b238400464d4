package command

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

// maxPeakText is read of a file of peaks: more than the registry takes, so that it can say so.
const maxPeakText = 2 << 20

func peakNucleusFlag() cli.Flag {
	return &cli.StringFlag{Name: "nucleus", Usage: "the `NUCLEUS` of bare shifts, or the one to take from a paper's text", DefaultText: "by content"}
}

// peakList resolves PEAKS: standard input, a file, or else the text itself.
func (s *session) peakList(arg string) (registry.PeakList, error) {
	list, from := registry.PeakList{Peaks: arg, Nucleus: s.String("nucleus")}, s.App.Reader
	if info, err := os.Stat(arg); err == nil && !info.IsDir() {
		from = registry.Files(arg)[0].Reader
	} else if regexp.MustCompile(`^\S*\.[A-Za-z]{2,4}$`).MatchString(arg) {
		return list, fmt.Errorf("%s: no such file", arg)
	} else if arg != "-" {
		return list, nil
	}
	text, err := io.ReadAll(io.LimitReader(from, maxPeakText))
	if list.Peaks = string(text); err != nil {
		return list, fmt.Errorf("%s: %w", arg, err)
	}
	return list, nil
}

func nmrSearchCommand() *cli.Command {
	return &cli.Command{
		Name:      "search",
		Usage:     "find compounds by a peak list",
		ArgsUsage: "PEAKS...",
		Description: describe("PEAKS is shifts in ppm, text pasted from a paper's experimental section, a file of either, or -. "+
			"The score is the matched share of both lists, so missing and extra peaks lower it and rule nothing out.",
			"conreg nmr search 171.0 60.4 21.0 14.2",
			"conreg nmr search '1H NMR (400 MHz, CDCl3) δ 4.12 (q, J = 7.1 Hz, 2H), 2.05 (s, 3H), 1.26 (t, 3H)'"),
		Flags: flags([]cli.Flag{
			peakNucleusFlag(),
			&cli.Float64Flag{Name: "tolerance", Usage: "a peak may be off by `PPM`", DefaultText: "2 for 13C, 0.2 for 1H"},
			&cli.Float64Flag{Name: "min-score", Value: 0.3, Usage: "list no compound under `SCORE`"},
		}, limitFlags(10), filterFlags(), registryFlags(), jsonFlags()),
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
	reg, err := s.open(registry.ReadOnly)
	if err != nil {
		return err
	}
	req := registry.SearchPeaksRequest{PeakList: peaks, Filter: s.filter(), Tolerance: s.Float64("tolerance"), Threshold: s.Float64("min-score"), Limit: s.limit()}
	return printRows(s, reg.SearchPeaks(s.ctx, req), view[registry.PeakHit]{
		columns: []string{"id", "score", "peaks", "name", "smiles"},
		limited: true,
		none:    "No stored spectrum is like that; try a wider --tolerance or a lower --min-score.",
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

func nmrVerifyCommand() *cli.Command {
	return &cli.Command{
		Name:      "verify",
		Usage:     "rank candidate structures against a peak list",
		ArgsUsage: "INPUT|ID...",
		Description: describe("Predicts each candidate's spectra, assigns the peaks to them as well as can be, and shows the best one's assignment. "+
			"A lower cost is better; a difference of 2.3 stands for odds of about ten to one.",
			"conreg nmr verify 'CCOC(C)=O' 'CCC(=O)OC' --peaks '171.0 60.4 21.0 14.2'",
			"conreg isomers C4H8O2 --limit 0 | conreg nmr verify - --peaks peaks.txt"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "peaks", Usage: "the `PEAKS`: shifts, a paper's text, a file of either, or -"},
			peakNucleusFlag(),
		}, limitFlags(10), shiftSourceFlags(), inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRVerify),
	}
}

func runNMRVerify(s *session) error {
	subjects, err := s.nmrSubjects()
	switch {
	case err != nil:
		return err
	case s.String("peaks") == "":
		return usagef("verify needs --peaks")
	case s.String("peaks") == "-" && slices.Contains(s.Args().Slice(), "-"):
		return usagef("standard input (-) can be read only once")
	}
	req := registry.VerifyStructuresRequest{Subjects: subjects, ShiftSources: s.shiftSources(), Limit: max(0, s.limit()-1)}
	if req.PeakList, err = s.peakList(s.String("peaks")); err != nil {
		return err
	}
	reg, err := s.open(registry.ReadOnly)
	if err != nil {
		return err
	}
	var best *registry.RankedStructure
	err = printRows(s, reg.VerifyStructures(s.ctx, req), view[registry.RankedStructure]{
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
		s.noticef("The list was cut at %s of %s; --limit 0 shows all.", grouped(req.Limit), grouped(best.Of))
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

func nmrAuditCommand() *cli.Command {
	return &cli.Command{
		Name:      "audit",
		Usage:     "list stored assignments that look wrong",
		ArgsUsage: "[ID...]",
		Description: describe("Holds each measured shift against what the other compounds predict, and lists the worst first, with the atom "+
			"that it may have been exchanged with. Then come multiplicities and atom numbers that contradict their structure.",
			"conreg nmr audit --nucleus 13C", "conreg nmr audit CR-12 --threshold 4"),
		Flags: flags([]cli.Flag{
			nucleiFlag("all"),
			&cli.Float64Flag{Name: "threshold", Value: 8, Usage: "list shifts that are off by `N` uncertainties or more"},
		}, limitFlags(50), filterFlags(), registryFlags(), jsonFlags()),
		Action: action(func(s *session) error {
			reg, err := s.open(registry.ReadOnly)
			if err != nil {
				return err
			}
			req := registry.AuditShiftsRequest{Filter: s.filter(), IDs: s.Args().Slice(), Nuclei: s.nuclei(), Threshold: s.Float64("threshold"), Limit: s.limit()}
			return printRows(s, reg.AuditShifts(s.ctx, req), view[registry.SuspectShift]{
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

func nmrCouplingsCommand() *cli.Command {
	return &cli.Command{
		Name:      "couplings",
		Usage:     "vicinal proton couplings of conformers, and conformers from couplings",
		ArgsUsage: "INPUT|ID...",
		Description: describe("Lists the couplings of 3D models; a compound's id stands for all its conformers. With --coupling, ranks the models "+
			"by measured couplings instead. With --constraints too, prints the torsions that those allow, as `build --torsion` takes them; `build --coupling` tries them all. "+
			"An atom is a hydrogen or the one that bears it; of a CH2, 3a names one proton and 3 whichever fits.",
			"conreg nmr couplings CR-12.1", "conreg nmr couplings CR-12 --coupling 2-3=10.5 --coupling 2-3=4.2",
			"conreg nmr couplings 'OC[C@H](N)C=O' --coupling 2a-3=10.5 --constraints"),
		Flags: flags([]cli.Flag{
			&cli.StringSliceFlag{Name: "coupling", Aliases: []string{"j"}, Usage: "a measured coupling, as `A-B=HZ`; may be repeated"},
			nmrSwitch("constraints", "print torsion ranges"),
			&cli.Float64Flag{Name: "tolerance", Value: 1.5, Usage: "within a range, couplings may be off by `HZ`"},
		}, inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRCouplings),
	}
}

func runNMRCouplings(s *session) error {
	subjects, err := s.nmrSubjects()
	if err != nil {
		return err
	}
	list, rank, constrain := registry.Couplings, registry.RankByCouplings, registry.CouplingConstraints
	if len(subjects.IDs) > 0 {
		reg, err := s.open(registry.ReadOnly)
		if err != nil {
			return err
		}
		list, rank, constrain = reg.Couplings, reg.RankByCouplings, reg.CouplingConstraints
	}
	req := registry.MeasuredCouplingsRequest{Subjects: subjects, Couplings: s.StringSlice("coupling"), CouplingTolerance: s.Float64("tolerance")}
	switch {
	case s.Bool("constraints"):
		return printRows(s, constrain(s.ctx, req), view[registry.TorsionConstraint]{
			columns: []string{"record", "one of"},
			origin:  func(c registry.TorsionConstraint) registry.Origin { return c.Origin },
			cells: func(c registry.TorsionConstraint) []string {
				var choices []string
				for _, r := range c.Ranges {
					choices = append(choices, fmt.Sprintf("--torsion %d-%d-%d-%d=%v..%v", c.Atoms[0], c.Atoms[1], c.Atoms[2], c.Atoms[3], r[0], r[1]))
				}
				return []string{whose(c.Origin, ""), strings.Join(choices, "   ")}
			},
		})
	case len(req.Couplings) > 0:
		return printRows(s, rank(s.ctx, req), view[registry.RankedModel]{
			columns: []string{"rank", "model", "rms Hz", "calculated", "name"},
			origin:  func(m registry.RankedModel) registry.Origin { return m.Origin },
			cells: func(m registry.RankedModel) []string {
				return []string{strconv.Itoa(m.Rank), whose(m.Origin, m.Conformer), fmt.Sprintf("%.2f", *m.Deviation), strings.Trim(fmt.Sprintf("%.1f", m.Couplings), "[]"), m.Name}
			},
		})
	}
	return printRows(s, list(s.ctx, registry.CouplingsRequest{Subjects: subjects}), view[registry.Coupling]{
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
