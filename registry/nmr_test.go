package registry_test

import (
	"context"
	"fmt"
	"iter"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/build"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/testkit"
	"github.com/conreg/conreg/registry"
)

func nmrRows[Row any](t *testing.T, rows iter.Seq2[Row, error]) (list []Row) {
	t.Helper()
	for row, err := range rows {
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, row)
	}
	return list
}

func nmrInputs(text string) []registry.Input {
	return []registry.Input{{Name: "test", Reader: strings.NewReader(text)}}
}

func nmrRegistry(t *testing.T, text string) *registry.Registry {
	t.Helper()
	r, err := registry.Open(t.Context(), t.TempDir(), registry.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = r.Close() })
	for _, v := range nmrRows(t, r.Register(t.Context(), registry.RegisterRequest{Inputs: nmrInputs(text)})) {
		if v.Error != "" || len(v.Warnings) > 0 {
			t.Fatal(v.Error, v.Warnings)
		}
	}
	return r
}

// incrementShift is a made-up shift that depends on two shells.
func incrementShift(m *mol.Molecule, atom int32) (shift float64) {
	for _, e := range m.Edges(atom) {
		shift += map[mol.Element]float64{mol.C: 9, mol.O: 45, mol.Cl: 30}[m.Atoms[e.Atom].Element] + 8*float64(m.Degree(e.Atom)-1)
	}
	return shift
}

func TestTrainPredictVerifyAudit(t *testing.T) {
	table, rng := "smiles,Spectrum 13C 0\n", rand.New(rand.NewPCG(1, 1))
	for i := range 150 {
		text := "OC"
		for range 5 {
			text += []string{"C", "C", "C(C)", "C(O)", "C(Cl)"}[rng.IntN(5)]
		}
		m, peaks := smiles.MustParse(text+"C"), ""
		last := int32(len(m.Atoms) - 1)
		for atom := range last + 1 {
			if source := atom; m.Atoms[atom].Element == mol.C {
				if i == 0 && (atom == 1 || atom == last) {
					source = 1 + last - atom // the one wrong assignment
				}
				peaks += fmt.Sprintf("%v;0;%d|", incrementShift(m, source), atom)
			}
		}
		table += text + "C," + peaks + "\n"
	}
	ctx, r := t.Context(), nmrRegistry(t, table)
	if trained := nmrRows(t, r.TrainShifts(ctx, registry.TrainShiftsRequest{Epochs: 6, Networks: 1})); len(trained) != 1 || trained[0].BlendError > 2 {
		t.Fatalf("trained %+v", trained)
	}

	const unknown = "CC(Cl)CC(O)CCC(C)CCC"
	m, peaks := smiles.MustParse(unknown), ""
	for _, row := range nmrRows(t, r.PredictShifts(ctx, registry.PredictShiftsRequest{Subjects: registry.Subjects{Inputs: registry.SMILES(unknown)}})) {
		want := incrementShift(m, int32(row.Atom-1))
		if peaks += fmt.Sprint(want, " "); math.Abs(row.Shift-want) > 4 || row.Model == nil {
			t.Errorf("atom %d: %v by %s, want %v", row.Atom, row.Shift, row.Method, want)
		}
	}
	candidates := registry.Subjects{Inputs: registry.SMILES("CC(Cl)C(O)CCCC(C)CCC", "C(", unknown, "ClCCCC(O)CCC(C)CCC")}
	ranked := nmrRows(t, r.VerifyStructures(ctx, registry.VerifyStructuresRequest{Subjects: candidates, PeakList: registry.PeakList{Peaks: peaks}}))
	if len(ranked) != 4 || ranked[0].Error == "" || ranked[1].Record != 3 || ranked[1].Of != 3 {
		t.Errorf("ranked %+v", ranked)
	}
	suspects := nmrRows(t, r.AuditShifts(ctx, registry.AuditShiftsRequest{Limit: 2}))
	if len(suspects) != 2 || suspects[0].ID != "CR-000001" || suspects[0].Swap == nil || *suspects[0].Swap != *suspects[1].Site {
		t.Errorf("suspects %+v", suspects)
	}
}

func nmrModel(t *testing.T, text string, torsions ...build.Torsion) *mol.Molecule {
	t.Helper()
	models, err := new(build.Builder).Build(t.Context(), smiles.MustParse(text), build.Options{Torsions: torsions})
	if err != nil {
		t.Fatal(err)
	}
	return models[0].Molecule
}

func nmrRecord(t *testing.T, m *mol.Molecule, properties ...record.Property) string {
	t.Helper()
	text, err := new(molfile.Writer).Append(nil, &record.Record{Molecule: *m, Properties: properties})
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Each carbon and each single hydrogen of a model gets a shift of its own, and must
// have it again in another atom order, and after any export.
func TestStereospecificAssignmentsSurvive(t *testing.T) {
	m := nmrModel(t, "CC(C)[C@H](O)CC(=C)C[C@@H](Cl)C=C(C)C")
	var carbons, protons string
	for i, a := range m.Atoms {
		if a.Element == mol.C {
			carbons += fmt.Sprintf("%d;0;%d|", 100+i, i)
		} else if a.Element == mol.H && m.TotalHydrogens(m.Edges(int32(i))[0].Atom) == 2 {
			protons += fmt.Sprintf("%d;0;%d|", i, i)
		}
	}
	r := nmrRegistry(t, nmrRecord(t, m, record.Property{Name: "Spectrum 13C 0", Value: carbons}, record.Property{Name: "Spectrum 1H 1", Value: protons}))
	registries := map[string]*registry.Registry{"as registered": r}
	for name, req := range map[string]registry.ExportRequest{"model": {Format: "sdf"}, "drawing": {Format: "sdf", Flat: true}, "table": {Format: "csv"}} {
		var text string
		req.All = true
		for _, piece := range nmrRows(t, r.Export(t.Context(), req)) {
			text += piece.Text
		}
		registries[name] = nmrRegistry(t, text)
	}
	for name, r := range registries {
		for seed := range uint64(3) {
			query, checked := testkit.Shuffled(m, seed), 0
			req := registry.PredictShiftsRequest{Subjects: registry.Subjects{Inputs: nmrInputs(nmrRecord(t, query))}, Nuclei: []string{"13C", "1H"}}
			for _, row := range nmrRows(t, r.PredictShifts(t.Context(), req)) {
				atom, offset := row.Atom, 100
				if row.Nucleus == "1H" {
					if atom, offset = row.HydrogenAtom, 0; row.Hydrogen == "" {
						continue
					}
				}
				if checked++; row.Shift != float64(offset+slices.Index(m.Coords, query.Coords[atom-1])) {
					t.Errorf("%s, order %d: %s %v has shift %v", name, seed, row.Nucleus, row.Site, row.Shift)
				}
			}
			if checked != 13+6 {
				t.Errorf("%s: %d sites", name, checked)
			}
		}
	}
}

// The couplings of one conformer must pick it out, and allow its torsion.
func TestCouplingsBothWays(t *testing.T) {
	const compound = "ClC[C@H](O)C=O"
	var file string
	for _, torsion := range []float64{60, 180, -60} {
		file += nmrRecord(t, nmrModel(t, compound, build.Torsion{Atoms: [4]int32{0, 1, 2, 3}, Min: torsion, Max: torsion}))
	}
	ctx, r := t.Context(), nmrRegistry(t, file)
	measuredOn := func(subjects registry.Subjects, record int) (measured []string) {
		for _, c := range nmrRows(t, r.Couplings(ctx, registry.CouplingsRequest{Subjects: subjects})) {
			if c.Equation == "Haasnoot" && c.Record == record {
				measured = append(measured, fmt.Sprintf("%v-%v=%v", c.First.Label(), c.Second.Label(), c.Hertz))
			}
		}
		return measured
	}
	for i, torsion := range []float64{60, 180, -60} {
		id := fmt.Sprintf("CR-000001.%d", i+1)
		req := registry.MeasuredCouplingsRequest{Subjects: registry.Subjects{IDs: []string{"CR-1"}}, Couplings: measuredOn(registry.Subjects{IDs: []string{id}}, 0)}
		if ranked := nmrRows(t, r.RankByCouplings(ctx, req)); len(ranked) != 3 || ranked[0].Conformer != id || *ranked[0].Deviation > 0.1 || *ranked[1].Deviation < 1 {
			t.Errorf("%v: ranked %+v", req.Couplings, ranked)
		}
		req = registry.MeasuredCouplingsRequest{Subjects: registry.Subjects{Inputs: registry.SMILES(compound)}, Couplings: measuredOn(registry.Subjects{Inputs: nmrInputs(file)}, i+1)}
		c := nmrRows(t, registry.CouplingConstraints(ctx, req))[0]
		holds := func(g [2]float64) bool { return math.Mod(torsion-g[0]+360, 360) <= math.Mod(g[1]-g[0]+360, 360) }
		if !slices.Equal(c.Atoms, []int{1, 2, 3, 4}) || !slices.ContainsFunc(c.Ranges, holds) {
			t.Errorf("%v at %v°: %+v", req.Couplings, torsion, c)
		}
	}
}

func ExampleRegistry_PredictShifts() {
	ctx := context.Background()
	dir, _ := os.MkdirTemp("", "conreg")
	defer func() { _ = os.RemoveAll(dir) }()
	r, _ := registry.Open(ctx, dir, registry.Options{})
	defer func() { _ = r.Close() }()
	for verdict, err := range r.Register(ctx, registry.RegisterRequest{Inputs: registry.SMILES("CCCCO")}) {
		if err == nil {
			_, err = r.AddSpectra(ctx, registry.AddSpectraRequest{ID: verdict.ID, Table: strings.NewReader("atom,shift\n1,13.9\n2,19.1\n3,34.9\n4,62.4\n")})
		}
		if err != nil {
			log.Panic(err)
		}
	}
	for site, err := range r.PredictShifts(ctx, registry.PredictShiftsRequest{Subjects: registry.Subjects{Inputs: registry.SMILES("OCCCCC")}}) {
		if err != nil {
			log.Panic(err)
		}
		if site.Atom == 2 {
			fmt.Println(site.Atom, site.Shift, site.Method, site.Shells)
		}
	}
	// Output: 2 62.4 lookup 2
}
