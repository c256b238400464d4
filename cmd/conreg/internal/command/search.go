package command

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

func searchCommand() *cli.Command {
	return &cli.Command{
		Name:      "search",
		Category:  findingGroup,
		Usage:     "list compounds that contain a substructure, or conformers where it has a shape",
		ArgsUsage: "QUERY",
		Description: describe(`QUERY is SMILES, a molfile, or with --smarts SMARTS. A structure's hydrogens are
open to substitution unless they are drawn as atoms.

In --torsion and --distance, numbers are the query's atom maps, or else its atoms
in order. A range of torsions runs upward and may wrap (150..-150); the names
syn, gauche, gauche+, gauche-, ac, ac+, ac- and anti stand for 60° each.

With --shells or --within, QUERY is a 3D fragment whose own shape is sought. Its
hydrogens are open, numbers are its atoms, and the closest conformers come first.`,
			"conreg search c1ccncc1",
			"conreg search --smarts '[CX3](=O)[OH]' --where 'mass<300' --count",
			"conreg search OCCN --torsion 1-2-3-4=gauche --distance 1-4=2.5..3",
			"conreg search ligand.sdf --atoms 3-8 --within 20 --mirror",
			"conreg search --smarts --queries alerts.txt --count"),
		Flags: flags(matchingFlags(), geometryFlags(), exampleFlags(), []cli.Flag{
			&cli.BoolFlag{Name: "count", Usage: "only count the hits", DisableDefaultText: true},
			&cli.StringFlag{Name: "queries", Usage: "with --count, take many queries from `FILE`"},
			&cli.StringFlag{Name: "after", Usage: "go on after the hit `ID`, for the next page"},
		}, limitFlags(50), filterFlags(), registryFlags(), jsonFlags(), inputFlags()),
		Action: action(runSearch),
	}
}

// matchingFlags are for commands that call session.matching and session.query.
func matchingFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "smarts", Usage: "read the query as SMARTS", DisableDefaultText: true},
		&cli.BoolFlag{Name: "stereo", Usage: "make the query's stereo marks count", DisableDefaultText: true},
		&cli.BoolFlag{Name: "unspecified", Usage: "with --stereo, let an unspecified centre or bond match any mark", DisableDefaultText: true},
		&cli.BoolFlag{Name: "standard-forms", Usage: "search delocalised ions in their standard form, not as first drawn", DisableDefaultText: true},
		&cli.IntFlag{Name: "effort", Usage: "spend at most `STEPS` on one compound", DefaultText: "1000000"},
	}
}

func (s *session) matching() registry.Matching {
	return registry.Matching{
		SMARTS: s.Bool("smarts"), Stereo: s.Bool("stereo"), Unspecified: s.Bool("unspecified"),
		StandardForms: s.Bool("standard-forms"), Effort: s.Int("effort"),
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

func runSearch(s *session) error {
	geometry, err := s.geometry()
	if err != nil {
		return err
	}
	example, err := s.example()
	if err != nil {
		return err
	}
	query, err := s.searchQueries()
	if err != nil {
		return err
	}
	reg, err := s.open(registry.ReadOnly)
	if err != nil {
		return err
	}
	if s.Bool("count") {
		request := registry.CountHitsRequest{Queries: query, Matching: s.matching(), Geometry: geometry, Example: example, Filter: s.filter()}
		return printRows(s, reg.CountHits(s.ctx, request), view[registry.HitCount]{
			columns: []string{"hits", "name", "query"},
			cells:   func(c registry.HitCount) []string { return []string{strconv.Itoa(*c.Hits), c.Name, c.Query} },
			origin:  countOrigin,
			none:    "There are no queries.",
		})
	}
	request := registry.SearchRequest{
		Query: query, Matching: s.matching(), Geometry: geometry, Example: example, Filter: s.filter(), After: s.String("after"), Limit: s.limit(),
	}
	return printRows(s, reg.Search(s.ctx, request), view[registry.Hit]{
		columns: []string{"id", "shells", "deviation", "name", "torsions", "distances", "note", "smiles"},
		cells:   hitCells,
		limited: true,
		none:    "Nothing matches.",
	})
}

func (s *session) searchQueries() (registry.Input, error) {
	file := s.String("queries")
	switch {
	case s.Bool("count") && s.IsSet("after"):
		return registry.Input{}, usagef("--count counts all the hits, so it takes no --after")
	case file == "":
		return s.query()
	case !s.Bool("count"):
		return registry.Input{}, usagef("--queries needs --count; list the hits of one query at a time")
	case s.NArg() > 0:
		return registry.Input{}, usagef("give either QUERY or --queries, not both")
	}
	if _, err := os.Stat(file); err != nil && file != "-" {
		return registry.Input{}, fmt.Errorf("%s: no such file", file)
	}
	return s.input(file)
}

func countOrigin(c registry.HitCount) registry.Origin {
	if c.Incomplete {
		c.Error = fmt.Sprintf("at least %s hits; %s", grouped(*c.Hits), c.Error)
	}
	return c.Origin
}

func hitCells(h registry.Hit) []string {
	shells, deviation := resemblanceCells(h.Resemblance)
	return []string{cmp.Or(h.Conformer, h.ID), shells, deviation, h.Name, spaced("%.1f", h.Torsions), spaced("%.2f", h.Distances), retirementNote(h.Retired), h.SMILES}
}

func spaced(format string, values []float64) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = fmt.Sprintf(format, v)
	}
	return strings.Join(words, " ")
}
