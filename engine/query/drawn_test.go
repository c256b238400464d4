package query_test

import (
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/query"
)

func TestOnlyAChargeMovedKeepsItsDrawing(t *testing.T) {
	for _, c := range []struct {
		drawings []string
		kept     int
	}{
		{[]string{"CN(=O)=O", "C[N+]([O-])=O"}, 0},
		{[]string{"O=N1=CC=CC=C1", "[O-][N+]1=CC=CC=C1"}, 0},
		{[]string{"CP(C)(C)=C", "C[P+](C)(C)[CH2-]"}, 0},
		{[]string{"CN=[N+]=[N-]", "C[N-][N+]#N", "CN=N#N"}, 0},
		{[]string{"CS(=O)(=O)[N-]C", "CS(=O)([O-])=NC", "C[S+2]([O-])([O-])[N-]C"}, 0},
		{[]string{"CC(=O)[O-]", "CC([O-])=O"}, 0},
		{[]string{"C[n+]1ccn(CC)c1", "Cn1cc[n+](CC)c1"}, 0},
		{[]string{"CC(=[NH2+])NC", "CC(N)=[NH+]C"}, 1},
		{[]string{"C[N+](C)=C1C=CN(C)C=C1", "CN(C)c1cc[n+](C)cc1"}, 1},
		{[]string{"O=CC=[N+]1C=CN(C)[C-]1C"}, 1},
		{[]string{"[H]C([H])=C([H])[O-]", "[CH2-]C=O"}, 1},
	} {
		kept := 0
		for _, text := range c.drawings {
			m := smiles.MustParse(text)
			id, err := new(identity.Namer).Name(m)
			if err != nil {
				t.Fatal(err)
			}
			if form := query.DrawnForm(id.Molecule, m, id.Order); form != nil {
				if kept++; form.Validate() != nil || form.Charge() != m.Charge() || smiles.String(form) == smiles.String(id.Molecule) {
					t.Errorf("%s is searched as %s", text, smiles.String(form))
				}
			}
		}
		if kept != c.kept {
			t.Errorf("%v: %d kept, want %d", c.drawings, kept, c.kept)
		}
	}
}
