package registry

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestDroppedNameIsGoneFromEveryAnswer(t *testing.T) {
	ctx, r := t.Context(), openChecked(t)
	anti := []Torsion{{Atoms: [4]int{1, 2, 3, 5}, Angle: 180}}
	allRows(t, r.Register(ctx, RegisterRequest{Inputs: SMILES("CC[C@H](C)O misnomer"), Torsions: anti}))
	allRows(t, r.Register(ctx, RegisterRequest{Inputs: SMILES("CC[C@@H](C)O mirror")}))
	rename := AnnotateRequest{ID: "CR-1", DropSynonyms: []string{"Misnomer"}, Synonyms: []string{"butanol"}}
	if _, err := r.Annotate(ctx, rename); err != nil {
		t.Fatal(err)
	}
	show := func(id string) Compound {
		c, err := r.Show(ctx, ShowRequest{ID: id})
		if err != nil {
			t.Fatal(err)
		}
		c.History = nil // which rightly keeps the old name
		return c
	}
	comparison, err := r.Compare(ctx, CompareRequest{A: Operand{ID: "CR-1"}, B: Operand{ID: "CR-1.1"}})
	if err != nil {
		t.Fatal(err)
	}
	anyAngle := Geometry{Torsions: []TorsionRange{{Atoms: [4]int{1, 2, 3, 4}, Min: -180, Max: 180}}}
	for operation, text := range map[string]string{
		"show":               asJSON(t, show("CR-1")),
		"show of a relative": asJSON(t, show("CR-2")),
		"compare":            asJSON(t, comparison),
		"lookup":             asJSON(t, allRows(t, r.Lookup(ctx, LookupRequest{Inputs: SMILES("CCC(C)O")}))),
		"register":           asJSON(t, allRows(t, r.Register(ctx, RegisterRequest{Inputs: SMILES("CCC(C)O")}))),
		"near":               asJSON(t, allRows(t, r.Near(ctx, NearRequest{Conformer: "CR-1.1"}))),
		"search":             asJSON(t, allRows(t, r.Search(ctx, SearchRequest{Query: Input{SMILES: "CCCO"}, Geometry: anyAngle}))),
	} {
		if strings.Contains(text, "misnomer") || !strings.Contains(text, "butanol") {
			t.Errorf("%s does not give the present name: %s", operation, text)
		}
	}
}

func asJSON[Row any](t *testing.T, row Row) string {
	t.Helper()
	text, err := json.Marshal(row)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
