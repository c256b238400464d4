package registry

import (
	"slices"
	"strings"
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

func TestDrawnQueryHasTheNumbersOfAGeometry(t *testing.T) {
	r, err := Open(t.Context(), t.TempDir(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	for text, want := range map[string][][2]int{"NC=O": {{1, 2}, {2, 3}}, "C[C:7][N:2]": {{7, 2}}} {
		d, err := r.Draw(t.Context(), DrawRequest{Query: &Input{SMILES: text}})
		if err != nil || !slices.Equal(d.Bonds, want) || strings.Count(d.SVG, "data-atom") != len(want)+1 {
			t.Errorf("%s: bonds %v, error %v, in\n%s", text, d.Bonds, err, d.SVG)
		}
	}
}
