package command

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func similarCommand() *cli.Command {
	return &cli.Command{
		Name:      "similar",
		Category:  findingGroup,
		Usage:     "list the compounds most like a structure",
		ArgsUsage: "INPUT|ID",
		Description: describe(`Similarity is the Tanimoto coefficient, from 0 to 1, of circular fingerprints of
radius 2 and 2,048 bits (like ECFP4). Stereochemistry takes no part. The answer
is exact: the most similar first, and equal ones by id.`,
			"conreg similar 'CC(=O)Oc1ccccc1C(=O)O'",
			"conreg similar CR-000009 --threshold 0.6 --limit 0 --where 'mass<400'"),
		Flags: flags([]cli.Flag{
			&cli.Float64Flag{Name: "threshold", Usage: "only compounds with at least the similarity `T`"},
			afterFlag(),
		}, limitFlags(rankingLimit), filterFlags(), registryFlags(), jsonFlags(), inputFlags()),
		Action: action(runSimilar),
	}
}

func runSimilar(s *session) error {
	args, err := s.arguments(1, 1)
	if err != nil {
		return err
	}
	request := registry.SimilarRequest{Threshold: s.Float64("threshold"), Filter: s.filter(), After: s.String("after"), Limit: s.limit()}
	if registry.IsID(args[0]) {
		request.ID = args[0]
	} else if request.Query, err = s.input(args[0]); err != nil {
		return err
	}
	return printRows(s, rowsOf(s, api.Similar, request), view[registry.SimilarHit]{
		columns: []string{"id", "similarity", "name", "notes", "smiles"},
		cells: func(h registry.SimilarHit) []string {
			return []string{h.ID, fmt.Sprintf("%.3f", h.Similarity), h.Name, retirementNote(h.Retired), h.SMILES}
		},
		limited: true,
		none:    "No compound is that similar; try a lower --threshold.",
	})
}
