package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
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
	var saved []string
	if request.Rejects, err = s.rejectFiles(&saved); err != nil {
		return err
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
	if len(saved) > 0 {
		s.noticef("The rejected records are in %s.", strings.Join(saved, " and "))
	}
	return err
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

// rejectFiles names the first part as --rejects does, and later ones after it.
func (s *session) rejectFiles(saved *[]string) (func(int, string) (io.WriteCloser, error), error) {
	first := s.String("rejects")
	if first == "" {
		return nil, nil
	}
	if _, err := os.Stat(filepath.Dir(first)); err != nil {
		return nil, fmt.Errorf("--rejects: %w", err)
	}
	if s.isInput(first) {
		return nil, usagef("--rejects would overwrite the input %s; name another file", first)
	}
	return func(part int, extension string) (io.WriteCloser, error) {
		name := first
		if part > 1 {
			name = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(first, filepath.Ext(first)), part, extension)
		}
		if s.isInput(name) {
			return nil, fmt.Errorf("%s is an input; give --rejects another name", name)
		}
		*saved = append(*saved, name)
		return os.Create(name)
	}, nil
}

func (s *session) isInput(path string) bool {
	target, err := os.Stat(path)
	if err != nil {
		return false
	}
	for _, arg := range s.Args().Slice() {
		info, err := os.Stat(arg)
		if stdin, ok := s.App.Reader.(*os.File); ok && arg == "-" {
			info, err = stdin.Stat()
		}
		if err == nil && os.SameFile(info, target) {
			return true
		}
	}
	return false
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
