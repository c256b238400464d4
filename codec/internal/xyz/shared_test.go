package xyz_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/internal/xyz"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/perceive"
	"github.com/conreg/conreg/internal/testkit"
)

func frame(m *mol.Molecule) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%d\n\n", len(m.Atoms))
	for i, at := range m.Coords {
		fmt.Fprintf(&b, "%v %.4f %.4f %.4f\n", m.Atoms[i].Element, at.X, at.Y, at.Z)
	}
	return b.String()
}

func constitution(t *testing.T, m *mol.Molecule) string {
	var namer identity.Namer
	id, err := namer.Name(m)
	if err != nil {
		t.Fatal(err)
	}
	return string(id.Constitution)
}

// TestPerceptionRates gives the figures of docs/formats.md when run with -v.
func TestPerceptionRates(t *testing.T) {
	ways := [...]string{"all atoms", "all atoms, --charge", "no hydrogens", "no hydrogens, --template"}
	for name, least := range map[string][len(ways)]float64{
		"conformers/dft.sdf.gz":      {0.995, 0.995, 0.99, 0.999},
		"crystal/hypervalent.sdf.gz": {0.96, 0.97, 0.7, 0.98},
	} {
		var right, refused [len(ways)]int
		total := 0
		eachModel(t, name, func(want *record.Record) {
			total++
			full, bare := &want.Molecule, new(mol.Molecule)
			full.FoldHydrogens(bare, nil)
			wanted := constitution(t, full)
			for way, c := range [len(ways)]struct {
				m     *mol.Molecule
				hints perceive.Hints
			}{{m: full}, {full, perceive.Hints{Charge: new((full).Charge())}}, {bare, perceive.Hints{Bare: true}}, {bare, perceive.Hints{Template: testkit.Shuffled(bare, 1)}}} {
				var got record.Record
				if err := xyz.Parse(frame(c.m), c.hints, &got); err != nil {
					refused[way]++
				} else if constitution(t, &got.Molecule) == wanted {
					right[way]++
				}
			}
		})
		for way, label := range ways {
			t.Logf("%s, %s: %d of %d right, %d refused", name, label, right[way], total, refused[way])
			if float64(right[way]) < least[way]*float64(total) {
				t.Errorf("%s, %s: %d of %d right, want a share of %v", name, label, right[way], total, least[way])
			}
		}
	}
}

func eachModel(t *testing.T, name string, visit func(*record.Record)) {
	f, err := os.Open(testkit.Shared(t, "data/"+name))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	var p input.Parser
	var rec record.Record
	for r := input.NewReader(f, name, input.Options{}); ; {
		raw, err := r.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		if err == nil {
			err = p.Parse(raw, &rec)
		}
		if err != nil {
			t.Fatal(err)
		}
		visit(&rec)
	}
}
