package command

import (
	"io"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
)

func backupCommand() *cli.Command {
	return &cli.Command{
		Name:     "backup",
		Category: keepingGroup,
		Usage:    "copy the registry to one file, for restore",
		Description: describe("The copy is of one moment, and has a checksum. To back up a registry that is being\n"+
			"served, give --db its URL.",
			"conreg backup --db lab.db -o lab.backup.gz"),
		Flags:  flags([]cli.Flag{outputFlag("")}, registryFlags()),
		Action: action(runBackup),
	}
}

func runBackup(s *session) error {
	if s.String("output") == "" {
		return usagef("backup needs -o FILE, or -o - for standard output")
	}
	parts := rowsOf(s, api.Backup, api.None{})
	return s.writeTo(s.String("output"), func(w io.Writer) error {
		for part, err := range parts {
			if err == nil {
				_, err = w.Write(part.Data)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}
