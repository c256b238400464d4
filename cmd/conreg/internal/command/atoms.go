package command

import (
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/registry"
)

// atomList reads a flag's numbers and ranges, as in 1,4-9.
func (s *session) atomList(flag string) (atoms []int, err error) {
	for _, item := range strings.FieldsFunc(s.String(flag), func(r rune) bool { return r == ',' || r == ' ' }) {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.ParseInt(from, 10, 16)
		last, lastErr := strconv.ParseInt(to, 10, 16)
		if firstErr != nil || lastErr != nil || last < first {
			return nil, usagef("--%s takes atom numbers and ranges, such as 1,4-9, not %q", flag, item)
		}
		for n := first; n <= last; n++ {
			atoms = append(atoms, int(n))
		}
		slices.Sort(atoms)
		atoms = slices.Compact(atoms)
	}
	return atoms, nil
}

// readDashed fills atoms from text such as 1-2-3-4, and reports whether it could.
func readDashed(text string, atoms []int) bool {
	numbers := strings.Split(text, "-")
	if len(numbers) != len(atoms) {
		return false
	}
	for i, number := range numbers {
		var err error
		if atoms[i], err = strconv.Atoi(number); err != nil || atoms[i] < 1 {
			return false
		}
	}
	return true
}

// typedFlags are for commands that call session.typedInputs.
func typedFlags() []cli.Flag {
	return []cli.Flag{&cli.StringSliceFlag{Name: "torsion", Usage: "give a bond its IUPAC torsion, as `1-2-3-4=60`, anti, gauche+, gauche-, syn or free"}}
}

func (s *session) typedTorsions(flag string) (torsions []registry.Torsion, err error) {
	for _, text := range s.StringSlice(flag) {
		t, err := registry.ParseTorsion(text)
		if err != nil {
			return nil, err
		}
		torsions = append(torsions, t)
	}
	return torsions, nil
}

// typedInputs returns the inputs, and the torsions that are typed for each of their records.
func (s *session) typedInputs() ([]registry.Input, []registry.Torsion, error) {
	torsions, err := s.typedTorsions("torsion")
	if err != nil {
		return nil, nil, err
	}
	inputs, err := s.inputs()
	return inputs, torsions, err
}
