package salts

import (
	"os"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/parent"
)

func TestEveryEntryComesOffUnderItsOwnName(t *testing.T) {
	var namer identity.Namer
	var finder parent.Finder
	for _, members := range classes {
		for _, s := range members {
			id, err := namer.Name(smiles.MustParse("FCCF." + s.smiles))
			if err != nil {
				t.Fatal(err)
			}
			_, changes, err := finder.Find(id.Molecule, List())
			if err != nil || len(changes) != 1 || changes[0].String() != "removed "+s.name {
				t.Errorf("%s: %v, error %v", s.name, changes, err)
			}
		}
	}
}

func TestTheManualGivesTheList(t *testing.T) {
	manual, err := os.ReadFile("../../docs/relatives.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, members := range classes {
		var names []string
		for _, s := range members {
			names = append(names, s.name)
		}
		if cell := "| " + strings.Join(names, "; ") + " |"; !strings.Contains(string(manual), cell) {
			t.Errorf("docs/relatives.md lacks %s", cell)
		}
	}
}
