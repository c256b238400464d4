package identity_test

import (
	"bufio"
	"compress/gzip"
	"os"
	"testing"

	"github.com/conreg/conreg/codec/key"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/testkit"
)

func name(t testing.TB, m *mol.Molecule) *identity.Identity {
	t.Helper()
	id, err := new(identity.Namer).Name(m)
	if err != nil {
		t.Fatalf("%s: %v", smiles.String(m), err)
	}
	return id
}

func keyOf(id *identity.Identity) string { return key.Configuration(id.Constitution, id.Configuration) }

func smilesOf(id *identity.Identity) string {
	m := id.Molecule.Clone()
	new(aromatic.Perceiver).Perceive(m)
	return smiles.String(m)
}

// compounds returns every nth compound of the shared collection that is valid.
func compounds(t testing.TB, nth int) (out []*mol.Molecule) {
	f, err := os.Open(testkit.Shared(t, "data/compounds.smi.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	z, err := gzip.NewReader(f)
	if err != nil {
		t.Fatal(err)
	}
	for lines, i := bufio.NewScanner(z), 0; lines.Scan(); i++ {
		if i%nth != 0 {
			continue
		}
		if m, err := smiles.Parse(lines.Text()); err == nil {
			out = append(out, m)
		}
	}
	return out
}
