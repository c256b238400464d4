package text

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
)

func document(formula string, mass float64, name string, properties ...string) Document {
	d := Document{Names: strings.Split(name, ";"), Formula: formula, Mass: mass, ExactMass: mass - 0.1, Submitters: []string{"lab"}}
	for pair := range slices.Chunk(properties, 2) {
		d.Properties = append(d.Properties, record.Property{Name: pair[0], Value: pair[1]})
	}
	return d
}

// indexed numbers the documents from 1 and indexes them, in two batches.
func indexed(t *testing.T, documents []Document) *Index {
	source := func(_ context.Context, compounds []uint64) (found []Document, _ error) {
		for _, n := range compounds {
			documents[n-1].Compound = n
			found = append(found, documents[n-1])
		}
		return found, nil
	}
	dir, records := t.TempDir(), make([]stored.Record, len(documents))
	for i := range records {
		records[i].Compound = uint64(i + 1)
	}
	end := stored.Cursor{Position: 2, Stamp: 3}
	x, err := Open(dir, true, source)
	if err == nil {
		err = errors.Join(x.Apply(t.Context(), records[:3], stored.Cursor{Position: 1}), x.Apply(t.Context(), records[2:], end), x.Close())
	}
	if err == nil {
		x, err = Open(dir, false, source)
	}
	if err != nil || x.Cursor() != end {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = x.Close() })
	return x
}

func selected(t *testing.T, x *Index, query string) []uint64 {
	q, err := Parse(query)
	if err != nil {
		t.Fatal(err)
	}
	set, _, err := x.Select(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	return set.ToArray()
}

func TestQueries(t *testing.T) {
	long := strings.Repeat("methyl", 30)
	x := indexed(t, []Document{
		document("C9H8O4", 180.159, "Aspirin;acetylsalicylic acid", "CAS", "50-78-2", "Melting Point", "135 °C", "supplier", "Acme Ltd"),
		document("C2H4O2", 60.052, "acetic acid", "Melting Point", "16.6", "logP", "-0.17", "mass", "5 g"),
		document("C6H5ClO", 128.56, "2-Chlorophenol", "logP", "2.15", "note", "acid free; acetic smell", "lot", "78-50-2"),
		document("CO", 28.01, "monóxido de carbono;"+long+"a", "logP", "0", "Melting Point", "-205 - -204"),
		document("Co", 58.93, "cobalt;"+long+"b"),
	})
	for query, want := range map[string]string{
		"ASPIRIN": "[1]", "asp": "[]", "asp*": "[1]", "*chloro*": "[3]", "ac?d": "[1 2 3]", "monoxido": "[4]",
		"acetic acid": "[2 3]", `"acetic acid"`: "[2]", "name:acid": "[1 2]", "name=acid": "[]", `name = "Acetic  Acid"`: "[2]",
		"50-78-2": "[1]", "cas=50-78-2": "[1]", "2-chloro*": "[3]", "supplier:acme": "[1]", "lab": "[]", "submitter:lab": "[1 2 3 4 5]",
		"C9H8O4": "[1]", "formula=CH3COOH": "[2]", "formula:CO": "[4]", "formula:Co": "[5]",
		"mass<60": "[4 5]", "mass=180.16": "[1]", "mass:60": "[2]", "exactmass=180..180.1": "[1]", "property.mass=5": "[2]",
		"logp>0": "[3]", "logp>=0": "[3 4]", "logp:<0": "[2]", "logp=-1..": "[2 3 4]", "logp=2.150": "[3]", `"melting point"=..140`: "[1 2]",
		"has:logp": "[2 3 4]", "NOT has:logp": "[1 5]", "acid NOT acetic": "[1]", "cobalt OR aspirin mass>100": "[1]", "acid AND NOT logp<0": "[1 3]",
		"has:mass": "[1 2 3 4 5]", "name=aspirin": "[1]", "name=cobal": "[]", "name:cobalt": "[5]", "logp=−0.17": "[2]", "logp:17": "[2]",
		long + "a": "[4]", "name=" + long + "b": "[5]", "*methylb": "[5]",
	} {
		if got := fmt.Sprint(selected(t, x, query)); got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
}

func TestRangesAgainstAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	value := func() float64 { return float64(random.IntN(4001)-2000) / []float64{1, 1, 1000}[random.IntN(3)] }
	var documents []Document
	var values []float64
	for i := range 600 {
		values = append(values, value())
		documents = append(documents, document("C", 1, "x", "v", fmt.Sprint(values[i])))
	}
	x := indexed(t, documents)
	for range 100 {
		a, b := values[random.IntN(len(values))], value()
		var want []uint64
		for i, v := range values {
			if v >= min(a, b) && v <= max(a, b) {
				want = append(want, uint64(i+1))
			}
		}
		if query := fmt.Sprintf("v=%v..%v", min(a, b), max(a, b)); !slices.Equal(selected(t, x, query), want) {
			t.Errorf("%s differs from a scan", query)
		}
	}
}

func TestFaultyQueries(t *testing.T) {
	for query, want := range map[string]string{
		" ": "empty", `"open`: "not closed", "OR x": "before it", "x OR": "expected a word", "mass<": "value after it",
		"<3": "field before it", "mp>high": "needs a number", "mass=heavy": "needs a number", "mp=5..1": "downward", "--": "expected a word",
	} {
		if _, err := Parse(query); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", query, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`a* "b ""c"":d NOT e>=1 OR f=1..2 has:g`)
	f.Fuzz(func(t *testing.T, query string) {
		if q, err := Parse(query); err == nil && len(q.all) == 0 {
			t.Fatal("an empty query was accepted")
		}
	})
}
