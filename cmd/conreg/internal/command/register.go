package command

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

func registerCommand() *cli.Command {
	return &cli.Command{
		Name:      "register",
		Category:  namingGroup,
		Usage:     "store structures and give them ids",
		ArgsUsage: "INPUT...",
		Description: describe("Each record is new-constitution, new-configuration, new-conformation, existing or rejected.\n"+
			"An id is printed only once it is on disk. A load that was stopped can be run again:\n"+
			"the same submission twice adds nothing. The registry is created if there is none.",
			"conreg register 'CC(=O)Oc1ccccc1C(=O)O aspirin'",
			"conreg register delivery.xlsx --dry-run",
			"conreg register library.sdf.gz --db lab.db --rejects to-repair.sdf --quiet"),
		Flags: flags([]cli.Flag{
			switchFlag("dry-run", "give the verdicts and store nothing"),
			&cli.StringFlag{Name: "rejects", Usage: "save refused records in `FILE`, for repair"},
			switchFlag("quiet", "list only rejected records, and the totals"),
		}, typedFlags(), userFlags(), registryFlags(), jsonFlags(), inputFlags()),
		Action: action(runRegister),
	}
}

func runRegister(s *session) error {
	inputs, torsions, err := s.typedInputs()
	if err != nil {
		return err
	}
	request := registry.RegisterRequest{Inputs: inputs, Torsions: torsions, Who: s.who(), DryRun: s.Bool("dry-run")}
	rejects, err := s.rejectFiles()
	if err != nil {
		return err
	}
	if rejects.first != "" {
		request.Rejects = rejects.create
	}
	target, err := s.openToRegister(request.DryRun)
	if err != nil {
		return err
	}
	totals, quiet := make(map[registry.Status]int), s.Bool("quiet")
	err = printRows(s, api.Register.Rows(s.ctx, target, request), view[registry.Verdict]{
		columns: []string{"record", "status", "id", "name", "notes"},
		cells: func(v registry.Verdict) []string {
			return []string{strconv.Itoa(v.Record), string(v.Status), cmp.Or(v.Conformer, v.ID), v.Name, entryNotes(v.Entry, v.Normalisations)}
		},
		origin: func(v registry.Verdict) registry.Origin {
			totals[v.Status]++
			return v.Origin
		},
		hidden: func(v registry.Verdict) bool { return quiet && v.Status != registry.StatusRejected },
	})
	s.screen.Notice(registerSummary(totals, time.Since(s.started), request.DryRun))
	return rejects.finish(err)
}

// openToRegister tries a dry run against an empty registry if there is none.
func (s *session) openToRegister(dryRun bool) (api.Target, error) {
	if !dryRun {
		return s.open(registry.Create)
	}
	target, err := s.open(registry.ReadOnly)
	if !errors.Is(err, registry.ErrNoRegistry) {
		return target, err
	}
	s.noticef("There is no registry at %s, so the verdicts are those of an empty one.", registry.Redact(s.String("db")))
	dir, err := os.MkdirTemp("", "conreg-empty-")
	if err != nil {
		return nil, err
	}
	defer func() { s.closers = append(s.closers, func() error { return os.RemoveAll(dir) }) }()
	empty, err := s.openRegistry(dir, s.options(registry.Create))
	return api.Local(empty), err
}

func registerSummary(totals map[registry.Status]int, took time.Duration, dryRun bool) string {
	var parts []string
	records := 0
	for _, kind := range []struct {
		status registry.Status
		label  string
	}{
		{registry.StatusNewConstitution, counted(totals[registry.StatusNewConstitution], "new constitution")},
		{registry.StatusNewConfiguration, counted(totals[registry.StatusNewConfiguration], "new configuration")},
		{registry.StatusNewConformation, counted(totals[registry.StatusNewConformation], "new conformation")},
		{registry.StatusExisting, grouped(totals[registry.StatusExisting]) + " existing"},
		{registry.StatusRejected, grouped(totals[registry.StatusRejected]) + " rejected"},
	} {
		if records += totals[kind.status]; totals[kind.status] > 0 {
			parts = append(parts, kind.label)
		}
	}
	if records == 0 {
		return "No records were registered."
	}
	summary := fmt.Sprintf("%s in %.1f s: %s.", counted(records, "record"), took.Seconds(), strings.Join(parts, ", "))
	if dryRun {
		summary += " This was a dry run: nothing was stored."
	}
	return summary
}
