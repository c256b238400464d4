package command

import (
	"fmt"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func statsCommand() *cli.Command {
	return &cli.Command{
		Name:        "stats",
		Category:    keepingGroup,
		Usage:       "count what the registry holds",
		Description: describe("Counts compounds, conformers and submissions, and the space that they take.", "conreg stats --db lab.db"),
		Flags:       flags(registryFlags(), jsonFlags()),
		Action:      action(runStats),
	}
}

func runStats(s *session) error {
	stats, err := resultOf(s, api.Stats, api.None{})
	if err != nil {
		return err
	}
	return printOne(s, stats, func(stats registry.Stats) {
		s.field("compounds", grouped(stats.Compounds))
		s.field("retired", grouped(stats.Retired))
		s.field("conformers", grouped(stats.Conformers))
		s.field("submissions", grouped(stats.Submissions))
		s.field("annotations", grouped(stats.Annotations))
		s.field("store", fmt.Sprintf("%.1f MB", float64(stats.StoreBytes)/1e6))
		s.field("indexes", fmt.Sprintf("%.1f MB", float64(stats.IndexBytes)/1e6))
		s.field("format", strconv.Itoa(stats.Format))
	})
}
