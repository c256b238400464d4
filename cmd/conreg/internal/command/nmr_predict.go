package command

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func nmrPredictCommand() *cli.Command {
	return &cli.Command{
		Name:      "predict",
		Usage:     "predict chemical shifts",
		ArgsUsage: "INPUT|ID...",
		Description: describe("Gives every site a shift, an uncertainty that holds about two errors in three, and its\n"+
			"evidence: how many shells the nearest stored nuclei share with it, how many those are,\n"+
			"and their compounds. A proton is listed under the atom that bears it; a ? says that\n"+
			"hydrogens a and b may be the other way round.",
			"conreg nmr predict 'CC(=O)Oc1ccccc1C(=O)O'", "conreg nmr predict ethanol.mol --nucleus 13C --svg ethanol.svg"),
		Flags: flags([]cli.Flag{
			nucleiFlag("13C"),
			svgFlag("the first structure beside its spectrum"),
		}, shiftSourceFlags(), inputFlags(), registryFlags(), jsonFlags()),
		Action: action(runNMRPredict),
	}
}

func runNMRPredict(s *session) error {
	subjects, err := s.subjects()
	if err != nil {
		return err
	}
	file, err := s.svgName("svg")
	if err != nil {
		return err
	}
	picture := ""
	predicted := rowsOf(s, api.PredictShifts, registry.PredictShiftsRequest{Subjects: subjects, ShiftSources: s.shiftSources(), Nuclei: s.nuclei(), SVG: file != ""})
	err = printRows(s, func(yield func(registry.PredictedSite, error) bool) {
		for row, err := range predicted {
			picture, row.SVG = cmp.Or(picture, row.SVG), ""
			if (file != "-" || err != nil || row.Error != "") && !yield(row, err) || file == "-" && picture != "" {
				return
			}
		}
	}, view[registry.PredictedSite]{
		columns: []string{"record", "name", "nucleus", "atom", "n", "shift", "±", "method", "shells", "references", "from"},
		cells:   predictedCells,
		origin:  func(row registry.PredictedSite) registry.Origin { return row.Origin },
	})
	if picture == "" {
		return err
	}
	return cmp.Or(s.writeSVG(file, picture), err)
}

func predictedCells(row registry.PredictedSite) []string {
	cells := []string{whose(row.Origin, row.ID), row.Name}
	if row.Prediction == nil {
		return cells
	}
	const shown = 3
	atom, from := row.Label(), strings.Join(row.From[:min(shown, len(row.From))], " ")
	if row.Interchangeable {
		atom += "?"
	}
	if row.Compounds > shown {
		from += fmt.Sprintf(" +%d", row.Compounds-shown)
	}
	return append(cells, row.Nucleus, atom, strconv.Itoa(row.Count), ppm(row.Nucleus, row.Shift), ppm(row.Nucleus, row.Uncertainty),
		row.Method, strconv.Itoa(row.Shells), strconv.Itoa(row.References), from)
}
