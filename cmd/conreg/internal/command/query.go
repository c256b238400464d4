package command

import (
	"regexp"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

// matchingFlags are for commands that call session.matching and session.query.
func matchingFlags() []cli.Flag {
	return []cli.Flag{
		switchFlag("smarts", "read the query as SMARTS"),
		switchFlag("stereo", "make the query's stereo marks count"),
		switchFlag("unspecified", "with --stereo, let an unspecified centre or bond match any mark"),
		switchFlag("standard-forms", "search delocalised ions in their standard form, not as first drawn"),
		effortFlag("spend at most `STEPS` on one compound", "1000000"),
	}
}

func (s *session) matching() registry.Matching {
	return registry.Matching{
		SMARTS: s.Bool("smarts"), Stereo: s.Bool("stereo"), Unspecified: s.Bool("unspecified"),
		StandardForms: s.Bool("standard-forms"), Effort: int(s.Int64("effort")),
	}
}

// query resolves the command's one argument as a QUERY.
func (s *session) query() (registry.Input, error) {
	args, err := s.arguments(1, 1)
	if err != nil {
		return registry.Input{}, err
	}
	if strings.TrimSpace(args[0]) == "" {
		return registry.Input{}, usagef("the query is empty")
	}
	in, err := s.input(args[0])
	// Much SMARTS, such as aAa or C~O, could not be SMILES. What ends like a file name is one.
	if err != nil && s.Bool("smarts") && !regexp.MustCompile(`\.[a-z]{3,}$`).MatchString(args[0]) {
		return registry.Input{SMILES: args[0]}, nil
	}
	return in, err
}

// geometryFlags are for commands that call session.geometry.
func geometryFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "torsion", Usage: "a `RANGE` of IUPAC torsions, such as 1-2-3-4=45..75; may be repeated"},
		&cli.StringSliceFlag{Name: "distance", Usage: "a `RANGE` in ångström, such as 1-4=2.5..3.5; may be repeated"},
	}
}

func (s *session) geometry() (g registry.Geometry, err error) {
	for _, text := range s.StringSlice("torsion") {
		t, err := registry.ParseTorsionRange(text)
		if err != nil {
			return g, err
		}
		g.Torsions = append(g.Torsions, t)
	}
	for _, text := range s.StringSlice("distance") {
		d, err := registry.ParseDistanceRange(text)
		if err != nil {
			return g, err
		}
		g.Distances = append(g.Distances, d)
	}
	return g, nil
}
