package command

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:     "check",
		Category: keepingGroup,
		Usage:    "verify the store and the indexes",
		Description: describe("Reads every record against its checksum and its keys, and holds the indexes against the\n"+
			"store. A faulty index is rebuilt. The exit status is 1 if the store itself has a fault.\n"+
			"Records that --deep finds to be read differently now are no fault; see refile.",
			"conreg check --db lab.db --deep"),
		Flags: flags([]cli.Flag{
			switchFlag("deep", "also derive every key again from the original text"),
		}, registryFlags(), jsonFlags()),
		Action: action(runCheck),
	}
}

func runCheck(s *session) error {
	report, err := resultOf(s, api.Check, registry.CheckRequest{Deep: s.Bool("deep")})
	if err == nil {
		err = printOne(s, report, s.printCheck)
	}
	if err == nil && !report.OK {
		err = fmt.Errorf("%s found; restore the registry from a backup or a dump", counted(report.FaultCount, "fault"))
	}
	return err
}

func (s *session) printCheck(report registry.CheckReport) {
	for _, fault := range report.Faults {
		s.linef("fault: %s", fault)
	}
	if report.FaultCount > len(report.Faults) {
		s.noticef("The list was cut at %s.", grouped(len(report.Faults)))
	}
	for _, difference := range report.ReadDifferently {
		s.linef("read differently now: %s", difference)
	}
	if n := report.ReadDifferentlyCount; n > 0 {
		s.noticef("This version reads %s differently. That is no damage; `conreg refile` shows what would put it right.",
			counted(n, "record"))
	}
	for _, fault := range report.Rebuilt {
		s.linef("rebuilt: %s", fault)
	}
	if !report.OK {
		return
	}
	indexes := ""
	if len(report.Indexes) > 0 {
		indexes = "; indexes: " + strings.Join(report.Indexes, ", ")
	}
	s.linef("ok: %s%s", counted(report.Records, "stored record"), indexes)
}
