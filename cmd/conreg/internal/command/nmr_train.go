package command

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func nmrTrainCommand() *cli.Command {
	return &cli.Command{
		Name:  "train",
		Usage: "fit a shift model to the registry's spectra",
		Description: describe("Trains on the measured, assigned shifts, and stores the model in the registry. Some\n"+
			"compounds are held out, to calibrate the uncertainties; the mean absolute errors shown,\n"+
			"in ppm, are on those. The same seed gives the same model.",
			"conreg nmr train", "conreg nmr train --networks 4 --seed 2"),
		Flags: flags([]cli.Flag{
			seedFlag(),
			&cli.IntFlag{Name: "epochs", Usage: "go through the spectra `N` times", DefaultText: "by their number"},
			&cli.IntFlag{Name: "networks", Value: 2, Usage: "average `N` networks, trained one a core"},
			&cli.StringFlag{Name: "detail", Value: "geometry", Usage: "what the model sees: `LEVEL` is constitution, configuration or geometry"},
		}, filterFlags(), registryFlags(), jsonFlags()),
		Action: action(func(s *session) error {
			req := registry.TrainShiftsRequest{
				Filter: s.filter(), Seed: s.Uint64("seed"), Epochs: s.Int("epochs"), Networks: s.Int("networks"), Detail: s.String("detail"),
			}
			return printRows(s, rowsOf(s, api.TrainShifts, req), view[registry.TrainedNucleus]{
				columns: []string{"nucleus", "shifts", "held out", "lookup", "model", "blend"},
				cells: func(n registry.TrainedNucleus) []string {
					return []string{n.Nucleus, grouped(n.Shifts), grouped(n.HeldOut), fmt.Sprint(n.LookupError), fmt.Sprint(n.ModelError), fmt.Sprint(n.BlendError)}
				},
			})
		}),
	}
}
