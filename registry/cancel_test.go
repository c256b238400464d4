package registry

import (
	"context"
	"errors"
	"iter"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// fuse cancels a context at one of the moments when it, or the store, is consulted.
type fuse struct {
	context.Context
	cancel func()
	left   atomic.Int64
}

type fuseKey struct{}

func (f *fuse) burn() {
	if f.left.Add(-1) == 0 {
		f.cancel()
	}
}

func (f *fuse) Err() error {
	f.burn()
	return f.Context.Err()
}

func (f *fuse) Value(key any) any {
	if key == (fuseKey{}) {
		return f
	}
	return f.Context.Value(key)
}

// fusedStore burns the fuse of a reader's context.
type fusedStore struct{ store.Store }

func (s fusedStore) Get(ctx context.Context, ref stored.Ref) (stored.Record, error) {
	burnFuse(ctx)
	return s.Store.Get(ctx, ref)
}

func (s fusedStore) Find(ctx context.Context, filings []*store.Filing) error {
	burnFuse(ctx)
	return s.Store.Find(ctx, filings)
}

func burnFuse(ctx context.Context) {
	if f, ok := ctx.Value(fuseKey{}).(*fuse); ok {
		f.burn()
	}
}

// checkCancelled cancels an operation later and later. It must give a beginning
// of its rows and then the context's error, or else all of them.
func checkCancelled[Row any](t *testing.T, name string, run func(context.Context) iter.Seq2[Row, error]) {
	t.Run(name, func(t *testing.T) {
		want := allRows(t, run(t.Context()))
		for moment := int64(1); ; moment += 1 + moment/8 {
			f := new(fuse)
			f.Context, f.cancel = context.WithCancel(t.Context())
			f.left.Store(moment)
			given := 0
			var end error
			for row, err := range run(f) {
				if end = err; err != nil {
					break
				}
				if given == len(want) || !reflect.DeepEqual(row, want[given]) {
					t.Fatalf("cancelled at %d, row %d is %+v", moment, given, row)
				}
				given++
			}
			f.cancel()
			blamed := errors.Is(end, ErrInvalid) || errors.Is(end, ErrDamaged)
			if end == nil && given < len(want) || end != nil && (blamed || !errors.Is(end, context.Canceled)) {
				t.Fatalf("cancelled at %d, it gave %d of %d rows and the error %v", moment, given, len(want), end)
			}
			if f.left.Load() > 0 {
				if moment == 1 {
					t.Error("it never looks at its context")
				}
				return
			}
		}
	})
}

type operation[Request, Row any] = func(context.Context, Request) iter.Seq2[Row, error]

// cancelled is checkCancelled for an operation and its request.
func cancelled[Request, Row any](t *testing.T, name string, op operation[Request, Row], req Request) {
	checkCancelled(t, name, func(ctx context.Context) iter.Seq2[Row, error] { return op(ctx, req) })
}

// asRows makes an operation with one result look like the others.
func asRows[Request, Row any](op func(context.Context, Request) (Row, error)) operation[Request, Row] {
	return func(ctx context.Context, req Request) iter.Seq2[Row, error] {
		return func(yield func(Row, error) bool) { yield(op(ctx, req)) }
	}
}

func TestCancellationIsNeitherAFaultNorAShortAnswer(t *testing.T) {
	const id = "CR-000001"
	r := openChecked(t)
	models := chainModels(t, 4)
	file := func(text string) Input { return Input{Name: "models.sdf", Reader: strings.NewReader(text)} }
	allRows(t, r.Register(t.Context(), RegisterRequest{Inputs: append([]Input{file(models)}, SMILES("CCO", "CCCCO")...)}))
	shifts := strings.NewReader("shift,atom\n18.1,1\n58.3,2\n")
	if _, err := r.AddSpectra(t.Context(), AddSpectraRequest{ID: "CR-000002", Table: shifts}); err != nil {
		t.Fatal(err)
	}
	r.catalog.Store = fusedStore{r.store}

	chain, inputs := Input{SMILES: "OCCC"}, SMILES("CC(O)C(C)Cl", "CCCO")
	bent := Geometry{Torsions: []TorsionRange{{Atoms: [4]int{1, 2, 3, 4}, Min: -180, Max: 180}}}
	subjects := Subjects{IDs: []string{id + ".1", "CR-000002"}, Inputs: inputs}
	peaks := PeakList{Peaks: "18 58"}
	for _, format := range []string{"csv", "sdf"} {
		cancelled(t, "export "+format, r.Export, ExportRequest{Format: format, All: true})
	}
	cancelled(t, "search", r.Search, SearchRequest{Query: chain, Geometry: bent})
	checkCancelled(t, "example", func(ctx context.Context) iter.Seq2[Hit, error] {
		return r.Search(ctx, SearchRequest{Query: file(chainModels(t, 1)), Example: &Example{}})
	})
	cancelled(t, "count", r.CountHits, CountHitsRequest{Queries: chain, Geometry: bent})
	cancelled(t, "similar", r.Similar, SimilarRequest{Query: chain})
	cancelled(t, "near", r.Near, NearRequest{Conformer: id + ".1"})
	cancelled(t, "torsions", asRows(r.Torsions), TorsionsRequest{Query: chain})
	cancelled(t, "isomers", r.Isomers, IsomersRequest{Formula: "C4H10O", Require: []string{"CCO"}})
	cancelled(t, "stereoisomers", r.Stereoisomers, StereoisomersRequest{Inputs: inputs, SDF: true})
	cancelled(t, "conformations", r.Conformations, ConformationsRequest{Inputs: inputs})
	cancelled(t, "built conformations", CountConformations, ConformationsRequest{Inputs: inputs[1:], Models: true})
	cancelled(t, "orientations", r.Orientations, OrientationsRequest{Inputs: inputs})
	cancelled(t, "build", r.Build, BuildRequest{Inputs: inputs[1:]})
	cancelled(t, "draw", asRows(r.Draw), DrawRequest{Compounds: []HitRef{{ID: id}}, Inputs: inputs, Highlight: "CO"})
	cancelled(t, "predict", r.PredictShifts, PredictShiftsRequest{Subjects: subjects, SVG: true})
	cancelled(t, "verify", r.VerifyStructures, VerifyStructuresRequest{Subjects: subjects, PeakList: peaks})
	cancelled(t, "peaks", r.SearchPeaks, SearchPeaksRequest{PeakList: peaks})
	cancelled(t, "codes", r.SiteCodes, SiteCodesRequest{Subjects: subjects, Nearest: 1})
	cancelled(t, "audit", r.AuditShifts, AuditShiftsRequest{})
	cancelled(t, "couplings", r.Couplings, CouplingsRequest{Subjects{IDs: []string{id}}})
}
