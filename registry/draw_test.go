package registry

import (
	"slices"
	"strings"
	"testing"
)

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
