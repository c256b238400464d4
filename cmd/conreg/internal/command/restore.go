package command

import (
	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/internal/place"
	"github.com/conreg/conreg/registry"
)

func restoreCommand() *cli.Command {
	return &cli.Command{
		Name:      "restore",
		Category:  keepingGroup,
		Usage:     "make a registry from a backup",
		ArgsUsage: "BACKUP",
		Description: describe("BACKUP is a file (also gzipped), or - for standard input. --db must name a new or empty directory.\n"+
			"The backup is verified first, and the indexes are rebuilt when they are first needed.", "conreg restore lab.backup.gz --db restored.db"),
		Flags:  []cli.Flag{dbFlag("the new registry's `DIRECTORY`")},
		Action: action(runRestore),
	}
}

func runRestore(s *session) error {
	args, err := s.arguments(1, 1)
	if err != nil {
		return err
	}
	if !place.IsDirectory(s.String("db")) {
		return usagef("restore needs a directory as --db; `conreg migrate` then moves it to PostgreSQL")
	}
	in, err := s.stream(args[0])
	if err != nil {
		return err
	}
	if err := registry.Restore(s.ctx, s.String("db"), in.Reader); err != nil {
		return err
	}
	s.noticef("Restored into %s.", s.String("db"))
	return nil
}
