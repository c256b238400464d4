package stored_test

import (
	"bytes"
	"encoding/hex"
	"errors"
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

func blanks() []stored.Body {
	return []stored.Body{new(stored.Compound), new(stored.Conformer), new(stored.Submission), new(stored.Event), new(stored.Claim), new(stored.Revision)}
}

func samples() []stored.Body {
	when := time.Unix(1700000000, 0).UTC()
	m := smiles.MustParse("[13CH3][C@H]([NH3+])/C=C/C#N |&1:1|")
	m.Geometry, m.Coords = mol.Drawing, make([]geom.Vec, len(m.Atoms))
	m.Coords[1] = geom.Vec{X: 1.2345, Y: -0.75}
	return []stored.Body{
		&stored.Compound{
			Constitution: []byte{1, 2}, Configuration: []byte{3}, Molecule: m, Name: "é", SMILES: "C",
			Keys: stored.Keys{Constitution: "AB", Configuration: "AB-C", Parent: "AB-C", Tautomer: "T1", Family: "T2"},
		},
		&stored.Conformer{
			Code: "iK", Conformation: []byte{9}, Configuration: "AB-C", Name: "n",
			Coords: []geom.Vec{{X: -1000.0001, Z: 3}}, Hydrogens: []stored.Hydrogen{{At: geom.Vec{Y: 1}}},
		},
		&stored.Submission{
			Format: record.SMILES, Text: "C n", Torsions: []string{"1-2-3-4=60"}, Name: "n", Notes: []string{"x"},
			Properties: []record.Property{{Name: "a", Value: "1"}}, Order: []int32{mol.Hydrogen, 0}, File: "f", Line: 7, Who: "w", When: when,
		},
		&stored.Event{
			Who: "w", When: when, Reason: "r", Set: []record.Property{{Name: "a", Value: "1"}},
			Unset: []string{"u"}, Synonyms: []string{"s"}, Dropped: []string{"d"}, ReplacedBy: 300, Reinstated: true,
		},
		&stored.Claim{Space: "s", Name: "n", Release: true, Who: "w", When: when},
		&stored.Revision{
			Kind: stored.ConformerKind, Number: 2, MovedTo: 3, MovedToConformer: 4, Who: "w", When: when, Reason: "r",
			Before: stored.Content{Conformer: 2, Body: new(stored.Conformer).Append(nil)}, After: stored.Content{Body: []byte{}},
		},
	}
}

func TestRoundTrip(t *testing.T) {
	for i, want := range samples() {
		got := blanks()[i]
		if err := got.Decode(want.Append(nil)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v\nwant %+v", got, err, want)
		}
	}
}

func TestPartsAgreeWithTheWhole(t *testing.T) {
	c, s := samples()[1].(*stored.Conformer), samples()[2].(*stored.Submission)
	var head stored.ConformerHead
	if err := head.Decode(c.Append(nil)); err != nil || !reflect.DeepEqual(head, stored.ConformerHead{Code: c.Code, Conformation: c.Conformation, Name: c.Name, Atoms: 1}) {
		t.Errorf("got %+v, %v", head, err)
	}
	var labels stored.Labels
	whole := s.Append(nil)
	if err := labels.Decode(whole); err != nil || !reflect.DeepEqual(labels, stored.Labels{Name: s.Name, Properties: s.Properties, Who: s.Who}) {
		t.Errorf("got %+v, %v", labels, err)
	}
	for n := range whole {
		if labels.Decode(whole[:n]) == nil {
			t.Errorf("labels were read from a submission cut at %d", n)
		}
	}
}

// These bytes are on users' disks: a change here needs a new version.
func TestBytesOfFormat1AreRead(t *testing.T) {
	golden := []string{
		"010201020103070643000d06010743010006010601060007000600040108010c03110414051a02000102020200040601010000060801020a0107000000f2c00197750000000000000000000000000000000002c3a901430441422d430200040000025431010132",
		"0102694b01090441422d43016e0181dac40900e0d403010000a09c0100",
		"0106736d696c65730343206e010a312d322d332d343d3630016e0101610131010178020100016607017780c49fd50c",
		"01017780c49fd50c01720101610131010175010173010164ac0201",
	}
	for i, text := range golden {
		body, _ := hex.DecodeString(text)
		got := blanks()[i]
		if err := got.Decode(body); err != nil || !reflect.DeepEqual(got, samples()[i]) {
			t.Errorf("%d: got %+v, %v", i, got, err)
		}
		kind := stored.Kind(i)
		renewed, err := kind.Renew(body)
		if err != nil || !bytes.Equal(renewed, got.Append(nil)) || !kind.Equal(body, renewed) {
			t.Errorf("%d: renewed as %x, %v", i, renewed, err)
		}
	}
}

// So are these.
func TestGoldenBytes(t *testing.T) {
	golden := []string{
		"020201020103070643000d06010743010006010601060007000600040108010c03110414051a02000102020200040601010000060801020a0107000000f2c00197750000000000000000000000000000000002c3a901430441422d430200040000025431010132",
		"0102694b01090441422d43016e0181dac40900e0d403010000a09c0100",
		"0206736d696c6573000343206e010a312d322d332d343d3630016e0101610131010178020100016607017780c49fd50c",
		"01017780c49fd50c01720101610131010175010173010164ac0201",
		"010173016e01017780c49fd50c",
		"01010202070100000000000000000304017780c49fd50c0172",
	}
	for i, sample := range samples() {
		if got := hex.EncodeToString(sample.Append(nil)); got != golden[i] {
			t.Errorf("%d: got %s", i, got)
		}
	}
}

func TestOptionalFields(t *testing.T) {
	want := samples()[0].(*stored.Compound)
	bare := want.Append(nil)
	want.Drawn, want.MergedInto = smiles.MustParse("CC(N)C=CC#N"), 300
	whole, got := want.Append(nil), new(stored.Compound)
	if err := got.Decode(whole); err != nil || got.MergedInto != 300 || len(got.Drawn.Atoms) != 7 {
		t.Errorf("got %+v, %v", got, err)
	}
	// Version 1 had the drawn form last, with no tag or length.
	drawn := whole[len(bare)+2 : len(whole)-4]
	old := slices.Concat([]byte{1}, bare[1:], drawn)
	if err := got.Decode(old); err != nil || got.MergedInto != 0 || len(got.Drawn.Atoms) != 7 {
		t.Errorf("version 1: got %+v, %v", got, err)
	}
	if err := got.Decode(append(whole, 2, 1, 5)); !errors.Is(err, stored.ErrMalformed) {
		t.Errorf("a field twice: %v", err)
	}
	for i, sample := range samples() {
		if err := blanks()[i].Decode(append(sample.Append(nil), 99, 1, 0)); !errors.Is(err, stored.ErrNewer) {
			t.Errorf("%T with an unknown field: %v", sample, err)
		}
	}
}

func TestLongTextIsCompressedAndLabelsAreNot(t *testing.T) {
	want := samples()[2].(*stored.Submission)
	want.Text = strings.Repeat("    1.2345    0.0000   -2.5000 C   0  0  0  0\n", 50)
	want.Properties[0].Name = "Spectrum 13C 0"
	body := want.Append(nil)
	if len(body) > len(want.Text)/4 || !bytes.Contains(body, []byte("Spectrum 13C 0")) {
		t.Errorf("%d bytes for a text of %d: %q", len(body), len(want.Text), body)
	}
	var got stored.Submission
	var labels stored.Labels
	if err := errors.Join(got.Decode(body), labels.Decode(body)); err != nil || !reflect.DeepEqual(&got, want) || labels.Who != "w" {
		t.Errorf("got %+v and %+v, %v", got, labels, err)
	}
}

func TestCutAndNewerBodies(t *testing.T) {
	for i, sample := range samples() {
		whole := sample.Append(nil)
		for n := range whole {
			if err := blanks()[i].Decode(whole[:n]); !errors.Is(err, stored.ErrMalformed) {
				t.Errorf("%T cut at %d: %v", sample, n, err)
			}
		}
		whole[0]++
		if err := blanks()[i].Decode(whole); !errors.Is(err, stored.ErrNewer) {
			t.Errorf("%T of a newer version: %v", sample, err)
		}
	}
}

func TestDigestCoversOnlyContent(t *testing.T) {
	a := *samples()[2].(*stored.Submission)
	again, typed := a, a
	again.File, again.Who, again.When, typed.Torsions = "other", "else", time.Now(), nil
	if a.Digest() != again.Digest() || a.Digest() == typed.Digest() {
		t.Errorf("digests %x, %x, %x", a.Digest(), again.Digest(), typed.Digest())
	}
}

func TestModelPlacesHydrogens(t *testing.T) {
	standard := smiles.MustParse("F[C@H](Cl)Br")
	c := stored.Conformer{Coords: make([]geom.Vec, 4), Hydrogens: []stored.Hydrogen{{On: 1}}}
	var model mol.Molecule
	if !c.Model(&model, standard) {
		t.Fatal("no model")
	}
	standard.AddHydrogens()
	if got, want := smiles.String(&model), smiles.String(standard); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if new(stored.Conformer).Model(&model, standard) {
		t.Error("a model from no coordinates")
	}
}

func FuzzDecode(f *testing.F) {
	for _, sample := range samples() {
		f.Add(sample.Append(nil))
	}
	f.Add((&stored.Submission{Text: strings.Repeat("C", 200)}).Append(nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		for i, first := range blanks() {
			if first.Decode(data) != nil {
				continue
			}
			second := blanks()[i]
			if err := second.Decode(first.Append(nil)); err != nil {
				t.Fatalf("%T does not read back: %v", first, err)
			}
			if i >= 2 && !bytes.Equal(first.Append(nil), second.Append(nil)) {
				t.Fatalf("%T changes when it is read back", first)
			}
		}
	})
}
