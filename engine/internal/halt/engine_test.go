package halt_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/salts"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/parent"
	"github.com/conreg/conreg/engine/relate"
	"github.com/conreg/conreg/engine/tautomer"
	"github.com/conreg/conreg/internal/testkit"
)

// countdown is cancelled once it has been polled so many times.
type countdown struct {
	context.Context
	polls, limit int
}

func (c *countdown) Err() error {
	c.polls++
	if c.polls > c.limit {
		return context.Canceled
	}
	return nil
}

// job does some long work on workspaces that it keeps, and returns the answer as text.
type job func(ctx context.Context) (string, error)

func standard(text string) *mol.Molecule {
	return testkit.Must(new(identity.Namer).Name(smiles.MustParse(text))).Molecule
}

// tube returns a square net of carbons, rolled up, with a silicon to spoil its symmetry.
func tube(round, rows int32) *mol.Molecule {
	m := new(mol.Molecule)
	for v := range round * rows {
		m.Atoms = append(m.Atoms, mol.Atom{Element: mol.C})
		m.Bonds = append(m.Bonds, mol.Bond{A: v, B: v/round*round + (v+1)%round, Order: 1})
		if v >= round {
			m.Bonds = append(m.Bonds, mol.Bond{A: v - round, B: v, Order: 1})
		}
	}
	m.Atoms[0].Element = mol.Si
	m.Link()
	return m
}

func naming(text string) job {
	var namer identity.Namer
	m := smiles.MustParse(text)
	return func(ctx context.Context) (string, error) {
		namer.SetContext(ctx)
		id, err := namer.Name(m)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("%x %x %v", id.Constitution, id.Configuration, id.Molecule.Bonds), nil
	}
}

func namingShape(text string) job {
	var namer identity.Namer
	id := testkit.Must(namer.Name(smiles.MustParse(text)))
	return func(ctx context.Context) (string, error) {
		namer.SetContext(ctx)
		frame, err := id.Frame()
		if err != nil {
			return "", err
		}
		conformation, _, err := frame.Name(frame.Blank(nil), id.Stereo)
		if err != nil {
			return "", err
		}
		return fmt.Sprint(conformation.Code), nil
	}
}

func namingTautomers(text string) job {
	var namer tautomer.Namer
	m := standard(text)
	return func(ctx context.Context) (string, error) {
		namer.SetContext(ctx)
		name, err := namer.Name(m)
		return string(name), err
	}
}

func findingParent(text string) job {
	var finder parent.Finder
	m := standard(text)
	return func(ctx context.Context) (string, error) {
		finder.SetContext(ctx)
		p, changes, err := finder.Find(m, salts.List())
		if err != nil {
			return "", err
		}
		return fmt.Sprint(p.Atoms, p.Bonds, changes), nil
	}
}

func relating(first, second string) job {
	var comparer relate.Comparer
	a, b := standard(first), standard(second)
	return func(ctx context.Context) (string, error) {
		comparer.SetContext(ctx)
		relation, err := comparer.Stereo(a, b)
		if err != nil {
			return "", err
		}
		return relation.String(), nil
	}
}

func TestLongWorkStopsAndCanStartAgain(t *testing.T) {
	const left, right = "([C@H](F)Cl)", "([C@@H](F)Cl)"
	tertButyls := "N" + strings.Repeat("C(C(C)(C)C)", 200) + "O"
	star := "[W]" + strings.Repeat(left, 4) + strings.Repeat(right, 4)
	for name, start := range map[string]func() job{
		"numbering":     func() job { return naming(tertButyls) },
		"rings":         func() job { return naming(smiles.String(tube(20, 30))) },
		"charges":       func() job { return naming("C" + strings.Repeat("C(=O)[N-]", 400) + "C") },
		"fixed bonds":   func() job { return naming("O=C1/C=C/" + strings.Repeat("C=C", 300) + "C=C1") },
		"configuration": func() job { return naming(star) },
		"conformation":  func() job { return namingShape("[W]" + strings.Repeat("(CCC)", 7)) },
		"tautomer":      func() job { return namingTautomers(tertButyls) },
		"parent":        func() job { return findingParent(tertButyls + ".[Na+].[Cl-].C[NH3+]") },
		"relation":      func() job { return relating(star, "[W]"+strings.Repeat(left, 7)+right) },
	} {
		t.Run(name, func(t *testing.T) {
			whole := &countdown{Context: t.Context(), limit: muchWork}
			want := testkit.Must(start()(whole))
			if whole.polls < 6 {
				t.Fatalf("the context was polled only %d times", whole.polls)
			}
			for _, limit := range []int{0, whole.polls / 3, whole.polls * 2 / 3, whole.polls - 1} {
				run := start()
				ctx := &countdown{Context: t.Context(), limit: limit}
				got, err := run(ctx)
				if !errors.Is(err, context.Canceled) || got != "" || ctx.polls != limit+1 {
					t.Errorf("cancelled after %d polls: %d polls, %d bytes, error %v", limit, ctx.polls, len(got), err)
				}
				if got, err := run(t.Context()); err != nil || got != want {
					t.Errorf("cancelled after %d polls: the next answer differs, with error %v", limit, err)
				}
			}
		})
	}
}
