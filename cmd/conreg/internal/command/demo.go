package command

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/fixtures/demo"
	"github.com/conreg/conreg/internal/place"
)

// demoSteps are command lines, less --db.
var demoSteps = []struct {
	remark string
	words  []string
}{
	{"Register some known compounds.", []string{"register", "compounds.smi"}},
	{"Other drawings of them are caught, and relatives are named.", []string{"register", "redrawn.smi"}},
	{"3D models are kept as conformers of their compounds.", []string{"register", "conformers.sdf"}},
	{"Search by substructure and shape: N-C-C-O with a gauche torsion.", []string{"search", "NCCO", "--torsion", "1-2-3-4=gauche"}},
	{"Rank a compound's conformers beside a typed torsion.", []string{"near", "NCCO", "--torsion", "1-2-3-4=65"}},
	{"Assigned spectra come in with their compounds.", []string{"register", "solvents.csv", "--quiet"}},
	{"A peak list finds them again.", []string{"nmr", "search", "171.2, 60.4, 21.0, 14.2", "--limit", "1"}},
}

func demoCommand() *cli.Command {
	return &cli.Command{
		Name:     "demo",
		Category: namingGroup,
		Usage:    "show the main job on a few known compounds",
		Description: describe("Registers compounds and conformers, catches duplicates and searches by shape, in a\n"+
			"registry that is then removed unless --db names a place for it.", "conreg demo", "conreg demo --db demo.db"),
		Flags:  []cli.Flag{&cli.StringFlag{Name: "db", Usage: "keep the registry in the new `DIRECTORY`"}},
		Action: action(runDemo),
	}
}

func runDemo(s *session) (err error) {
	if _, err := s.arguments(0, 0); err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "conreg-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	db := s.String("db")
	if db == "" {
		db = filepath.Join(dir, "demo.db")
	} else if _, err := os.Stat(db); err == nil || !place.IsDirectory(db) {
		// Ids are for good, so demo compounds must never enter a real registry.
		return usagef("the demo needs a directory that does not exist yet")
	}
	if db, err = filepath.Abs(db); err != nil {
		return err
	}
	home, err := os.Getwd()
	if err != nil {
		return err
	}
	// The steps run among their files, so that the history shows plain names.
	if err := errors.Join(os.CopyFS(dir, demo.Files), os.Chdir(dir)); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.Chdir(home)) }()
	for _, step := range demoSteps {
		shown := slices.Clone(step.words)
		for i, word := range shown {
			if strings.Contains(word, " ") {
				shown[i] = "'" + word + "'"
			}
		}
		if _, err := fmt.Fprintf(s.App.Writer, "\n# %s\n$ conreg %s\n", step.remark, strings.Join(shown, " ")); err != nil {
			return err
		}
		args := slices.Concat([]string{"conreg"}, step.words, []string{"--db", db})
		if Run(s.ctx, args, s.App.Reader, s.App.Writer, s.App.ErrWriter) != statusOK {
			return errReported
		}
	}
	return nil
}
