package depict

import (
	"testing"

	"github.com/conreg/conreg/codec/smarts"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/internal/testkit"
)

func TestSkeleton(t *testing.T) {
	for pattern, want := range map[string]string{
		"[OX2H][CX4]":  "OC",
		"[N,O]C(=O)*":  "CC(=O)C",
		"[N+]#C":       "[NH+]#C",
		"n1cccc1":      "N1C=CC=C1",
		"cc":           "CC",
		"[$(C=O)]~[S]": "CS",
	} {
		if got := smiles.String(skeleton(testkit.Must(smarts.Parse(pattern)))); got != want {
			t.Errorf("%s looks like %s, want %s", pattern, got, want)
		}
	}
}
