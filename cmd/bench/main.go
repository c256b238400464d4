// Command bench measures how conreg scales. It grows a corpus of compounds and
// one of conformers, runs conreg as whole processes on both sizes of each, and
// prints Markdown tables, with RDKit's figures beside them if it is installed.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"
)

// The parts of a run.
const (
	compoundsPart  = "compounds"
	conformersPart = "conformers"
	ensemblePart   = "ensemble"
	rdkitPart      = "rdkit"
)

var allParts = []string{compoundsPart, conformersPart, ensemblePart, rdkitPart}

// options are the flags.
type options struct {
	smiles, queries, conformers string
	smarts                      bool
	binary, python, work        string
	parts                       []string
	seed                        uint64
	factor, ensemble            int
	sample, runs, rdkitLimit    int
}

type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := newApp(os.Stdout, os.Stderr).RunContext(ctx, os.Args)
	stop()
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "bench:", err)
	if errors.As(err, new(usageError)) {
		os.Exit(2)
	}
	os.Exit(1)
}

func newApp(stdout, stderr io.Writer) *cli.App {
	var o options
	return &cli.App{
		Name:      "bench",
		Usage:     "measure how conreg scales, beside RDKit if it is installed",
		UsageText: "go run ./cmd/bench [options]",
		Description: "Prints Markdown tables. The exit status is 1 if a target is missed. With no input it takes\n" +
			"that of " + sharedData + ". Run it on an idle machine.\n\nExamples:\n" +
			"  go run ./cmd/bench --smiles library.smi.gz --queries fragments.smi\n" +
			"  go run ./cmd/bench --parts ensemble --ensemble 1000000",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "smiles", Destination: &o.smiles, Usage: "the compounds, as a SMILES `FILE`, also gzipped"},
			&cli.StringFlag{Name: "queries", Destination: &o.queries, Usage: "a `FILE` with a query on each line, or with smiles or smarts, a tab and the query"},
			&cli.BoolFlag{Name: "smarts", Destination: &o.smarts, Usage: "read lines that do not name their kind as SMARTS", DisableDefaultText: true},
			&cli.StringFlag{Name: "conformers", Destination: &o.conformers, Usage: "3D models, as an SD `FILE`", DefaultText: "built from some of the compounds"},
			&cli.StringFlag{Name: "parts", Value: strings.Join(allParts, ","), Usage: "run only the parts in `LIST`"},
			&cli.IntFlag{Name: "factor", Destination: &o.factor, Value: 10, Usage: "make the large size `N` times the small one"},
			&cli.Uint64Flag{Name: "seed", Destination: &o.seed, Value: 1, Usage: "grow from the random seed `S`"},
			&cli.IntFlag{Name: "ensemble", Destination: &o.ensemble, Value: 100_000, Usage: "give one compound `N` conformers"},
			&cli.IntFlag{Name: "sample", Destination: &o.sample, Value: 150, Usage: "time `N` of the queries one by one; 0 means all"},
			&cli.IntFlag{Name: "runs", Destination: &o.runs, Value: 21, Usage: "repeat a short command `N` times"},
			&cli.IntFlag{Name: "rdkit-limit", Destination: &o.rdkitLimit, Value: 120_000, Usage: "of a larger corpus, RDKit only registers a sample of `N` records; 0 means no limit"},
			&cli.StringFlag{Name: "work", Destination: &o.work, Usage: "work in the new or empty `DIRECTORY`, and keep the corpora and registries", DefaultText: "a temporary one"},
			&cli.StringFlag{Name: "bin", Destination: &o.binary, Value: filepath.Join("bin", "conreg"), Usage: "the conreg `PROGRAM`"},
			&cli.StringFlag{Name: "python", Destination: &o.python, Usage: "the Python `PROGRAM` that has RDKit", DefaultText: "the first python3 on PATH that has it"},
		},
		Writer: stdout, ErrWriter: stderr, HideHelpCommand: true,
		OnUsageError: func(_ *cli.Context, err error, _ bool) error { return usagef("%w; see --help", err) },
		Action: func(c *cli.Context) error {
			if c.NArg() > 0 {
				return usagef("%q is no option; give files with --smiles, --queries and --conformers", c.Args().First())
			}
			o.parts = strings.Split(c.String("parts"), ",")
			if err := o.complete(); err != nil {
				return err
			}
			return run(c.Context, o, stdout, stderr)
		},
	}
}

// sharedData holds the default input, seen from the root of a checkout.
const sharedData = "../shared/data"

func (o *options) has(part string) bool { return slices.Contains(o.parts, part) }

// complete fills in the default input, and checks all that can be checked before the work begins.
func (o *options) complete() error {
	for _, part := range o.parts {
		if !slices.Contains(allParts, part) {
			return usagef("there is no part %q; choose from %s", part, strings.Join(allParts, ", "))
		}
	}
	if _, err := os.Stat(sharedData); err == nil && o.smiles == "" {
		if o.queries == "" {
			o.queries = sharedData + "/queries.tsv"
		}
		if o.conformers == "" {
			o.conformers = sharedData + "/conformers/ff.sdf.gz"
		}
		o.smiles = sharedData + "/compounds.smi.gz"
	}
	switch {
	case !o.has(compoundsPart) && !o.has(conformersPart) && !o.has(ensemblePart):
		return usagef("rdkit only runs beside another part; name one, as in --parts compounds,rdkit")
	case o.has(compoundsPart) && (o.smiles == "" || o.queries == ""):
		return usagef("give a SMILES file and a file of substructure queries: make bench SMILES=FILE QUERIES=FILE, or --smiles FILE --queries FILE")
	case o.has(conformersPart) && o.smiles == "" && o.conformers == "":
		return usagef("give 3D models with --conformers FILE, or compounds to build them from with --smiles FILE")
	case o.factor < 2 || o.runs < 1 || o.sample < 0 || o.rdkitLimit < 0:
		return usagef("--factor is at least 2, --runs at least 1, and --sample and --rdkit-limit at least 0")
	case o.has(ensemblePart) && o.ensemble < o.factor:
		return usagef("--ensemble is the large size, so it is at least --factor, which is %d", o.factor)
	}
	for _, path := range []string{o.smiles, o.queries, o.conformers} {
		if _, err := os.Stat(path); path != "" && err != nil {
			return err
		}
	}
	return nil
}
