package identity_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/conform"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/testkit"
)

// torsion takes atom numbers from 1.
func torsion(a, b, c, d int32, angle float64) conform.Torsion {
	return conform.Torsion{Atoms: [4]int32{a - 1, b - 1, c - 1, d - 1}, Angle: angle}
}

func conformation(t *testing.T, m *mol.Molecule, typed ...conform.Torsion) *conform.Conformation {
	t.Helper()
	c, err := name(t, m).Conformation(typed)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func code(t *testing.T, s string, typed ...conform.Torsion) string {
	t.Helper()
	return shellcode.Encode(conformation(t, smiles.MustParse(s), typed...).Code)
}

func TestTypedTorsions(t *testing.T) {
	free := conform.Torsion{Atoms: [4]int32{0, 1, 2, 3}, Free: true}
	for _, c := range []struct{ got, want string }{
		{code(t, "CCCC", torsion(1, 2, 3, 4, 180)), "I"},
		{code(t, "CCCC", torsion(1, 2, 3, 4, 60)), "K"},
		{code(t, "CCCC", torsion(4, 3, 2, 1, -60)), "G"},
		{code(t, "CCCC", torsion(1, 2, 3, 4, -72)), "g.g.I"}, // the paper's position 5 of 24
		{code(t, "CCCC", free), "Z"},
		{code(t, "CCCCC", torsion(2, 3, 4, 5, 180)), "AI"},
		{code(t, "C=CC=C", torsion(1, 2, 3, 4, 180)), "D"},
		{code(t, "C=CCC", torsion(1, 2, 3, 4, 120)), "T"},
		{code(t, "CCC#CCC", torsion(1, 2, 5, 6, 60)), "K"},
		{code(t, "CC(C)CC", torsion(1, 2, 4, 5, 180)), "I"},
		{code(t, "CC(C)CC", torsion(3, 2, 4, 5, 180)), "I"},
		{code(t, "CC(C)(C)CC", torsion(1, 2, 5, 6, 180)), "G"},
	} {
		if c.got != c.want {
			t.Errorf("got %s, want %s", c.got, c.want)
		}
	}
}

func TestTypedTorsionFaults(t *testing.T) {
	for _, c := range []struct {
		smiles string
		typed  conform.Torsion
		want   string
	}{
		{"CC=CC", torsion(1, 2, 3, 4, 0), "not a listed bond"},
		{"CCCC", torsion(1, 2, 3, 9, 0), "no atom 9"},
		{"CCCCC", torsion(1, 2, 3, 5, 0), "atom 5 is not a heavy substituent of atom 3"},
		{"CCC(C)O", torsion(1, 2, 3, 5, 0), "or give the torsion of atom 4"},
	} {
		if _, err := name(t, smiles.MustParse(c.smiles)).Conformation([]conform.Torsion{c.typed}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v, want %q", c.smiles, err, c.want)
		}
	}
}

// Fella's Figure 6. The paper's atoms 1 to 5 are the chain, with methyls 6 on 2 and
// 7 on 4; a position p is the IUPAC torsion -60p.
func TestFellasDimethylpentane(t *testing.T) {
	const numbered = "C[C@H]1C[C@H]2C.C1.C2"
	first := []conform.Torsion{torsion(1, 2, 3, 4, -60), torsion(2, 3, 4, 5, -60)}
	asEntered := []conform.Torsion{torsion(6, 2, 3, 4, -180), torsion(2, 3, 4, 7, -300)}
	second := []conform.Torsion{torsion(1, 2, 3, 4, -300), torsion(2, 3, 4, 5, -180)}
	other := []conform.Torsion{torsion(1, 2, 3, 4, -180), torsion(2, 3, 4, 5, -180)}
	want := code(t, numbered, first...)
	if a, b := code(t, numbered, asEntered...), code(t, numbered, second...); a != want || b != want {
		t.Errorf("1,1 is %s, but as entered it is %s and 5,3 is %s", want, a, b)
	}
	if code(t, numbered, other...) == want {
		t.Error("3,3 is another conformation")
	}
}

// model places a tree of tetrahedral atoms, each bond turned by turn() from ideal.
func model(s string, turn func() float64) *mol.Molecule {
	m := smiles.MustParse(s)
	m.Geometry, m.Coords = mol.Model, make([]geom.Vec, len(m.Atoms))
	var place func(v, from int32, axis, across geom.Vec)
	place = func(v, from int32, axis, across geom.Vec) {
		angle := turn()
		for _, e := range m.Edges(v) {
			if e.Atom == from {
				continue
			}
			sin, cos := math.Sincos(angle * math.Pi / 180)
			side := across.Scale(cos).Add(axis.Cross(across).Scale(sin))
			arm := axis.Scale(1.0 / 3).Add(side.Scale(math.Sqrt(8) / 3))
			m.Coords[e.Atom] = m.Coords[v].Add(arm.Scale(1.5))
			place(e.Atom, v, arm, arm.Cross(arm.Cross(axis)).Unit())
			angle += 120
		}
	}
	of, _ := m.Components(nil)
	for v := range int32(len(of)) {
		if v == 0 || of[v] != of[v-1] {
			m.Coords[v].X = 10 * float64(v)
			place(v, -1, geom.Vec{Z: 1}, geom.Vec{X: 1})
		}
	}
	return m
}

// The counts are Nourse's (1981).
func TestStaggeredRotamersAreCounted(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	staggered := func() float64 { return 60 + 120*float64(random.IntN(3)) }
	for s, want := range map[string]int{"CCCC": 3, "CCCCCC": 18, "CC(C)CC(C)C": 6, "CCC(CC)(CC)CC": 9, "CC(C)(C)CC": 1, "CCCC.CCCC": 6} {
		codes := map[string]bool{}
		for i := range uint64(600) {
			codes[shellcode.Encode(conformation(t, testkit.Shuffled(model(s, staggered), i)).Code)] = true
		}
		if len(codes) != want {
			t.Errorf("%s: %d codes, want %d: %v", s, len(codes), want, codes)
		}
	}
}

// Two codes share a prefix exactly when some symmetry makes the shapes share those
// shells; a code survives its text; and a decoded code is named by itself.
func TestPrefixesAreCanonical(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	turn := func() float64 { return 60 + 120*float64(random.IntN(3)) + 9*random.NormFloat64() }
	for _, s := range []string{"CCCCC", "CC(C)CC(C)C", "CCC(CC)(CC)CC", "CC(C)(C)CCO", "CCN(C)CC", "CCC(O)CC", "OCC(O)C(O)C(O)CO", "CCCC.CCCC"} {
		for i := range uint64(300) {
			id := name(t, testkit.Shuffled(model(s, turn), i))
			a, _ := id.Conformation(nil)
			b := conformation(t, model(s, turn))
			f, _ := id.Frame()
			like, err := f.Compare(a.Shape, b.Shape)
			if err != nil {
				t.Fatal(err)
			}
			for k := 1; k <= conform.Shells; k++ {
				if equal := shellcode.Prefix(a.Code, k) == shellcode.Prefix(b.Code, k); equal != (like.Shells >= k) {
					t.Fatalf("%s: %s and %s share %d shells", s, shellcode.Encode(a.Code), shellcode.Encode(b.Code), like.Shells)
				}
			}
			text := shellcode.Encode(a.Code)
			decoded, err := shellcode.Decode(text, len(a.Code.Centers))
			if err != nil {
				t.Fatal(err)
			}
			shape, err := f.Decode(decoded, id.Stereo)
			if err != nil {
				t.Fatal(err)
			}
			if again, _, _ := f.Name(shape, id.Stereo); shellcode.Encode(again.Code) != text {
				t.Fatalf("%s: %s is decoded to %s", s, text, shellcode.Encode(again.Code))
			}
		}
	}
}

func TestUnspecifiedMatchesAnythingUnderSymmetry(t *testing.T) {
	const pentane = "CCCCC"
	f, _ := name(t, smiles.MustParse(pentane)).Frame()
	full := conformation(t, smiles.MustParse(pentane), torsion(1, 2, 3, 4, -60), torsion(2, 3, 4, 5, 180))
	for angle, want := range map[float64]conform.Likeness{-60: {Shells: 4}, 180: {Shells: 4}, 170: {Shells: 2, Deviation: 10}, 60: {Deviation: 120}} {
		if got, _ := f.Compare(conformation(t, smiles.MustParse(pentane), torsion(1, 2, 3, 4, angle)).Shape, full.Shape); got != want {
			t.Errorf("%v: %+v, want %+v", angle, got, want)
		}
	}
}

func TestMeasuredAlleneHasTheHandOfItsMark(t *testing.T) {
	m := smiles.MustParse("FC(Cl)=C=C(Br)I")
	m.Geometry, m.Coords = mol.Model, []geom.Vec{{X: -2, Y: 1}, {X: -1.3}, {X: -2, Y: -1}, {}, {X: 1.3}, {X: 2, Z: 1}, {X: 2, Z: -1}}
	id := name(t, m)
	k, at := id.Molecule.Marks[0], id.Molecule.Coords
	if id.Stereo.Drawn[0] == stereo.Unspecified || geom.Volume(at[k.Ligands[0]], at[k.Ligands[1]], at[k.Ligands[2]], at[k.Ligands[3]]) <= 0 {
		t.Errorf("mark %+v has a negative volume", k)
	}
}

func TestModelWithMetalStereoIsRefused(t *testing.T) {
	square := []geom.Vec{{}, {X: 2}, {Y: 2}, {X: -2}, {Y: -2}}
	tetrahedron := []geom.Vec{{}, {X: 1, Y: 1, Z: 1}, {X: 1, Y: -1, Z: -1}, {X: -1, Y: 1, Z: -1}, {X: -1, Y: -1, Z: 1}}
	for _, c := range []struct {
		smiles  string
		coords  []geom.Vec
		refused bool
	}{
		{"[Pt](Cl)(Cl)([NH3])[NH3]", square, true}, {"[Pt-](Cl)(Cl)(Cl)[NH3]", square, false},
		{"[Zn](Cl)(Cl)([NH3])[NH3]", tetrahedron, false}, {"[Zn](F)(Cl)([OH2])[NH3]", tetrahedron, true},
	} {
		m := smiles.MustParse(c.smiles)
		m.Geometry, m.Coords = mol.Model, c.coords
		if _, err := new(identity.Namer).Name(m); (err != nil) != c.refused {
			t.Errorf("%s: %v", c.smiles, err)
		}
	}
}
