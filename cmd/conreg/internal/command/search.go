package command

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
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

With --min-shells or --within, QUERY is a 3D fragment whose own shape is sought. Its
hydrogens are open, numbers are its atoms, and the closest conformers come first.`,
			"conreg search c1ccncc1",
			"conreg search --smarts '[CX3](=O)[OH]' --where 'mass<300' --count",
			"conreg search OCCN --torsion 1-2-3-4=gauche --distance 1-4=2.5..3",
			"conreg search ligand.sdf --atoms 4-7 --within 20 --mirror",
			"conreg search --smarts --queries alerts.txt --count"),
		Flags: flags(matchingFlags(), geometryFlags(), exampleFlags(), []cli.Flag{
			countFlag(),
			&cli.StringFlag{Name: "queries", Usage: "with --count, take many queries from `FILE`"},
			afterFlag(),
		}, limitFlags(listLimit), filterFlags(), registryFlags(), jsonFlags(), inputFlags()),
		Action: action(runSearch),
	}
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
	if s.Bool("count") {
		request := registry.CountHitsRequest{Queries: query, Matching: s.matching(), Geometry: geometry, Example: example, Filter: s.filter()}
		return printRows(s, rowsOf(s, api.CountHits, request), view[registry.HitCount]{
			columns: []string{"hits", "name", "query"},
			cells:   func(c registry.HitCount) []string { return []string{strconv.Itoa(*c.Hits), c.Name, c.Query} },
			origin:  countOrigin,
			none:    "There are no queries.",
		})
	}
	request := registry.SearchRequest{
		Query: query, Matching: s.matching(), Geometry: geometry, Example: example, Filter: s.filter(), After: s.String("after"), Limit: s.limit(),
	}
	none := "Nothing matches."
	if example != nil || len(geometry.Torsions)+len(geometry.Distances) > 0 {
		none += " A shape is sought among the stored conformers; `conreg build` makes some to register."
	}
	return printRows(s, rowsOf(s, api.Search, request), view[registry.Hit]{
		columns: []string{"id", "shells", "deviation", "name", "torsions", "distances", "notes", "smiles"},
		cells:   hitCells,
		limited: true,
		none:    none,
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
	in, err := s.stream(file)
	if err == nil {
		in.Options, err = s.readOptions()
	}
	return in, err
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
