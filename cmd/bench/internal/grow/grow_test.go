package grow

import (
	"bytes"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry"
)

const parents = `C[C@H](N)C(=O)O alanine
C/C=C/c1ccccc1O propenylphenol
Cn1cnc2c1c(=O)n(C)c(=O)n2C caffeine
[Na+].[Cl-] salt
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func grown(t *testing.T, c interface {
	Sample() Sample
	Write(io.Writer, []record.Raw) error
	Grow(io.Writer, int, uint64) error
}, n int, seed uint64) string {
	t.Helper()
	var out strings.Builder
	if err := c.Write(&out, c.Sample().Records); err != nil {
		t.Fatal(err)
	}
	if err := c.Grow(&out, n, seed); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func parsed(text string) (records []*record.Record) {
	for _, raw := range must(Cut(strings.NewReader(text), "grown")) {
		rec := new(record.Record)
		records = append(records, must(rec, new(input.Parser).Parse(raw, rec)))
	}
	return records
}

// statuses registers a file, and counts the verdicts.
func statuses(t *testing.T, text string) map[registry.Status]int {
	t.Helper()
	r := must(registry.Open(t.Context(), t.TempDir(), registry.Options{Mode: registry.Create}))
	defer r.Close()
	counts := map[registry.Status]int{}
	for v, err := range r.Register(t.Context(), registry.RegisterRequest{Inputs: []registry.Input{{Name: "grown", Reader: strings.NewReader(text)}}}) {
		counts[must(v, err).Status]++
	}
	return counts
}

func TestGrownCompoundsAreNewAndValid(t *testing.T) {
	grow := func(seed uint64) string {
		return grown(t, must(ReadCompounds(strings.NewReader(parents), "parents.smi")), 600, seed)
	}
	text := grow(1)
	if !strings.HasPrefix(text, parents) {
		t.Error("the given lines do not come first, as they were")
	}
	if grow(1) != text || grow(2) == text {
		t.Error("the seed alone must decide the output")
	}
	if got := statuses(t, text); got[registry.StatusNewConstitution]+got[registry.StatusNewConfiguration] != 604 {
		t.Errorf("of 604 records: %v", got)
	}
	records := parsed(text)
	for i, rec := range records[4:] {
		m, parent := &rec.Molecule, &records[i%3].Molecule // the salt has no hydrogen to replace
		if len(m.Marks) != len(parent.Marks) || len(m.Atoms) <= len(parent.Atoms) {
			t.Errorf("%s is no analogue of %s", rec.Name, records[i%3].Name)
		}
		for atom := range int32(len(m.Atoms)) {
			if m.Unpaired(atom) != 0 {
				t.Errorf("%s is a radical", rec.Name)
			}
		}
		for _, b := range m.Bonds {
			x, y := m.Atoms[b.A], m.Atoms[b.B]
			peroxide := x.Element == mol.O && y.Element == mol.O
			halogen := slices.Contains([]mol.Element{mol.F, mol.Cl, mol.Br}, max(x.Element, y.Element))
			if peroxide || halogen && min(x.Element, y.Element) != mol.C {
				t.Errorf("%s has a bond %v-%v", rec.Name, x.Element, y.Element)
			}
		}
	}
}

func TestUnusableInput(t *testing.T) {
	c := must(ReadCompounds(strings.NewReader("CCO a\nC(C b\nCCN c\n"), "in.smi"))
	if s := c.Sample(); len(s.Records) != 2 || s.Refused != 1 || !strings.Contains(s.Cause.Error(), "in.smi:2") {
		t.Errorf("got %+v", s)
	}
	if err := must(ReadCompounds(strings.NewReader("[Na+].[Cl-]\n"), "in.smi")).Grow(io.Discard, 1, 1); err == nil {
		t.Error("a salt without hydrogens grew")
	}
	if _, err := ReadCompounds(strings.NewReader(""), "in.smi"); err == nil {
		t.Error("an empty file was taken")
	}
	if _, err := ReadConformers(strings.NewReader("CCO\n"), "in.smi"); err == nil || !strings.Contains(err.Error(), "not a 3D model") {
		t.Errorf("SMILES as conformers: %v", err)
	}
}

func TestTableOfCompounds(t *testing.T) {
	text := grown(t, must(ReadCompounds(strings.NewReader("name,smiles\nethyl alcohol,CCO\n"), "in.csv")), 0, 1)
	if text != "CCO ethyl alcohol\n" {
		t.Errorf("got %q", text)
	}
}

func TestGrownConformersAreNewAndWhole(t *testing.T) {
	file := must(os.ReadFile("../../../../fixtures/demo/conformers.sdf"))
	given := parsed(string(file))
	grow := func(seed uint64) string {
		return grown(t, must(ReadConformers(bytes.NewReader(file), "conformers.sdf")), 100, seed)
	}
	text := grow(1)
	if grow(1) != text || grow(2) == text {
		t.Error("the seed alone must decide the output")
	}
	before, after := statuses(t, string(file)), statuses(t, text)
	if after[registry.StatusNewConformation] != before[registry.StatusNewConformation]+100 {
		t.Errorf("verdicts went from %v to %v", before, after)
	}
	for _, rec := range parsed(text)[len(given):] {
		if !slices.ContainsFunc(given, func(parent *record.Record) bool {
			return strings.HasPrefix(rec.Name, parent.Name+" G") && onlyTurned(&parent.Molecule, &rec.Molecule)
		}) {
			t.Errorf("%s has a changed bond length or angle, or a new clash", rec.Name)
		}
	}
}

func onlyTurned(parent, m *mol.Molecule) bool {
	for a := range int32(len(m.Atoms)) {
		for b := range a {
			was, is := geom.Distance(parent.Coords[a], parent.Coords[b]), geom.Distance(m.Coords[a], m.Coords[b])
			rigid := m.BondBetween(a, b) >= 0 || slices.ContainsFunc(m.Edges(a), func(e mol.Edge) bool { return m.BondBetween(e.Atom, b) >= 0 })
			if rigid && math.Abs(is-was) > 1e-3 || is < min(was, hydrogenClash)-1e-3 {
				return false
			}
		}
	}
	return true
}
