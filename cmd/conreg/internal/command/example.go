package command

import (
	"fmt"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

// exampleFlags are for commands that call session.example.
func exampleFlags() []cli.Flag {
	const group = "Shape by example, when QUERY is a 3D structure"
	return []cli.Flag{
		&cli.IntFlag{Name: "min-shells", Usage: "conformers that share at least `K` of its 4 shells", DefaultText: "none", Category: group},
		&cli.Float64Flag{Name: "within", Usage: "conformers whose torsions are all within `DEG` of its own", DefaultText: "any", Category: group},
		&cli.BoolFlag{Name: "mirror", Usage: "admit its mirror image too", DisableDefaultText: true, Category: group},
		&cli.StringFlag{Name: "atoms", Usage: "take only the atoms in `LIST`, such as 1,4-9", Category: group},
		&cli.StringSliceFlag{Name: "ignore", Usage: "let the torsion of `BOND`, such as 2-3, match anything; may be repeated", Category: group},
	}
}

// example returns nil unless a shape by example is asked for.
func (s *session) example() (x *registry.Example, err error) {
	if !s.IsSet("min-shells") && !s.IsSet("within") {
		for _, name := range [...]string{"mirror", "atoms", "ignore"} {
			if s.IsSet(name) {
				return nil, usagef("--%s goes with a shape by example; say how close with --min-shells or --within", name)
			}
		}
		return nil, nil
	}
	x = &registry.Example{MinShells: s.Int("min-shells"), Mirror: s.Bool("mirror")}
	x.Within = s.optionalFloat("within")
	for _, text := range s.StringSlice("ignore") {
		var bond [2]int
		if !readDashed(text, bond[:]) {
			return nil, usagef("--ignore takes the two atoms of a bond, such as 2-3, not %q", text)
		}
		x.Ignore = append(x.Ignore, bond)
	}
	x.Atoms, err = s.atomList("atoms")
	return x, err
}

// resemblanceCells returns a hit's shells and deviation, or two empty cells.
func resemblanceCells(l *registry.Resemblance) (shells, deviation string) {
	if l == nil {
		return "", ""
	}
	deviation = fmt.Sprintf("%.1f", l.Deviation)
	if l.Mirrored {
		deviation += " mirrored"
	}
	if l.Unspecified > 0 {
		deviation += fmt.Sprintf(" (%d unspecified)", l.Unspecified)
	}
	return strconv.Itoa(l.Shells), deviation
}
