package dump

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
)

// everyFieldSet makes a field that is added to a stored record fail these tests
// until the sample has it, and so until the text form does.
func everyFieldSet(bodies ...any) {
	for _, body := range bodies {
		for field, value := range reflect.ValueOf(body).Fields() {
			if value.IsZero() {
				panic(fmt.Sprintf("the sample lacks %T.%s", body, field.Name))
			}
		}
	}
}

// sample has every kind of item.
func sample() (items []Item) {
	when, properties := time.Unix(1e9, 0), []record.Property{{Name: "lot", Value: "<a>\n\"b\"\x00"}}
	compound := stored.Compound{
		Constitution: []byte{1, 2}, Configuration: []byte{3}, Name: "caf\xe9", SMILES: "C", MergedInto: 2,
		Molecule: smiles.MustParse("[13CH3][C@H]([O-])/C=C/F |&1:1|"), Keys: stored.Keys{Configuration: "a-b", Constitution: "a", Parent: "p", Tautomer: "t", Family: "f"},
	}
	compound.Drawn = smiles.MustParse("[CH2]C([O-])C=CF")
	compound.Drawn.Atoms[0].Singlet = true
	compound.Drawn.Geometry, compound.Drawn.Coords = mol.Drawing, []geom.Vec{5: {X: -1.5}}
	conformer := stored.Conformer{
		Code: "I", Conformation: []byte{9}, Configuration: "a-b", Name: "anti",
		Coords: []geom.Vec{{X: 1.2345, Y: -0.0001}}, Hydrogens: []stored.Hydrogen{{At: geom.Vec{Z: 1.09}}},
	}
	submission := stored.Submission{
		Format: "smiles", Text: "C café", Torsions: []string{"1-2-3-4=60"}, Name: "café", Properties: properties,
		Notes: []string{"note"}, Order: []int32{0, -1}, File: "a.smi", Line: 3, Who: "ann", When: when,
	}
	event := stored.Event{
		Who: "ann", When: when, Reason: "why", Set: properties, Unset: []string{"a"}, Synonyms: []string{"b"}, Dropped: []string{"c"},
		ReplacedBy: 2, Reinstated: true,
	}
	claim := stored.Claim{Space: "alias", Name: "caf\xe9", Release: true, Who: "ann", When: when}
	revision := stored.Revision{
		Kind: stored.ConformerKind, Number: 1, MovedTo: 2, MovedToConformer: 3, Who: "ann", When: when, Reason: "why",
		Before: stored.Content{Conformer: 1, Body: conformer.Append(nil)}, After: stored.Content{Conformer: 1},
	}
	everyFieldSet(compound, compound.Keys, conformer, submission, event, claim, revision, revision.Before)
	for kind, content := range [stored.KindCount]stored.Body{&compound, &conformer, &submission, &event, &event, &submission, &claim, &revision} {
		body := content.Append(nil)
		ref := stored.Ref{Kind: stored.Kind(kind), Compound: 1, Number: uint64(kind)<<61 + 1}
		items = append(items, Item{Record: stored.Record{Ref: ref, Position: uint64(kind + 1), Conformer: 1, Body: body}})
	}
	return append(items, Item{Blob: "model", Record: stored.Record{Body: []byte{0, 255}}}, Item{Blob: "empty", Record: stored.Record{Body: []byte{}}})
}

func write(items []Item) ([]byte, error) { return writeVersion(items, stored.Format) }

func writeVersion(items []Item, version int) ([]byte, error) {
	var out bytes.Buffer
	w := NewWriterOf(&out, version)
	for _, item := range items {
		if err := w.Write(item); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return out.Bytes(), err
}

func read(text []byte) (items []Item, err error) {
	r, err := NewReader(bytes.NewReader(text))
	for err == nil {
		var item Item
		if item, err = r.Next(); err == nil {
			items = append(items, item)
		} else if errors.Is(err, io.EOF) {
			return items, nil
		}
	}
	return items, err
}

func sampleText(t testing.TB) []byte {
	text, err := write(sample())
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// resealed gives edited lines the checksums that they now need.
func resealed(text []byte) (out []byte) {
	var s seal
	for l := range bytes.Lines(text) {
		content := l[:max(0, len(l)-sealSize-1)]
		out = append(s.append(append(out, content...), content), '\n')
	}
	return out
}

func TestRoundTrip(t *testing.T) {
	text := sampleText(t)
	for _, text := range [][]byte{
		text, bytes.TrimSpace(text),
		bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n")), bytes.ReplaceAll(text, []byte("\n"), []byte(" \n\n \n")),
	} {
		if got, err := read(text); err != nil || !reflect.DeepEqual(got, sample()) {
			t.Errorf("got %+v, %v from\n%s", got, err, text)
		}
	}
}

func TestVersion1(t *testing.T) {
	want, err := os.ReadFile("testdata/version1.jsonl")
	items, readErr := read(want)
	if got, writeErr := writeVersion(items, 1); !bytes.Equal(got, want) {
		t.Errorf("%v: got\n%s", errors.Join(err, readErr, writeErr), got)
	}
	if _, err := writeVersion(sample(), 1); err == nil {
		t.Error("version 1 took the kinds of version 2")
	}
}

func TestEveryCutAndEveryChangedByteIsRefused(t *testing.T) {
	text := bytes.TrimSpace(sampleText(t))
	for i := range text {
		changed := bytes.Clone(text)
		changed[i] ^= 1
		for _, bad := range [][]byte{text[:i], changed} {
			got, err := read(bad)
			if err == nil || len(got) > 0 && !reflect.DeepEqual(got, sample()[:len(got)]) {
				t.Fatalf("at byte %d: %d items, %v", i, len(got), err)
			}
		}
	}
}

func TestLostMovedAndAddedLinesAreRefused(t *testing.T) {
	lines := slices.Collect(bytes.Lines(sampleText(t)))
	for i := range lines {
		swapped, j := slices.Clone(lines), (i+1)%len(lines)
		swapped[i], swapped[j] = lines[j], lines[i]
		for _, bad := range [][][]byte{swapped, slices.Concat(lines[:i], lines[i+1:]), slices.Concat(lines[:i+1], lines[i:])} {
			if _, err := read(bytes.Join(bad, nil)); err == nil {
				t.Errorf("line %d: accepted", i+1)
			}
		}
	}
}

func TestWrongContentIsRefused(t *testing.T) {
	for _, c := range [][3]string{
		{`"version":2`, `"version":3`, "upgrade"},
		{`"element":"F"`, `"element":"Fx"`, "line 2: malformed"},
		{`[0,1,1]`, `[0,1,5]`, "out of range"},
		{`[0,1,1]`, `[0,9,1]`, "out of range"},
		{`"tetrahedral"`, `"square"`, "out of range"},
		{`"on":0`, `"on":1`, "line 3"},
		{`1.2345`, `1e99`, "out of range"},
		{`"who"`, `"whom"`, "unknown field"},
		{`"kind":"annotation"`, `"kind":"compound"`, "lacks its content"},
		{`"items":10`, `"items":9`, "counts 9"},
		{`"revision":{"kind":"conformer"`, `"revision":{"kind":"revision"`, "lacks its content"},
	} {
		_, err := read(resealed(bytes.Replace(sampleText(t), []byte(c[0]), []byte(c[1]), 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s: %v", c[1], err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sampleText(f))
	f.Fuzz(func(t *testing.T, text []byte) {
		_, _ = read(text)
		items, _ := read(resealed(text))
		again, err := write(items)
		if err != nil {
			return // a time that JSON cannot write in UTC
		}
		if got, err := read(again); err != nil || !reflect.DeepEqual(got, items) {
			t.Errorf("got %+v, %v; want %+v", got, err, items)
		}
	})
}
