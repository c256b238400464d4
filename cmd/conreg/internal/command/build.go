package command

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func buildCommand() *cli.Command {
	return &cli.Command{
		Name:      "build",
		Category:  generatingGroup,
		Usage:     "build 3D models, as an SD file",
		ArgsUsage: "INPUT...",
		Description: describe(`Builds by distance geometry and refines with a force field. A model keeps its
input's name, properties and order of atoms; hydrogens are added after those.
Atoms count from 1. The same seed gives the same models. What cannot be built
is reported, with the mark or constraint that stands in the way.`,
			"conreg build 'C[C@H](N)C(=O)O alanine' > alanine.sdf",
			"conreg build library.smi --conformers 10 | conreg register -",
			"conreg build NCCCCO --torsion 2-3-4-5=gauche+ --distance 1-6=2.7..3.0",
			"conreg build CCCCC --code IK"),
		Flags: flags([]cli.Flag{
			&cli.UintFlag{Name: "conformers", Value: 1, Usage: "give up to `N` distinct conformers of each, lowest in energy first"},
			seedFlag(),
			&cli.StringSliceFlag{Name: "torsion", Usage: "hold an IUPAC torsion, as `1-2-3-4=60`, 45..75, 60+-15, anti or gauche+; may be repeated"},
			&cli.StringSliceFlag{Name: "distance", Usage: "hold a distance in ångström, as `1-4=3`, 2.5..3.5, ..4 or 5..; may be repeated"},
			&cli.StringFlag{Name: "code", Usage: "build the conformation with the shell code `CODE`"},
			&cli.IntFlag{Name: "shells", Usage: "hold only the first `K` shells of the code", DefaultText: "all 4"},
		}, couplingFlags(), limitFlags(0), markingFlags(), jsonFlags(), inputFlags()),
		Action: action(runBuild),
	}
}

func runBuild(s *session) (err error) {
	if s.Uint("conformers") == 0 {
		return usagef("--conformers needs 1 or more")
	}
	req := registry.BuildRequest{
		Conformers: int(min(s.Uint("conformers"), 1<<30)), Seed: s.Uint64("seed"),
		Code: s.String("code"), Shells: s.Int("shells"), Limit: s.limit(),
		Couplings: s.StringSlice("coupling"), CouplingTolerance: s.Float64("coupling-tolerance"),
	}
	if req.Geometry, err = s.constraints(); err != nil {
		return err
	}
	if req.Inputs, err = s.inputs(); err != nil {
		return err
	}
	return printResults(s, rowsIf(s, s.marking(), api.Build, registry.Build, req), results[registry.Built]{
		head: func(b registry.Built) registry.Generated { return b.Generated }, sd: true,
	})
}

// constraints reads ranges as search does, but a single value is meant exactly,
// as it is by identify.
func (s *session) constraints() (g registry.Geometry, err error) {
	for _, text := range s.StringSlice("torsion") {
		exact, err := registry.ParseTorsion(text)
		t := registry.TorsionRange{Atoms: exact.Atoms, Min: exact.Angle, Max: exact.Angle}
		if err != nil {
			if t, err = registry.ParseTorsionRange(text); err != nil {
				return g, err
			}
		} else if exact.Free {
			continue
		}
		g.Torsions = append(g.Torsions, t)
	}
	for _, text := range s.StringSlice("distance") {
		d, err := registry.ParseDistanceRange(text)
		if err != nil {
			return g, err
		}
		if !strings.Contains(text, "..") && !strings.Contains(text, "+-") && !strings.Contains(text, "±") {
			d.Min = (d.Min + d.Max) / 2
			d.Max = d.Min
		}
		g.Distances = append(g.Distances, d)
	}
	return g, nil
}
