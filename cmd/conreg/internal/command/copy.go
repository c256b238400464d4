package command

import (
	"errors"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

func dumpCommand() *cli.Command {
	return &cli.Command{
		Name:     "dump",
		Category: keepingGroup,
		Usage:    "write the whole registry as text, for load",
		Description: describe("Writes every compound, conformer, submission, annotation and spectrum with its id and\n"+
			"history, and the trained shift model, as JSON Lines with checksums.",
			"conreg dump --db lab.db -o lab.dump.gz"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to `FILE`, gzipped if its name ends in .gz"},
		}, registryFlags()),
		Action: action(runDump),
	}
}

func runDump(s *session) error {
	if _, err := s.arguments(0, 0); err != nil {
		return err
	}
	reg, err := s.openSource(s.String("db"))
	if err != nil {
		return err
	}
	defer s.screen.Progress(nil)
	var copied registry.Copied
	err = s.writeOutput(func(out io.Writer) (err error) {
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
		Flags:  flags(registryFlags(), jsonFlags()),
		Action: action(runLoad),
	}
}

func runLoad(s *session) error {
	args, err := s.arguments(1, 1)
	if err != nil {
		return err
	}
	in := registry.Files(args[0])[0]
	if args[0] == "-" {
		in = registry.Input{Name: "standard input", Reader: s.App.Reader}
	}
	s.showRows()
	copied, err := registry.Load(s.ctx, s.String("db"), in, s.options(registry.Create))
	return s.printCopy("loaded", copied, err)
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
			"conreg migrate lab.db postgres://conreg@localhost/lab"),
		Flags:  flags(slices.DeleteFunc(registryFlags(), func(f cli.Flag) bool { return f.Names()[0] != "wait" }), jsonFlags()),
		Action: action(runMigrate),
	}
}

func runMigrate(s *session) error {
	args, err := s.arguments(2, 2)
	if err != nil {
		return err
	}
	reg, err := s.openSource(args[0])
	if errors.Is(err, registry.ErrNoRegistry) {
		return errors.New("no registry at " + registry.Redact(args[0]))
	} else if err != nil {
		return err
	}
	copied, err := reg.Migrate(s.ctx, args[1])
	return s.printCopy("migrated", copied, err)
}

// openSource opens a registry itself, since a server does not hand out its whole store.
func (s *session) openSource(place string) (*registry.Registry, error) {
	reg, err := registry.Open(s.ctx, place, s.options(registry.ReadOnly))
	if err == nil {
		s.closers = append(s.closers, reg.Close)
	}
	return reg, err
}

func (s *session) printCopy(verb string, copied registry.Copied, err error) error {
	if s.screen.Progress(nil); err != nil {
		return err
	}
	return printOne(s, copied, func(c registry.Copied) { s.linef("%s %s", verb, describeCopy(c)) })
}

func describeCopy(c registry.Copied) string {
	return counted(c.Compounds, "compound") + " in " + counted(c.Records, "stored record")
}
