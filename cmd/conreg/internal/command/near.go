package command

import (
	"fmt"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func nearCommand() *cli.Command {
	return &cli.Command{
		Name:      "near",
		Category:  findingGroup,
		Usage:     "rank a compound's stored conformers by likeness to a given one",
		ArgsUsage: "INPUT... | CONFORMER-ID",
		Description: describe("INPUT is 3D models, or structures with typed torsions. Conformers that share more shells\n"+
			"come first, then those whose largest torsion difference is least. Two close conformers\n"+
			"may lie either side of a grid's edge and share no shell; --within misses none.",
			"conreg near model.sdf --within 15",
			"conreg near CCCCC --torsion 1-2-3-4=gauche+ --min-shells 1",
			"conreg near CR-000017.2 --limit 5"),
		Flags: flags([]cli.Flag{
			&cli.IntFlag{Name: "min-shells", Usage: "only conformers that share at least `K` of the 4 shells"},
			&cli.Float64Flag{Name: "within", Usage: "only conformers whose every torsion is within `DEG` degrees", DefaultText: "any"},
		}, typedFlags(), limitFlags(rankingLimit), filterFlags(), registryFlags(), jsonFlags(), inputFlags()),
		Action: action(runNear),
	}
}

func runNear(s *session) (err error) {
	request := registry.NearRequest{MinShells: s.Int("min-shells"), Limit: s.shown(), Filter: s.filter()}
	request.Within = s.optionalFloat("within")
	if s.NArg() == 1 && registry.IsID(s.Args().First()) {
		request.Conformer = s.Args().First()
		request.Torsions, err = s.typedTorsions("torsion")
	} else {
		request.Inputs, request.Torsions, err = s.typedInputs()
	}
	if err != nil {
		return err
	}
	cut := 0
	err = printRows(s, rowsOf(s, api.Near, request), view[registry.Neighbour]{
		columns: []string{"record", "id", "shells", "deviation", "name"},
		cells: func(n registry.Neighbour) []string {
			return []string{strconv.Itoa(n.Record), n.Conformer, strconv.Itoa(n.Shells), fmt.Sprintf("%.1f", n.Deviation), n.Name}
		},
		origin: func(n registry.Neighbour) registry.Origin {
			if n.More {
				cut++
			}
			return n.Origin
		},
		none: "No stored conformer fits. Only those of the same compound are compared; `conreg lookup` tells whether it is registered.",
	})
	if cut > 0 {
		s.sayCut(" for " + counted(cut, "record"))
	}
	return err
}
