package command

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func torsionsCommand() *cli.Command {
	return &cli.Command{
		Name:      "torsions",
		Category:  findingGroup,
		Usage:     "show how a torsion is distributed over the stored conformers",
		ArgsUsage: "QUERY",
		Description: describe(`QUERY is as for search. The torsion is that of its atom maps 1 to 4, or else of
its first four atoms. Any four atoms of a conformer count once. With --torsion or
--distance, only the matches that have that shape count.`,
			"conreg torsions OCCO",
			"conreg torsions --smarts '[c:1][c:2]-!@[c:3][c:4]' --absolute --angle 90",
			"conreg torsions 'CC(=O)NC' --atoms 3-2-4-5 --svg amide.svg"),
		Flags: flags(matchingFlags(), []cli.Flag{
			&cli.StringFlag{Name: "atoms", Value: "1-2-3-4", Usage: "the torsion's `ATOMS` in the query"},
			&cli.IntFlag{Name: "width", Value: 15, Usage: "make bins `DEG` wide"},
			switchFlag("absolute", "drop the signs, so that mirror images count alike"),
			&cli.Float64Flag{Name: "angle", Usage: "point out `DEG`, and say how usual it is", DefaultText: "none"},
			svgFlag("the histogram"),
		}, geometryFlags(), filterFlags(), registryFlags(), jsonFlags(), inputFlags()),
		Action: action(runTorsions),
	}
}

func runTorsions(s *session) (err error) {
	file, err := s.svgName("svg")
	if err != nil {
		return err
	}
	request := registry.TorsionsRequest{
		Matching: s.matching(), Filter: s.filter(), Width: s.Int("width"), Absolute: s.Bool("absolute"), SVG: file != "",
	}
	if !readDashed(s.String("atoms"), request.Atoms[:]) {
		return usagef("--atoms takes the four atoms of a torsion, such as 1-2-3-4, not %q", s.String("atoms"))
	}
	request.Angle = s.optionalFloat("angle")
	if request.Geometry, err = s.geometry(); err != nil {
		return err
	}
	if request.Query, err = s.query(); err != nil {
		return err
	}
	d, err := resultOf(s, api.Torsions, request)
	if err != nil {
		return err
	}
	if d.Unmeasured > 0 {
		s.noticef("Left out %s: not typed, with three atoms in a line, or with a hydrogen that the model lacks.", counted(d.Unmeasured, "torsion"))
	}
	if file != "" {
		err, d.SVG = s.writeSVG(file, d.SVG), ""
	}
	if err == nil && file != "-" {
		err = printOne(s, d, s.printDistribution)
	}
	if err == nil && d.Incomplete {
		return errors.New(d.Error)
	}
	return err
}

func (s *session) printDistribution(d registry.TorsionDistribution) {
	if d.Count == 0 {
		s.noticef("No stored conformer has that torsion; `conreg build` makes some to register.")
		return
	}
	s.linef("%s in %s of %s", counted(d.Count, "torsion"), counted(d.Conformers, "conformer"), counted(d.Compounds, "compound"))
	most := 0
	for _, bin := range d.Bins {
		most = max(most, bin.Count)
	}
	s.linef("%16s %8s %6s  %s", "degrees", "count", "share", "example")
	for i, bin := range d.Bins {
		line := fmt.Sprintf("%16s %8s %5.1f%%  %-13s %s", fmt.Sprintf("%g..%g", bin.Min, bin.Max), grouped(bin.Count),
			100*float64(bin.Count)/float64(d.Count), bin.Example, bar(bin.Count, most))
		if n := d.Near; n != nil && (bin.Min <= n.Angle && n.Angle < bin.Max || i == len(d.Bins)-1 && (n.Angle < d.Bins[0].Min || n.Angle == bin.Max)) {
			line += fmt.Sprintf(" ◀ %g", n.Angle)
		}
		s.linef("%s", strings.TrimRight(line, " "))
	}
	if n := d.Near; n != nil {
		s.linef("Within %g° of %g°: %s (%.1f%%).", n.Within, n.Angle, counted(n.Count, "torsion"), 100*float64(n.Count)/float64(d.Count))
	}
}

// bar draws a count in eighths of a character, and never hides one that is not zero.
func bar(count, most int) string {
	const width = 30
	eighths := (count*width*8 + most - 1) / most
	return strings.Repeat("█", eighths/8) + [8]string{"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}[eighths%8]
}
