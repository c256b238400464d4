package command

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

// storeFlags are for commands that work on a store itself, and not through a server.
func storeFlags() []cli.Flag {
	return []cli.Flag{dbFlag("the registry's `DIRECTORY`, or a postgres:// URL"), waitFlag()}
}

func dumpCommand() *cli.Command {
	return &cli.Command{
		Name:     "dump",
		Category: keepingGroup,
		Usage:    "write the whole registry as text, for load",
		Description: describe("Writes every compound, conformer, submission, annotation and spectrum with its id and\n"+
			"history, and the trained shift model, as JSON Lines with checksums.",
			"conreg dump --db lab.db -o lab.dump.gz"),
		Flags:  flags([]cli.Flag{outputFlag("-")}, storeFlags()),
		Action: action(runDump),
	}
}

func runDump(s *session) error {
	reg, err := s.openRegistry(s.String("db"), s.options(registry.ReadOnly))
	if err != nil {
		return err
	}
	defer s.screen.Progress(nil)
	var copied registry.Copied
	err = s.writeTo(s.String("output"), func(out io.Writer) (err error) {
		copied, err = reg.Dump(s.ctx, out)
		return err
	})
	if err == nil {
		s.noticef("Dumped %s.", describeCopy(copied))
	}
	return err
}

func loadCommand() *cli.Command {
	return &cli.Command{
		Name:      "load",
		Category:  keepingGroup,
		Usage:     "make a registry from the output of dump",
		ArgsUsage: "DUMP",
		Description: describe("DUMP is a file (also gzipped), or - for standard input. The registry must be new or empty.\n"+
			"A dump that was cut or altered is refused. If a load stops, run it again to complete it.",
			"conreg load lab.dump.gz --db copy.db"),
		Flags:  flags(storeFlags(), jsonFlags()),
		Action: action(runLoad),
	}
}

func runLoad(s *session) error {
	args, err := s.arguments(1, 1)
	if err != nil {
		return err
	}
	in, err := s.stream(args[0])
	if err = cmp.Or(err, s.refuseServer(s.String("db"))); err != nil {
		return err
	}
	s.showRows()
	copied, err := registry.Load(s.ctx, s.String("db"), in, s.options(registry.Create))
	return s.printCopy("Loaded", copied, err)
}

func migrateCommand() *cli.Command {
	return &cli.Command{
		Name:      "migrate",
		Category:  keepingGroup,
		Usage:     "copy a registry into PostgreSQL, or out of it",
		ArgsUsage: "FROM TO",
		Description: describe("FROM and TO are each a directory or a postgres:// URL. Ids, history, spectra and the\n"+
			"shift model are kept, and FROM is left as it is. TO must be new or empty. If a migration\n"+
			"stops, run it again to complete it.",
			"conreg migrate lab.db postgres:///lab"),
		Flags:  flags([]cli.Flag{waitFlag()}, jsonFlags()),
		Action: action(runMigrate),
	}
}

func runMigrate(s *session) error {
	args, err := s.arguments(2, 2)
	if err != nil {
		return err
	}
	reg, err := s.openRegistry(args[0], s.options(registry.ReadOnly))
	if errors.Is(err, registry.ErrNoRegistry) {
		return fmt.Errorf("no registry at %s: FROM is the one that exists, and TO the new one", registry.Redact(args[0]))
	} else if err = cmp.Or(err, s.refuseServer(args[1])); err != nil {
		return err
	}
	copied, err := reg.Migrate(s.ctx, args[1])
	return s.printCopy("Migrated", copied, err)
}

func (s *session) printCopy(verb string, copied registry.Copied, err error) error {
	if s.screen.Progress(nil); err != nil {
		return err
	}
	return printOne(s, copied, func(c registry.Copied) { s.noticef("%s %s.", verb, describeCopy(c)) })
}

func describeCopy(c registry.Copied) string {
	return counted(c.Compounds, "compound") + " in " + counted(c.Records, "stored record")
}
