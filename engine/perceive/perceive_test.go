package perceive_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/perceive"
	"github.com/conreg/conreg/internal/testkit"
)

// points builds a model and keeps only its elements and coordinates.
func points(t *testing.T, text string, hydrogens bool) *mol.Molecule {
	t.Helper()
	models, err := new(build.Builder).Build(t.Context(), smiles.MustParse(text), build.Options{Seed: 1})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	model, m := testkit.Shuffled(models[0].Molecule, 1), &mol.Molecule{Geometry: mol.Model}
	for i, a := range model.Atoms {
		if hydrogens || a.Element != mol.H {
			m.Atoms, m.Coords = append(m.Atoms, mol.Atom{Element: a.Element}), append(m.Coords, model.Coords[i])
		}
	}
	return m
}

func perceives(t *testing.T, text string, hydrogens bool, hints perceive.Hints) {
	t.Helper()
	m := points(t, text, hydrogens)
	err := perceive.Connect(m)
	if err == nil {
		_, err = perceive.Complete(m, hints)
	}
	if err != nil {
		t.Errorf("%s: %v", text, err)
		return
	}
	name := func(m *mol.Molecule) string {
		id, err := new(identity.Namer).Name(m)
		if err != nil {
			t.Fatal(err)
		}
		return smiles.String(id.Molecule)
	}
	if got, want := name(m), name(smiles.MustParse(text)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

var neutral = []string{
	"C[C@H](N)C(=O)O", "C/C=C/C#N", "O=[N+]([O-])c1ccccc1", "[O-][n+]1ccccc1", "CN=[N+]=[N-]", "CS(=O)(=O)N", "COP(=O)(O)O", "C[N+](C)(C)C",
	"c1cnccn1", "Cn1cnnn1", "Cn1cnc2c1c(=O)n(C)c(=O)n2C", "O=C1C=CC(=O)C=C1", "CN=C=S", "C1C2CC1C2",
}

func TestWithHydrogens(t *testing.T) {
	for _, text := range append([]string{
		"CC(=O)[O-]", "[NH3+]CC(=O)[O-]", "NC(N)=[NH2+]", "C[n+]1ccccc1", "[O-]C(=O)C([O-])=O", "[O-]c1ccccc1", "C[S+](C)C", "[C-]#[N+]C",
		"[O-][n+]1cc[n+]([O-])cc1", "[O-]S(=O)(=O)c1cccc[nH+]1", "F[B-](F)(F)F",
	}, neutral...) {
		perceives(t, text, true, perceive.Hints{})
	}
}

func TestWithoutHydrogens(t *testing.T) {
	for _, text := range neutral {
		perceives(t, text, false, perceive.Hints{Bare: true})
	}
}

func TestGivenCharge(t *testing.T) {
	for text, charge := range map[string]int{
		"[O-]c1ccc([O-])cc1": -2, "C[n+]1ccc(cc1)-c1cc[n+](C)cc1": 2, "[cH+]1cccccc1": 1, "[cH-]1cccc1": -1, "CN(C)[O]": 0, "[CH2]c1ccccc1": 0,
	} {
		perceives(t, text, true, perceive.Hints{Charge: &charge})
	}
}

// The skeleton has two like rings, and laying the template on it the wrong way
// round would invert the centre.
func TestTemplateFollowsTheBondLengths(t *testing.T) {
	for _, text := range []string{"O[C@H](C1CCCCC1)c1ccccc1", "O[C@@H](C1CCCCC1)c1ccccc1", "C=C[C@H]([NH3+])CC"} {
		for seed := range uint64(4) {
			perceives(t, text, false, perceive.Hints{Template: testkit.Shuffled(smiles.MustParse(text), seed)})
		}
	}
}

func TestContactsAgainstAllPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	m := &mol.Molecule{}
	var got, want [][2]int32
	for len(m.Atoms) < 400 {
		at := geom.Vec{X: 20*random.Float64() - 10, Y: 20*random.Float64() - 10, Z: 20*random.Float64() - 10}
		if slices.ContainsFunc(m.Coords, func(other geom.Vec) bool { return geom.Distance(at, other) < 1 }) {
			continue
		}
		for j, other := range m.Coords {
			if geom.Distance(at, other) < 2*1.38+0.4 {
				want = append(want, [2]int32{int32(len(m.Atoms)), int32(j)})
			}
		}
		m.Atoms, m.Coords = append(m.Atoms, mol.Atom{Element: mol.I}), append(m.Coords, at)
	}
	perceive.Contacts(m, func(a, b int32) { got = append(got, [2]int32{a, b}) })
	if slices.SortFunc(got, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) }); !slices.Equal(got, want) {
		t.Errorf("got %d contacts, want %d", len(got), len(want))
	}
}
