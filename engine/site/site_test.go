package site_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/conreg/conreg/codec/sitecode"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/internal/draw"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/site"
	"github.com/conreg/conreg/engine/stereo"
	"github.com/conreg/conreg/internal/testkit"
)

var everything = sitecode.Parts{Configuration: true, Conformation: true}

func analyze(m *mol.Molecule) *site.Structure { return testkit.Must(new(site.Analyzer).Analyze(m)) }

func model(text string, seed uint64) *mol.Molecule {
	return testkit.Must(new(build.Builder).Build(context.Background(), smiles.MustParse(text), build.Options{Seed: seed}))[0].Molecule
}

func code(s *site.Structure, at site.Site, parts sitecode.Parts) string {
	return sitecode.Encode(testkit.Must(new(site.Coder).Shells(s, at)), false, parts)
}

func codes(s *site.Structure, n site.Nucleus, parts sitecode.Parts) (list []string) {
	for _, signal := range testkit.Must(new(site.Coder).Signals(s, n)) {
		list = append(list, code(s, signal.Site, parts))
	}
	slices.Sort(list)
	return list
}

// The numbers of signals that textbooks give.
var textbook = []struct {
	name, smiles     string
	carbons, protons int
}{
	{"ethanol", "CCO", 2, 3},
	{"p-xylene", "Cc1ccc(C)cc1", 3, 2},
	{"nitrobenzene", "[O-][N+](=O)c1ccccc1", 4, 3},
	{"propene", "C=CC", 3, 4},
	{"isobutene", "C=C(C)C", 3, 2},
	{"2-methylbut-2-ene", "CC=C(C)C", 5, 4},
	{"(R)-butan-2-ol", "C[C@@H](O)CC", 4, 6},
	{"butan-2-ol", "CC(O)CC", 4, 6},
	{"valine", "CC(C)[C@H](N)C(=O)O", 5, 6},
	{"isobutanol", "CC(C)CO", 3, 4},
	{"glycerol", "OCC(O)CO", 2, 5},
	{"citric acid", "OC(=O)CC(O)(C(=O)O)CC(=O)O", 4, 5},
	{"acetaldehyde diethyl acetal", "CC(OCC)OCC", 4, 5},
	{"meso-pentane-2,4-diol", "C[C@@H](O)C[C@@H](O)C", 3, 5},
	{"(R,R)-pentane-2,4-diol", "C[C@@H](O)C[C@H](O)C", 3, 4},
	{"cyclohexane", "C1CCCCC1", 1, 1},
	{"chlorocyclopropane", "ClC1CC1", 2, 3},
	{"cis-1,2-dichlorocyclopropane", "Cl[C@H]1C[C@H]1Cl", 2, 3},
	{"trans-1,2-dichlorocyclopropane", "Cl[C@H]1C[C@@H]1Cl", 2, 2},
	{"4,4-dimethylcyclohexanol", "OC1CCC(C)(C)CC1", 6, 8},
	{"adamantane", "C1C2CC3CC1CC(C2)C3", 2, 2},
	{"1-chloroadamantane", "C1C2CC3CC1CC(Cl)(C2)C3", 4, 4},
	{"norbornane", "C1CC2CCC1C2", 3, 4},
	{"camphor", "CC1(C)C2CCC1(C)C(=O)C2", 10, 10},
	{"ethyl methyl sulfoxide", "CS(=O)CC", 3, 4},
	{"diethyl sulfoxide", "CCS(=O)CC", 2, 3},
	{"acetone oxime", "CC(C)=NO", 3, 3},
	{"ethanimine", "CC=N", 2, 3},
	{"two ethanols", "CCO.CCO", 2, 3},
}

func TestEquivalentSitesShareClassAndCodeAndNoOthersDo(t *testing.T) {
	for _, c := range textbook {
		for _, m := range []*mol.Molecule{smiles.MustParse(c.smiles), model(c.smiles, 1)} {
			s := analyze(m)
			for n, want := range map[site.Nucleus]int{site.Carbon: c.carbons, site.Proton: c.protons} {
				classes := 0
				for _, signal := range testkit.Must(new(site.Coder).Signals(s, n)) {
					classes = max(classes, signal.Class+1)
				}
				if distinct := slices.Compact(codes(s, n, sitecode.Parts{Configuration: true})); classes != want || len(distinct) != want {
					t.Errorf("%s (geometry %d): %d %v classes and %d codes, want %d", c.name, m.Geometry, classes, n, len(distinct), want)
				}
			}
		}
	}
}

func TestCodesIgnoreAtomOrderAndMirrors(t *testing.T) {
	for _, c := range textbook {
		for _, m := range []*mol.Molecule{smiles.MustParse(c.smiles), model(c.smiles, 2)} {
			for _, n := range []site.Nucleus{site.Carbon, site.Proton} {
				want := codes(analyze(m), n, everything)
				for seed := range uint64(4) {
					other := testkit.Shuffled(m, seed)
					if seed%2 == 1 {
						other.Mirror()
					}
					if got := codes(analyze(other), n, everything); !slices.Equal(got, want) {
						t.Fatalf("%s %v, seed %d:\n%s\nwant\n%s", c.name, n, seed, strings.Join(got, "\n"), strings.Join(want, "\n"))
					}
				}
			}
		}
	}
}

// In small, often symmetric molecules with any marks, codes must not depend on atom
// order or mirrors, and sites of one class must have one code.
func TestRandomMolecules(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := draw.Molecule(t, 10)
		id := testkit.Must(new(identity.Namer).Name(m))
		m = id.Molecule.Clone()
		for u := range int32(len(id.Units().List)) {
			if testkit.Must(id.Units().Roles())[u] != stereo.Labile {
				m.Marks = append(m.Marks, id.Units().Mark(u, stereo.Parity(rapid.IntRange(0, 1).Draw(t, "parity"))))
			}
		}
		other := testkit.Shuffled(m, rapid.Uint64().Draw(t, "order"))
		other.Mirror()
		s := analyze(m)
		for _, n := range []site.Nucleus{site.Carbon, site.Proton} {
			if got, want := codes(analyze(other), n, everything), codes(s, n, everything); !slices.Equal(got, want) {
				t.Fatalf("%s:\n%q\n%q", smiles.String(m), got, want)
			}
			ofClass := map[int]string{}
			for _, signal := range testkit.Must(new(site.Coder).Signals(s, n)) {
				text := code(s, signal.Site, everything)
				if earlier, ok := ofClass[signal.Class]; ok && earlier != text {
					t.Fatalf("%s: one class has %s and %s", smiles.String(m), earlier, text)
				}
				ofClass[signal.Class] = text
			}
		}
	})
}

// Each atom of a model, hydrogens too, must reach an equivalent site in any order
// of the atoms, and that site must mean the same without the model.
func TestSitesSurviveRenumbering(t *testing.T) {
	configuration := sitecode.Parts{Configuration: true}
	for _, c := range textbook {
		m := model(c.smiles, 3)
		s := analyze(m)
		flat := s.Molecule.Clone()
		flat.Coords, flat.Geometry = nil, mol.NoCoords
		bare := analyze(flat)
		for seed := range uint64(3) {
			other := testkit.Shuffled(m, seed)
			o := analyze(other)
			for i, at := range m.Coords {
				j := int32(slices.Index(other.Coords, at))
				p, q := s.FromInput(site.Site{Atom: int32(i)}), o.FromInput(site.Site{Atom: j})
				if code(s, p, everything) != code(o, q, everything) || code(bare, p, configuration) != code(bare, q, configuration) {
					t.Fatalf("%s: atom %d is site %v, and after renumbering %v", c.name, i, p, q)
				}
				if in, hydrogen := o.ToInput(q); o.FromInput(in) != q || q.Hydrogen != 0 && hydrogen != j {
					t.Fatalf("%s: site %v goes back to %v and hydrogen %d, from %d", c.name, q, in, hydrogen, j)
				}
			}
		}
	}
}

func TestHydrogenAIsAsDocumented(t *testing.T) {
	m := testkit.Shuffled(model("C[C@@H](O)CC", 1), 5)
	s := analyze(m)
	for h := range int32(len(m.Atoms)) {
		in, _ := s.ToInput(s.FromInput(site.Site{Atom: h}))
		if in.Hydrogen == 0 {
			continue
		}
		var heavy []int32
		for _, e := range m.Edges(in.Atom) {
			if m.Atoms[e.Atom].Element != mol.H {
				heavy = append(heavy, e.Atom)
			}
		}
		if v := geom.Volume(m.Coords[h], m.Coords[slices.Min(heavy)], m.Coords[slices.Max(heavy)], m.Coords[in.Atom]); (v > 0) != (in.Hydrogen == 1) {
			t.Errorf("hydrogen %d is called %d, with volume %.2f", h, in.Hydrogen, v)
		}
	}
	// From the first hydrogen, atoms 2 and 3 and the other run anticlockwise.
	s = analyze(smiles.MustParse("[H][C@](C)(O)[H]"))
	for atom, want := range map[int32]uint8{0: 1, 4: 2} {
		if in, _ := s.ToInput(s.FromInput(site.Site{Atom: atom})); in.Hydrogen != want {
			t.Errorf("marked hydrogen %d is called %d, want %d", atom, in.Hydrogen, want)
		}
	}
	s = analyze(smiles.MustParse(`[H]/C([H])=C(Cl)\Br`)) // the first is trans to chlorine
	for atom, want := range map[int32]uint8{0: 2, 2: 1} {
		if in, _ := s.ToInput(s.FromInput(site.Site{Atom: atom})); in.Hydrogen != want {
			t.Errorf("vinyl hydrogen %d is called %d, want %d", atom, in.Hydrogen, want)
		}
	}
}

func TestConformationIsCodedOnceDefined(t *testing.T) {
	butane := func(torsion float64) *site.Structure {
		held := []build.Torsion{{Atoms: [4]int32{0, 1, 2, 3}, Min: torsion, Max: torsion}}
		return analyze(testkit.Must(new(build.Builder).Build(context.Background(), smiles.MustParse("CCCC"), build.Options{Torsions: held}))[0].Molecule)
	}
	for torsion, letter := range map[float64]string{180: "I", 60: "G", -60: "G"} {
		s := butane(torsion)
		want := "CH3(CH2*)/CH3(CH2(CH2*))/CH3(CH2(CH2(CH3)))|2-3" + letter
		if got := code(s, s.FromInput(site.Site{}), everything); got != want {
			t.Errorf("at %v°: %s, want %s", torsion, got, want)
		}
	}
	chair := analyze(model("C1CCCCC1", 1))
	if axial, equatorial := code(chair, site.Site{Hydrogen: 1}, everything), code(chair, site.Site{Hydrogen: 2}, everything); axial == equatorial {
		t.Errorf("axial and equatorial hydrogens are both %s", axial)
	}
}

func TestHugeSymmetry(t *testing.T) {
	arm := "C(C(C)(C)C)(C(C)(C)C)C(C)(C)C"
	s := analyze(smiles.MustParse("C(" + arm + ")(" + arm + ")(" + arm + ")" + arm))
	if got := slices.Compact(codes(s, site.Carbon, everything)); len(got) != 4 {
		t.Errorf("%d codes, want 4", len(got))
	}
}

func TestNucleusNamed(t *testing.T) {
	for name, want := range map[string]string{"13C": "13C", "c13": "13C", "H": "1H", "2H": "2H", "Si-29": "29Si", "195pt": "195Pt", "": "", "1C": "", "13": "", "Xx": ""} {
		if n, err := site.NucleusNamed(name); (err != nil) != (want == "") || err == nil && n.String() != want {
			t.Errorf("%q: %v, %v", name, n, err)
		}
	}
}

func ExampleCoder_Shells() {
	s, _ := new(site.Analyzer).Analyze(smiles.MustParse("C[C@@H](O)CC"))
	var coder site.Coder
	for hydrogen := range uint8(2) {
		shells, _ := coder.Shells(s, s.FromInput(site.Site{Atom: 3, Hydrogen: 1 + hydrogen}))
		fmt.Println(sitecode.Encode(shells, true, sitecode.Parts{Configuration: true}))
	}
	// Output:
	// H-CH2(CH**,CH3)/CH2(CH3,CH(CH3,OH))+1a3a
	// H-CH2(CH**,CH3)/CH2(CH3,CH(CH3,OH))+1a3b
}
