package command

import (
	"io"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/registry"
)

func backupCommand() *cli.Command {
	return &cli.Command{
		Name:      "backup",
		Category:  keepingGroup,
		Usage:     "copy the registry to one file, for restore",
		ArgsUsage: "FILE",
		Description: describe("The copy is of one moment, and has a checksum. FILE is gzipped if it ends in .gz, and\n"+
			"- is standard output. To back up a registry that is being served, give --db its URL.",
			"conreg backup lab.backup.gz --db lab.db"),
		Flags:  registryFlags(),
		Action: action(runBackup),
	}
}

func runBackup(s *session) error {
	args, err := s.arguments(1, 1)
	if err != nil {
		return err
	}
	reg, err := s.open(registry.ReadOnly)
	if err != nil {
		return err
	}
	return s.writeTo(args[0], func(w io.Writer) error { return reg.Backup(s.ctx, w) })
}

func restoreCommand() *cli.Command {
	return &cli.Command{
		Name:      "restore",
		Category:  keepingGroup,
		Usage:     "make a registry from a backup",
		ArgsUsage: "FILE",
		Description: describe("--db must name a new or empty directory. The backup is verified first, and the\n"+
			"indexes are rebuilt when they are first needed.", "conreg restore lab.backup.gz --db restored.db"),
		Flags:  registryFlags(),
		Action: action(runRestore),
	}
}

func runRestore(s *session) error {
	args, err := s.arguments(1, 1)
	if err != nil {
		return err
	}
	if strings.Contains(s.String("db"), "://") {
		return usagef("restore needs a directory as --db; `conreg migrate` then moves it to PostgreSQL")
	}
	source := s.App.Reader
	if args[0] != "-" {
		f, err := os.Open(args[0])
		if err != nil {
			return err
		}
		defer f.Close()
		source = f
	}
	if err := registry.Restore(s.ctx, s.String("db"), text.Decompress(source)); err != nil {
		return err
	}
	s.noticef("Restored into %s.", s.String("db"))
	return nil
}
